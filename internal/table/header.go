package table

import (
	"slices"
	"strings"

	"dslsim/internal/input"
)

// titleLines is how many lines may stand above the header.
const titleLines = 200

// Open finds the header, which may stand below a title and be separated by
// commas, semicolons, tabs, bars or spaces. A row of units under it completes its names.
// It returns nil after logging an error.
func Open(file, text string, layout Layout, log *input.Log) *Reader {
	r := &Reader{file: file, log: log, layout: layout}
	closest, closestLine, missing := 0, 0, layout.Required
	for number := 1; text != "" && number <= titleLines; number++ {
		var line string
		line, text, _ = strings.Cut(text, "\n")
		for _, r.delimiter = range []byte(",;\t| ") {
			r.rest = line
			if !r.split() {
				continue
			}
			if r.delimiter == ' ' && len(r.cells) > 0 && r.cells[0] == "#" && len(firstRow(afterComment(text))) != len(r.cells) {
				r.cells = r.cells[1:]
			}
			units := r.applyUnits(text)
			r.locate()
			lacking := slices.DeleteFunc(slices.Clone(layout.Required), func(set []int) bool { return slices.ContainsFunc(set, r.Has) })
			if len(lacking) == 0 && (r.delimiter != ' ' || r.found() == len(r.cells) || r.heads(firstRow(units.rest))) {
				r.rest, r.line, r.nextLine, r.header = units.rest, number, number+units.lines+1, slices.Clone(r.cells)
				for _, fault := range units.faults {
					log.Errorf(file, number+units.lines, "%s", fault)
				}
				if len(units.faults) > 0 || !r.checkHeader() {
					return nil
				}
				return r
			}
			if r.found() > closest && len(lacking) > 0 {
				closest, closestLine, missing = r.found(), number, lacking
			}
		}
	}
	var names []string
	for _, set := range missing {
		var options []string
		for _, c := range set {
			options = append(options, layout.Columns[c][0])
		}
		names = append(names, strings.Join(options, " or "))
	}
	log.Errorf(file, closestLine, "no header row names these columns: %s; put the names in a row above the data", strings.Join(names, "; "))
	return nil
}

// afterComment skips a first line that is a comment, as a row of units may be.
func afterComment(text string) string {
	if strings.HasPrefix(text, "# ") {
		_, text, _ = strings.Cut(text, "\n")
	}
	return text
}

// firstRow returns the words of the first line that has any.
func firstRow(text string) []string {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return strings.Fields(line)
}

// heads reports whether the cells stand over a row of data. Words in a title can look like a header too.
func (r *Reader) heads(row []string) bool {
	return len(row) == len(r.cells) && slices.ContainsFunc(row, numeric)
}

func (c Column) matches(cell string) bool {
	folded := input.Fold(cell)
	return slices.ContainsFunc(c, func(name string) bool { return input.Fold(name) == folded })
}

func (r *Reader) locate() {
	r.position = r.position[:0]
	for _, c := range r.layout.Columns {
		r.position = append(r.position, slices.IndexFunc(r.cells, c.matches))
	}
}

func (r *Reader) found() (n int) {
	for c := range r.position {
		if r.Has(c) {
			n++
		}
	}
	return n
}

// checkHeader refuses a column given twice, and warns of an extra column that looks like a misspelt one.
func (r *Reader) checkHeader() bool {
	before := r.log.Count()
	var absent []string
	for c, column := range r.layout.Columns {
		if !r.Has(c) {
			absent = append(absent, column[0])
		} else if slices.ContainsFunc(r.cells[r.position[c]+1:], column.matches) {
			r.Errorf("the column %s is given twice; remove one", column[0])
		}
	}
	for at, cell := range r.cells {
		name, edits := input.Nearest(cell, absent)
		if len(absent) > 0 && !slices.Contains(r.position, at) && (edits <= len(name)/4 || strings.HasPrefix(input.Fold(cell), input.Fold(name))) {
			r.log.Warnf(r.file, r.line, "the column %s is ignored; if it is %s, rename it", input.Quote(cell), name)
			r.doubts.named = true
		}
	}
	return r.log.Count() == before
}
