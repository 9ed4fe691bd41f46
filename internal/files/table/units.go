package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"dslsim/internal/files/input"
)

// knownUnits lists units, each with its spellings as [input.Fold] leaves them. No column takes
// most of them: they are here so that a row which holds them is known for a row of units, and refused.
var knownUnits = []string{
	"hz hertz", "khz", "mhz", "ghz",
	"m meter meters metre metres", "km kilometer kilometers kilometre kilometres", "ft feet foot",
	"kft", "cm", "mm", "mi mile miles", "yd yard yards", "inch inches", "awg",
	"db", "dbm dbmw", "dbw", "dbv", "dbmv", "dbuv dbµv dbμv", "dbc", "dbrn", "np",
	"dbmhz dbmwhz dbmperhz", "dbmkhz", "dbmmhz", "dbwhz", "dbhz", "dbkm", "dbmtone",
	"mw mwtone", "w watt watts", "uw µw μw", "nw", "pw", "mwhz", "whz", "v", "mv", "ohm ohms ω",
	"mbps mbits mbs mbitsec", "kbps kbits kbs kbitsec", "gbps gbits gbs", "bps bitsec",
	"bits bit bitstone", "sec s", "ms", "deg °", "rad", "percent %", pureNumber + " lin ratio",
}

// pureNumber is the unit that suits any column which has none.
const pureNumber = "linear"

// noUnit lists what is written in a row of units for a column that has none.
var noUnit = []string{"", "unit", "units", "none", "text", "name", "index", "idx", "no", "nr", "number", "count", "lines", "pairs", "unitless", "dimensionless"}

// gapLines is how many empty lines and comments may stand between the header and its units.
const gapLines = 5

// spellings returns all spellings of a unit, the usual one first, or nil if it is not known.
func spellings(unit string) []string {
	for _, known := range knownUnits {
		for spelling := range strings.FieldsSeq(known) {
			if spelling == unit {
				return strings.Fields(known)
			}
		}
	}
	return nil
}

// A unitCell is a cell in a row of units.
type unitCell struct {
	text      string
	names     []string // the unit's spellings, if it is known
	blank     bool     // it says that there is no unit
	bracketed bool
	other     bool // it is a multiple of a known unit, as in "0.1 dB", or counts bytes, and so suits no column
}

// multiple matches the factor before a unit.
var multiple = regexp.MustCompile(`^([x×*] ?[\d.,]+|0[.,]\d+|1/\d+|10+|1e-?\d+) ?`)

func parseUnit(cell string) unitCell {
	inner := strings.Trim(cell, "[](){}<> ")
	u := unitCell{text: cell, bracketed: len(inner) <= len(cell)-2}
	if u.bracketed && inner == "1" || slices.Contains(noUnit, strings.ToLower(strings.Trim(inner, "-–—−#.:/"))) {
		u.blank = true
		return u
	}
	name := multiple.ReplaceAllString(inner, "")
	u.other = name != inner || strings.HasSuffix(name, "B/s") || strings.HasSuffix(name, "Bps")
	name = strings.ReplaceAll(strings.TrimPrefix(strings.ToLower(name), "in "), "bit/s", "bitsec")
	u.names = spellings(strings.Map(func(r rune) rune {
		if strings.ContainsRune(" /_.", r) {
			return -1
		}
		return r
	}, name))
	return u
}

// is reports whether the cell holds the unit whose usual spelling is given.
func (u unitCell) is(unit string) bool { return u.names != nil && !u.other && u.names[0] == unit }

// splitUnit divides a column's name into its folded stem and the usual spelling of its unit, which is "" if it has none.
func splitUnit(name string) (stem, unit string) {
	const maxUnitWords = 3
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for n := max(0, len(words)-maxUnitWords); n < len(words); n++ {
		if names := spellings(strings.Join(words[n:], "")); names != nil {
			return strings.Join(words[:n], ""), names[0]
		}
	}
	return strings.Join(words, ""), ""
}

// A meaning is what a header cell and the unit under it say together.
type meaning struct {
	name     string // the header cell, completed if the unit completes it
	ours     bool   // it is a column of the layout, in some unit
	measured bool   // that column has a unit
	fault    string
}

