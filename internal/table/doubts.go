package table

import (
	"slices"
	"strconv"
	"strings"

	"dslsim/internal/input"
)

// doubts gathers the signs that a table which can be read does not say what its author meant.
type doubts struct {
	rows, full int  // how many rows there are, and how many have a cell for every column in use
	short      int  // the line of the latest row that has not
	split      int  // how many rows have digits in an extra column, right after digits in a column in use
	named      bool // an extra column has had a warning
}

func numeric(cell string) bool {
	_, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return err == nil
}

func digits(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789") == "" }

// swallows reports whether a cell of a row with several lines holds what looks like a row itself.
// A cell of several lines in a column in use is left to whoever reads it.
func (r *Reader) swallows() bool {
	for at, cell := range r.cells {
		if slices.Contains(r.position, at) && strings.Contains(cell, "\n") {
			continue
		}
		if parts := strings.Split(cell, string(r.delimiter)); len(parts) >= len(r.header) && slices.ContainsFunc(parts, numeric) {
			return true
		}
	}
	return false
}

// doubt looks at the current row.
func (r *Reader) doubt() {
	d, last := &r.doubts, slices.Max(r.position)
	if d.rows++; last < len(r.cells) {
		d.full++
	} else {
		d.short = r.line
	}
	if r.delimiter == ',' && last+1 < len(r.cells) && digits(strings.TrimPrefix(r.cells[last], "-")) && digits(r.cells[last+1]) {
		d.split++
	}
	if d.rows > 1 || d.named {
		return
	}
	var extra, absent []string
	for at, cell := range r.cells[:min(len(r.cells), len(r.header))] {
		if !slices.Contains(r.position, at) && numeric(cell) {
			extra = append(extra, input.Quote(r.header[at]))
		}
	}
	for _, set := range r.layout.Optional {
		if !slices.ContainsFunc(set, r.Has) {
			absent = append(absent, r.layout.Columns[set[0]][0])
		}
	}
	if extra != nil && absent != nil {
		r.log.Warnf(r.file, 0, "the numbers under %s are ignored, and there is no column %s; if they are that, rename their column", strings.Join(extra[:min(5, len(extra))], ", "), strings.Join(absent, " or "))
	}
}

// lastDoubts warns of what only the whole table shows.
func (r *Reader) lastDoubts() {
	d := r.doubts
	if d.short >= r.line && d.full == d.rows-1 && d.full > 0 {
		r.log.Warnf(r.file, d.short, "only this last row lacks some cells, which count as empty; was the file cut short?")
	}
	if d.split > 0 && 2*d.split >= d.rows && r.decimals.point == 0 {
		at := slices.Max(r.position)
		r.log.Warnf(r.file, 0, "no number has decimals, and digits follow %s under %s; if those are decimals after a comma, separate the cells with semicolons", input.Quote(r.header[at]), input.Quote(r.header[at+1]))
	}
	r.doubts = doubts{}
}
