// Package table reads tables as spreadsheets save them, and writes CSV that is safe to open in one.
package table

import (
	"slices"
	"strings"

	"dslsim/internal/input"
)

// titleLines is how many lines may stand above the header.
const titleLines = 200

// A Column is a column that a table may have, under any of its names. The first is the documented one.
type Column []string

// A Layout says which columns to look for.
type Layout struct {
	Columns []Column
	// Required lists sets of indices into Columns. The header must have a column of each set.
	Required [][]int
}

// A Reader goes through the rows of a table, and reports faults to a log.
type Reader struct {
	file   string
	log    *input.Log
	layout Layout

	rest      string
	delimiter byte
	position  []int // per column of the layout, its place in a row, or -1
	width     int
	cells     []string
	line      int // of the current row
	nextLine  int
	decimals  decimals
}

// Open finds the header, which may stand below a title and be separated by
// commas, semicolons, tabs, bars or spaces. It returns nil after logging an error.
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
			r.locate()
			lacking := slices.DeleteFunc(slices.Clone(layout.Required), func(set []int) bool { return slices.ContainsFunc(set, r.Has) })
			// Words in a title can look like a header that is separated by spaces, but not all of them.
			if len(lacking) == 0 && (r.delimiter != ' ' || r.found() == len(r.cells)) {
				r.rest, r.line, r.nextLine, r.width = text, number, number+1, len(r.cells)
				if !r.checkHeader() {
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
		}
	}
	return r.log.Count() == before
}

// split moves the next row from rest into cells. It returns false if a quote is not closed.
func (r *Reader) split() bool {
	r.cells, r.line = r.cells[:0], r.nextLine
	r.nextLine++
	for text := r.rest; ; {
		text = strings.TrimLeft(text, " ")
		var cell strings.Builder
		for quoted := false; strings.HasPrefix(text, `"`); quoted = true {
			if quoted {
				cell.WriteByte('"')
			}
			inner, after, closed := strings.Cut(text[1:], `"`)
			if !closed {
				return false
			}
			cell.WriteString(inner)
			r.nextLine += strings.Count(inner, "\n")
			text = after
		}
		end := 0
		for end < len(text) && text[end] != r.delimiter && text[end] != '\n' {
			end++
		}
		if value := strings.TrimSpace(cell.String() + text[:end]); value != "" || r.delimiter != ' ' {
			r.cells = append(r.cells, value)
		}
		if end == len(text) || text[end] == '\n' {
			r.rest = text[min(end+1, len(text)):]
			return true
		}
		text = text[end+1:]
	}
}

// Next moves to the next row that holds data, and reports whether there is one.
func (r *Reader) Next() bool {
	for r.rest != "" {
		if !r.split() {
			r.Errorf("a quote is opened and never closed")
			break
		}
		last := len(r.cells)
		for last > 0 && r.cells[last-1] == "" {
			last--
		}
		switch {
		case last == 0 || last == 1 && strings.HasPrefix(r.cells[0], "#"):
		case last > r.width:
			r.Errorf("the row has %d cells and the header %d; if the numbers have decimal commas, separate the cells with semicolons", last, r.width)
		default:
			return true
		}
	}
	r.checkDecimals()
	return false
}

// Has reports whether the table has a column of the layout.
func (r *Reader) Has(column int) bool { return r.position[column] >= 0 }

// Line returns the line number of the current row.
func (r *Reader) Line() int { return r.line }

// Text returns a cell of the current row, or "" if the table lacks the column.
func (r *Reader) Text(column int) string {
	if at := r.position[column]; at >= 0 && at < len(r.cells) {
		return r.cells[at]
	}
	return ""
}

// Errorf logs an error at the current row.
func (r *Reader) Errorf(format string, args ...any) { r.log.Errorf(r.file, r.line, format, args...) }

// Reject logs that a cell of the current row is wrong.
func (r *Reader) Reject(column int, cause string) {
	r.Errorf("%s is %s: %s", r.layout.Columns[column][0], input.Quote(r.Text(column)), cause)
}