// interpret reads a header cell together with its unit.
func (l Layout) interpret(header string, u unitCell) meaning {
	stem, own := splitUnit(header)
	var exact Column
	var relatives []string // the names with the header's stem and a unit
	for _, column := range l.Columns {
		for _, name := range column {
			nameStem, unit := splitUnit(name)
			if input.Fold(name) == input.Fold(header) {
				exact, stem, own = column, nameStem, unit
			}
			if unit != "" && stem != "" && nameStem == stem {
				relatives = append(relatives, name)
			}
		}
	}
	hasUnit := func(name string) bool { _, unit := splitUnit(name); return unit != "" }
	suits := func(name string) bool { _, unit := splitUnit(name); return u.is(unit) }
	m := meaning{name: header, ours: exact != nil || relatives != nil, measured: relatives != nil || slices.ContainsFunc(exact, hasUnit)}
	completed := slices.IndexFunc(relatives, suits)
	switch {
	case !m.ours || u.blank:
	case own != "" && !u.is(own):
		m.fault = fmt.Sprintf("the header %s and the unit %s under it disagree; correct the one that is wrong", input.Quote(header), input.Quote(u.text))
	case completed >= 0:
		m.name = relatives[completed]
	case slices.ContainsFunc(exact, suits):
	case exact != nil && u.is(pureNumber) && !slices.ContainsFunc(exact, hasUnit):
	default:
		m.fault = fmt.Sprintf("the column %s cannot be in %s; convert its numbers", input.Quote(header), input.Quote(u.text))
		if relatives != nil {
			m.fault += " to suit " + strings.Join(relatives, " or ")
		} else {
			m.fault += " to suit " + exact[0]
		}
	}
	// Such a column counts as found, so that the fault is reported and not its absence.
	if m.fault != "" && exact == nil {
		m.name = relatives[0]
	}
	return m
}

// A unitRow is the outcome of looking for a row of units.
type unitRow struct {
	rest   string // the text after it, or all the text if there is none
	lines  int    // how far below the header it is, or 0
	cells  []unitCell
	faults []string
}

// applyUnits takes the current cells for a header, and completes them if the text begins with a row of units.
func (r *Reader) applyUnits(text string) unitRow {
	rest := text
	for lines := 1; lines <= gapLines+1 && rest != ""; lines++ {
		var line string
		line, rest, _ = strings.Cut(rest, "\n")
		row := Reader{delimiter: r.delimiter}
		var comment bool
		row.rest, comment = strings.CutPrefix(strings.TrimLeft(line, " "), "# ")
		if !row.split() {
			break
		}
		if r.delimiter == ' ' && comment && len(row.cells) == len(r.cells)-1 {
			row.cells = slices.Insert(row.cells, 0, "#")
		}
		units, faults, ok := r.completeHeader(row.cells)
		if ok {
			return unitRow{rest, lines, units, faults}
		}
		if !comment && strings.Join(row.cells, "") != "" {
			break
		}
	}
	return unitRow{rest: text}
}

// completeHeader reports whether the cells are units, and if so completes the header with them. They are if none is a number,
// each column in use has a unit or a blank, and at least one cell can hardly be a name or a marker.
func (r *Reader) completeHeader(cells []string) (units []unitCell, faults []string, ok bool) {
	if r.delimiter == ' ' && len(cells) != len(r.cells) || slices.ContainsFunc(cells, input.IsNumber) {
		return nil, nil, false
	}
	for _, cell := range cells[:min(len(cells), len(r.cells))] {
		units = append(units, parseUnit(cell))
	}
	if !slices.ContainsFunc(units, func(u unitCell) bool { return u.names != nil || u.blank && u.bracketed }) {
		return nil, nil, false
	}
	header := slices.Clone(r.cells)
	for at, u := range units {
		m := r.layout.interpret(header[at], u)
		if m.ours && !u.blank && u.names == nil && !(u.bracketed && m.measured) {
			return nil, nil, false
		}
		ok = ok || u.blank && u.bracketed || u.names != nil && (m.measured || !m.ours || u.bracketed || u.is(pureNumber))
		header[at] = m.name
		if m.fault != "" {
			faults = append(faults, m.fault)
		}
	}
	if ok {
		r.cells = header
	}
	return units, faults, ok
}
