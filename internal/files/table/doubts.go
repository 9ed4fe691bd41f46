package table

import (
	"slices"
	"strings"

	"dslsim/internal/files/input"
)

// doubts gathers the signs that a table which can be read does not say what its author meant.
type doubts struct {
	rows, full  int   // how many rows there are, and how many have a cell for every column in use
	short       int   // the line of the latest row that has not
	split       int   // how many rows have digits in an extra column, right after digits in a column in use
	latest      int   // the line of the latest row
	numbers     []int // the places of the first row's numbers
	hadNumber   bool  // some row had a number in a column in use
	numberAhead int   // the line of a later row that has one
	foot        bool  // no later row has one
	numbered    bool  // a name such as "# 1" has had a warning
	remarks     int   // how many rows look like footnotes or summaries
}

func digits(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789") == "" }

// swallows reports whether a cell of a row with several lines holds what looks like a row itself.
// A cell of several lines in a column in use is left to whoever reads it.
func (r *Reader) swallows() bool {
	for at, cell := range r.cells {
		if slices.Contains(r.position, at) && strings.Contains(cell, "\n") {
			continue
		}
		if parts := strings.Split(cell, string(r.delimiter)); len(parts) >= len(r.header) && slices.ContainsFunc(parts, input.IsNumber) {
			return true
		}
	}
	return false
}

// doubt looks at the current row.
func (r *Reader) doubt() {
	d, last := &r.doubts, max(0, slices.Max(r.position))
	if d.rows++; last < len(r.cells) {
		d.full++
	} else {
		d.short = r.line
	}
	if r.delimiter == ',' && last+1 < min(len(r.cells), len(r.header)) && !r.named[last+1] && digits(strings.TrimPrefix(r.cells[last], "-")) && digits(r.cells[last+1]) {
		d.split++
	}
	d.latest, d.hadNumber = r.line, d.hadNumber || r.hasNumber()
	for at, cell := range r.cells[:min(len(r.cells), len(r.header))] {
		r.filled[at] = r.filled[at] || cell != ""
		if d.rows == 1 && input.IsNumber(cell) {
			d.numbers = append(d.numbers, at)
		}
	}
}

// lastDoubts warns of what only the whole table shows.
func (r *Reader) lastDoubts() {
	d := r.doubts
	r.warnOfUnused()
	if d.remarks > maxRemarks {
		r.log.Warnf(r.file, 0, "%d more rows look like footnotes or summaries", d.remarks-maxRemarks)
	}
	if d.short >= r.line && d.full == d.rows-1 && d.full > 0 {
		r.log.Warnf(r.file, d.short, "only this last row lacks some cells, which count as empty; was the file cut short?")
	}
	if d.split > 0 && 2*d.split >= d.rows && r.decimals.point == 0 {
		at := slices.Max(r.position)
		r.log.Warnf(r.file, 0, "no number has decimals, and digits follow %s under %s; if those are decimals after a comma, separate the cells with semicolons", input.Quote(r.header[at]), input.Quote(r.header[at+1]))
	}
	r.doubts = doubts{}
}
