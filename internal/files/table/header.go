package table

import (
	"slices"
	"strings"

	"dslsim/internal/files/input"
)

// titleLines is how many lines may stand above the header.
const titleLines = 200

// Open finds the header, which may stand below a title and be separated by
// commas, semicolons, tabs, bars or spaces. A row of units under it completes its names.
// It returns nil after logging an error.
func Open(file, text string, layout Layout, log *input.Log) *Reader {
	h := findHeader(text, layout)
	if h.lacking != nil {
		var names []string
		for _, set := range h.lacking {
			names = append(names, layout.options(set))
		}
		log.Errorf(file, h.line, "no header row names these columns: %s; put the names in a row above the data", strings.Join(names, "; "))
	}
	r := &h.Reader
	r.file, r.log, r.header, r.headerLine = file, log, slices.Clone(r.cells), r.line
	r.named, r.filled, r.asked = make([]bool, len(r.header)), make([]bool, len(r.header)), make([]bool, len(layout.Columns))
	for at, header := range r.header {
		r.named[at] = slices.Contains(layout.Elsewhere, header)
	}
	for _, rivals := range h.rivalries {
		r.notef(r.line, "the columns %s could each be %s, so none of them is used; give the right one that name", r.titles(rivals.places), layout.options(rivals.synonym.Columns))
		for _, at := range rivals.places {
			r.named[at] = true
		}
	}
	if h.lacking != nil {
		return nil
	}
	for _, fault := range h.units.faults {
		log.Errorf(file, r.line+h.units.lines, "%s", fault)
	}
	if len(h.units.faults) > 0 || !r.checkHeader() {
		return nil
	}
	r.explainLookalikes()
	return r
}

// Fits reports whether a text has the layout's header, and a row under it. A column of names alone does not count,
// since a cover sheet may have one.
func (l Layout) Fits(text string) bool {
	r := Open("", text, l, &input.Log{})
	return r != nil && (r.found() > 1 || len(l.Text) == 0 || !r.Has(l.Text[0])) && r.Next()
}

// options names a set of columns in a message.
func (l Layout) options(set []int) string {
	var names []string
	for _, c := range set {
		names = append(names, l.Columns[c][0])
	}
	return strings.Join(names, " or ")
}

// A heading is a row that may be the header, with a reader that stands on it.
type heading struct {
	Reader
	units     unitRow
	rivalries []rivalry
	lacking   [][]int // the required sets of which it has no column
}

// findHeader returns the first row that has the required columns by their proper names. Failing that, it returns
// the fullest that has them by synonyms, which a title may hold too, or else the one that comes closest.
func findHeader(text string, layout Layout) heading {
	best := heading{lacking: layout.Required}
	for number := 1; text != "" && number <= titleLines; number++ {
		var line string
		line, text, _ = strings.Cut(text, "\n")
		for _, delimiter := range []byte(",;\t| ") {
			h := heading{Reader: Reader{layout: layout, delimiter: delimiter, rest: line}}
			if !h.split() {
				continue
			}
			if delimiter == ' ' && len(h.cells) > 0 && h.cells[0] == "#" && len(firstRow(afterComment(text))) != len(h.cells) {
				h.cells = h.cells[1:]
			}
			h.units = h.applyUnits(text)
			h.rest, h.line, h.nextLine = h.units.rest, number, number+h.units.lines+1
			h.locate()
			proper := h.missing() == nil
			h.rivalries = h.locateSynonyms(h.units.cells)
			h.lacking = h.missing()
			switch {
			case h.lacking != nil:
				if best.lacking != nil && h.candidates() > best.candidates() {
					best = h
				}
			case delimiter == ' ' && h.found() < len(h.cells) && !h.heads(firstRow(h.rest)):
			case proper:
				return h
			case best.lacking != nil || h.candidates() > best.candidates():
				best = h
			}
		}
	}
	return best
}

func (h *heading) candidates() int { return h.found() + len(h.rivalries) }

func (h *heading) missing() (sets [][]int) {
	for _, set := range h.layout.Required {
		if !slices.ContainsFunc(set, h.Has) {
			sets = append(sets, set)
		}
	}
	return sets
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
	return len(row) == len(r.cells) && slices.ContainsFunc(row, input.IsNumber)
}

func (c Column) matches(cell string) bool {
	folded := input.Fold(cell)
	return slices.ContainsFunc(c, func(name string) bool { return input.Fold(name) == folded })
}

func (r *Reader) locate() {
	r.position = r.position[:0]
	for n, c := range r.layout.Columns {
		at := slices.IndexFunc(r.cells, c.matches)
		if slices.Contains(r.layout.Literal, n) {
			at = slices.Index(r.cells, c[0])
		}
		r.position = append(r.position, at)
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

// checkHeader refuses a column given twice.
func (r *Reader) checkHeader() bool {
	before := r.log.Count()
	for c, column := range r.layout.Columns {
		if r.Has(c) && slices.ContainsFunc(r.cells[r.position[c]+1:], column.matches) {
			r.Errorf("the column %s is given twice; remove one", column[0])
		}
	}
	return r.log.Count() == before
}
