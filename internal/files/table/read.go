// Package table reads tables as spreadsheets save them, and writes CSV that is safe to open in one.
package table

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"dslsim/internal/files/input"
)

// A Column is a column that a table may have, under any of its names. The first is the documented one.
type Column []string

// A Layout says which columns to look for.
type Layout struct {
	Columns []Column
	// Required lists sets of indices into Columns. The header must have a column of each set.
	Required [][]int
	// Optional lists sets of which a column changes the result. If one is absent, an extra column of numbers gets a warning.
	Optional [][]int
	Synonyms []Synonym
	// Text lists the columns that hold text and not numbers, with the one that names a row first.
	Text []int
	// Literal lists the columns that count only under their first name, exactly as it is written.
	Literal []int
	// NumberedNames says that a row may have a name such as "# 1", which is otherwise a comment.
	NumberedNames bool
	// Elsewhere lists the headers of columns that another reading uses. They get no warning.
	Elsewhere []string
	// KeepFaulty has [Reader.Next] stop at a row with too many or too few cells too, once it has logged the error.
	KeepFaulty bool
}

// A Reader goes through the rows of a table, and reports faults to a log.
type Reader struct {
	file   string
	log    *input.Log
	layout Layout

	rest          string
	delimiter     byte
	position      []int // per column of the layout, its place in a row, or -1
	unitless      []int // the columns whose unit is not stated
	header        []string
	headerLine    int
	named, filled []bool // per place: a warning has named the column; some row has a cell in it
	asked         []bool // per column of the layout: a cell of it was read
	cells         []string
	mark          Mark
	line          int // of the current row
	nextLine      int
	decimals      decimals
	doubts        doubts
}

// split moves the next row from rest into cells. It returns false if a quote is not closed.
func (r *Reader) split() bool {
	r.cells, r.line, r.mark = r.cells[:0], r.nextLine, Mark{r.rest, r.nextLine}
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
		if r.isComment() {
			_, r.rest, _ = strings.Cut(r.rest, "\n")
			r.nextLine++
			continue
		}
		if !r.split() {
			r.Errorf("a quote is opened and never closed")
			break
		}
		last := len(r.cells)
		for last > 0 && r.cells[last-1] == "" {
			last--
		}
		before := r.log.Count()
		switch {
		case last == 0 || last == 1 && r.cells[0] == "```": // the end of a block in Markdown
		case last == 1 && strings.HasPrefix(r.cells[0], "#") && !input.IsCellError(r.cells[0]):
		case r.nextLine == r.line+1 && r.skipsRemark():
		case r.delimiter == ' ' && last < len(r.header):
			r.Errorf("the row has %d cells and the header %d; between spaces no cell can be empty, so fill it, or separate the cells with commas", last, len(r.header))
		case r.nextLine > r.line+1 && r.swallows():
			r.Errorf("a quote opened here takes in the next row; remove it, or write it twice inside a quoted cell")
		case last > len(r.header):
			r.Errorf("the row has %d cells and the header %d; if the numbers have decimal commas, separate the cells with semicolons", last, len(r.header))
		default:
			r.doubt()
			return true
		}
		if r.layout.KeepFaulty && r.log.Count() > before {
			return true
		}
	}
	r.lastDoubts()
	r.checkDecimals()
	return false
}

// Has reports whether the table has a column of the layout.
func (r *Reader) Has(column int) bool { return r.position[column] >= 0 }

// Line returns the line number of the current row.
func (r *Reader) Line() int { return r.line }

// NextLine returns the line number at which the next row stands, unless something is skipped.
func (r *Reader) NextLine() int { return r.nextLine }

// Header returns the header of a column that the table has.
func (r *Reader) Header(column int) string { return r.header[r.position[column]] }

// Text returns a cell of the current row, or "" if the table lacks the column.
func (r *Reader) Text(column int) string {
	r.asked[column] = true
	return r.cell(r.position[column])
}

func (r *Reader) cell(at int) string {
	if at >= 0 && at < len(r.cells) {
		return r.cells[at]
	}
	return ""
}

// Preview goes through the remaining rows on a copy of the reader, which reports to another log.
func (r *Reader) Preview(log *input.Log) iter.Seq[*Reader] {
	return func(yield func(*Reader) bool) {
		p := *r
		p.log, p.cells, p.named, p.asked = log, nil, slices.Clone(r.named), slices.Clone(r.asked)
		for p.Next() && yield(&p) {
		}
	}
}

// A Mark is the place of a row.
type Mark struct {
	rest string
	line int
}

// Mark returns the place of the current row.
func (r *Reader) Mark() Mark { return r.mark }

// At returns a copy of the reader that stands on a marked row, and reports to another log.
func (r *Reader) At(m Mark, log *input.Log) *Reader {
	p := *r
	p.log, p.cells, p.asked, p.rest, p.nextLine = log, nil, slices.Clone(r.asked), m.rest, m.line
	p.split()
	return &p
}

// notef logs a warning that also follows any errors.
func (r *Reader) notef(line int, format string, args ...any) {
	r.log.Note(fmt.Sprintf("%s:%d: %s", r.file, line, fmt.Sprintf(format, args...)))
}

// Errorf logs an error at the current row.
func (r *Reader) Errorf(format string, args ...any) { r.log.Errorf(r.file, r.line, format, args...) }

// Reject logs that a cell of the current row is wrong.
func (r *Reader) Reject(column int, cause string) {
	if input.IsCellError(r.Text(column)) {
		cause = "the cell under " + input.Quote(r.Header(column)) + " holds a spreadsheet's error; repair its formula, or type the value"
	}
	r.Errorf("%s is %s: %s", r.layout.Columns[column][0], input.Quote(r.Text(column)), cause)
}
