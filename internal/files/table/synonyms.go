package table

import (
	"slices"
	"strings"

	"dslsim/internal/files/input"
)

// A Synonym lists other words that people write for a column. They count only if no header has a proper name of it.
type Synonym struct {
	// Columns are indices into the layout's columns: one, or the same quantity in several units.
	Columns []int
	// Stems are the words, without a unit. A header needs the column's unit too, if that has one.
	Stems []string
	// Unitless lets a header without any unit stand for the first of the columns.
	Unitless bool
}

// unit returns the usual spelling of the column's unit, or "".
func (c Column) unit() string {
	for _, name := range c {
		if _, unit := splitUnit(name); unit != "" {
			return unit
		}
	}
	return ""
}

func (s Synonym) has(stem string) bool {
	return slices.ContainsFunc(s.Stems, func(own string) bool { return input.Fold(own) == stem })
}

// measures reports whether a header is one of the stems with any unit or none, and returns that unit.
func (s Synonym) measures(header string) (unit string, ok bool) {
	stem, unit := splitUnit(header)
	return unit, s.has(stem) || s.has(strings.TrimSuffix(stem, "in"))
}

// column returns the column that a header stands for, with the cell under it in any row of units, or -1.
func (s Synonym) column(l Layout, header string, under unitCell) int {
	if l.Columns[s.Columns[0]].unit() == "" {
		if s.has(input.Fold(header)) {
			return s.Columns[0]
		}
		return -1
	}
	unit, ok := s.measures(header)
	for _, c := range s.Columns {
		want := l.Columns[c].unit()
		if ok && (unit == want && (under.blank || under.is(want)) || unit == "" && under.is(want)) {
			return c
		}
	}
	if ok && s.Unitless && unit == "" && under.blank {
		return s.Columns[0]
	}
	return -1
}

// A rivalry is a set of headers that could each stand for one column.
type rivalry struct {
	synonym Synonym
	places  []int
}

// locateSynonyms finds the columns that no header names properly. It chooses none of several candidates, and returns those.
func (r *Reader) locateSynonyms(units []unitCell) (rivalries []rivalry) {
	for _, s := range r.layout.Synonyms {
		if slices.ContainsFunc(s.Columns, r.Has) {
			continue
		}
		var places []int
		var column int
		var unitless bool
		for at, header := range r.cells {
			under := unitCell{blank: true}
			if at < len(units) {
				under = units[at]
			}
			if c := s.column(r.layout, header, under); c >= 0 && !(s.Unitless && slices.Contains(r.position, at)) {
				_, unit := splitUnit(header)
				places, column, unitless = append(places, at), c, unit == "" && under.blank
			}
		}
		if len(places) == 1 {
			if r.position[column] = places[0]; unitless {
				r.unitless = append(r.unitless, column)
			}
		} else if places != nil {
			rivalries = append(rivalries, rivalry{s, places})
		}
	}
	return rivalries
}

// BySynonym reports whether the table has a column, but not under a proper name.
func (r *Reader) BySynonym(column int) bool {
	return r.Has(column) && !r.layout.Columns[column].matches(r.Header(column))
}

// Unitless reports whether a column was found by a synonym, and neither its header nor a row of units gives its unit.
func (r *Reader) Unitless(column int) bool { return slices.Contains(r.unitless, column) }
