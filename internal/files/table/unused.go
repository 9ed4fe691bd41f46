package table

import (
	"fmt"
	"slices"
	"strings"

	"dslsim/internal/files/input"
)

// An Extra is a column of the table that is none of the layout's.
type Extra struct {
	Header string // as it is written; it may be empty
	place  int
}

// Extras returns the columns that are not used, in the table's order.
func (r *Reader) Extras() (extras []Extra) {
	for at, header := range r.header {
		if !slices.Contains(r.position, at) {
			extras = append(extras, Extra{header, at})
		}
	}
	return extras
}

// ExtraText returns the current row's cell in an extra column.
func (r *Reader) ExtraText(e Extra) string { return r.cell(e.place) }

// Ignore makes an extra column of one that the table has, with a warning that ends in the reason.
func (r *Reader) Ignore(column int, reason string) {
	r.explain(r.position[column], ", since "+reason)
	r.position[column] = -1
}

// explain says why a column is ignored. It is a note, since the lack of the column may lead to an error.
func (r *Reader) explain(at int, reason string) {
	r.notef(r.headerLine, "the column %s is ignored%s", r.title(at), reason)
	r.named[at] = true
}

// title names a column in a message.
func (r *Reader) title(at int) string {
	if r.header[at] == "" {
		return fmt.Sprintf("number %d (no header)", at+1)
	}
	return input.Quote(r.header[at])
}

func (r *Reader) titles(places []int) string {
	const maxTitles = 100
	var titles []string
	for _, at := range places[:min(len(places), maxTitles)] {
		titles = append(titles, r.title(at))
	}
	if len(places) > maxTitles {
		titles = append(titles, fmt.Sprintf("%d more", len(places)-maxTitles))
	}
	if last := len(titles) - 1; last > 0 {
		return strings.Join(titles[:last], ", ") + " and " + titles[last]
	}
	return titles[0]
}

// explainLookalikes warns of each extra column that may be meant for one of the layout's.
func (r *Reader) explainLookalikes() {
	var absent []string
	for c, column := range r.layout.Columns {
		if !r.Has(c) {
			absent = append(absent, column[0])
		}
	}
	for _, e := range r.Extras() {
		if r.named[e.place] {
			continue
		}
		name, edits := input.Nearest(e.Header, absent)
		if n := slices.IndexFunc(r.layout.Synonyms, func(s Synonym) bool { _, ok := s.measures(e.Header); return ok }); n >= 0 {
			columns := r.layout.Synonyms[n].Columns
			if used := slices.IndexFunc(columns, r.Has); used >= 0 {
				r.explain(e.place, ", since "+input.Quote(r.Header(columns[used]))+" is read in its place")
			} else {
				r.explain(e.place, "; if it is "+r.layout.options(columns)+", rename it, and mind the unit")
			}
		} else if len(absent) > 0 && (edits <= len(name)/4 || strings.HasPrefix(input.Fold(e.Header), input.Fold(name))) {
			r.explain(e.place, "; if it is "+name+", rename it")
		}
	}
}

// warnOfUnused names the columns of which no cell was asked for, unless a warning has named them already.
func (r *Reader) warnOfUnused() {
	var unused, numbers []int
	for at, header := range r.header {
		c := slices.Index(r.position, at)
		if r.named[at] || c >= 0 && (r.asked[c] || r.doubts.rows == 0) || header == "" && !r.filled[at] {
			continue
		}
		if unused = append(unused, at); c < 0 && slices.Contains(r.doubts.numbers, at) {
			numbers = append(numbers, at)
		}
		r.named[at] = true
	}
	if unused == nil {
		return
	}
	text := "the columns " + r.titles(unused) + " are not used"
	if len(unused) == 1 {
		text = "the column " + r.titles(unused) + " is not used"
	}
	var absent []string
	for _, set := range r.layout.Optional {
		if !slices.ContainsFunc(set, r.Has) {
			absent = append(absent, r.layout.Columns[set[0]][0])
		}
	}
	if numbers != nil && absent != nil {
		text += fmt.Sprintf("; the numbers under %s are ignored, and there is no column %s; if they are that, rename their column", r.titles(numbers), strings.Join(absent, " or "))
	}
	r.notef(r.headerLine, "%s", text)
}
