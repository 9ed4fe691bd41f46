package mps

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"dslsim/qp"
)

// maxDimension limits the rows, and the columns, of a file.
const maxDimension = 5_000_000

func (r *reader) row(kind, name string) {
	_, repeated := r.rows[name]
	switch {
	case name == "" || len(kind) != 1 || !strings.Contains("NELG", kind):
		r.errorf("a row needs a type (N, E, L or G) and a name")
	case repeated:
		r.errorf("duplicate row %s", quote(name))
	case len(r.rows) >= maxDimension:
		r.errorf("the rows pass the limit of %d", maxDimension)
	case kind != "N":
		r.rows[name], r.p.Rows, r.kinds = len(r.kinds), append(r.p.Rows, name), append(r.kinds, kind)
	case !r.haveObjective && (r.objective == "" || r.objective == name):
		r.rows[name], r.objective, r.haveObjective = objectiveRow, name, true
	default:
		r.rows[name] = ignoredRow
	}
}

// priorities reports whether a line is an N row with the numbers that CPLEX adds for several objectives.
func (r *reader) priorities(f fields) bool {
	numbers := strings.Fields(strings.Join(f[2:], " "))
	notNumber := func(word string) bool {
		_, err := strconv.ParseFloat(word, 64)
		return err != nil
	}
	if !strings.EqualFold(f[0], "N") || len(numbers) == 0 || slices.ContainsFunc(numbers, notNumber) {
		return false
	}
	if !r.hasPriorities {
		r.hasPriorities = true
		r.warnf("the priorities and weights of objectives are ignored; only the first N row, or the one that OBJNAME names, is optimised")
	}
	return true
}

// findRow returns a row's index. An unknown one is an error, and is then ignored.
func (r *reader) findRow(name string) int {
	i, ok := r.rows[name]
	if !ok {
		r.errorf("the row %s is not declared in ROWS", quote(name))
		return ignoredRow
	}
	return i
}

func (r *reader) findColumn(name string) (int, bool) {
	j, ok := r.columns[name]
	if !ok {
		r.errorf("the column %s is not declared in COLUMNS", quote(name))
	}
	return j, ok
}

// marker handles a line that opens or closes integer columns, and reports whether it was one.
func (r *reader) marker(f fields) bool {
	if !slices.Contains(f[2:4], "'MARKER'") {
		return false
	}
	if r.inMarker = slices.Contains(f[:], "'INTORG'"); r.inMarker {
		r.discrete("integer")
	} else if !slices.Contains(f[:], "'INTEND'") {
		r.errorf("only the markers 'INTORG' and 'INTEND' are supported")
	}
	return true
}

func (r *reader) discrete(kind string) {
	if !r.opt.Relax {
		r.errorf("%s variables are not supported; ask for the relaxation (--relax) to treat them as continuous", kind)
	} else if r.sets["relaxed"] == "" {
		r.sets["relaxed"] = "warned"
		r.warnf("%s variables are treated as continuous", kind)
	}
}

func (r *reader) declareColumn(name string) int {
	j, known := r.columns[name]
	if known {
		return j
	}
	if name == "" {
		r.errorf("the column's name is missing")
	} else if len(r.columns) == maxDimension {
		r.errorf("the columns pass the limit of %d", maxDimension)
		return 0
	}
	p := &r.p
	r.columns[name], p.Columns, p.C = len(p.C), append(p.Columns, name), append(p.C, 0)
	p.Lower, p.Upper = append(p.Lower, 0), append(p.Upper, math.Inf(1))
	r.bounded, r.integer = append(r.bounded, [2]bool{}), append(r.integer, r.inMarker)
	return len(p.C) - 1
}

func (r *reader) coefficient(j int, row, text string) {
	i, value := r.findRow(row), r.number(text, false)
	switch {
	case i == ignoredRow:
	case r.seen[[2]int{i, j}]:
		r.errorf("duplicate coefficient of column %s in row %s", quote(r.p.Columns[j]), quote(row))
	case i == objectiveRow:
		r.p.C[j] = value
	case value != 0:
		r.p.A = append(r.p.A, qp.Entry{Row: i, Col: j, Value: value})
	}
	r.seen[[2]int{i, j}] = true
}

// side reads an entry of RHS or RANGES.
func (r *reader) side(row, text string) {
	before, into := r.log.Count(), r.rhs
	i := r.findRow(row)
	if r.section == "RANGES" {
		if into = r.ranges; i < 0 && r.log.Count() == before {
			r.errorf("the N row %s cannot have a range", quote(row))
		}
	}
	if _, repeated := into[i]; repeated && i != ignoredRow {
		r.errorf("duplicate %s entry for row %s", r.section, quote(row))
	}
	into[i] = r.number(text, i != objectiveRow)
}

func (r *reader) bound(kind, column, text string) {
	j, ok := r.findColumn(column)
	if !ok {
		return
	}
	value, inf := 0.0, math.Inf(1)
	if takesValue(kind) && text != "" {
		value = r.number(text, true)
	}
	if kind == "SC" && value == 0 {
		value = inf
	}
	set := func(side int, x float64) {
		if r.bounded[j][side] {
			r.warnf("column %s has a repeated bound; the last is used", quote(column))
		}
		if math.IsInf(x, 1-2*side) {
			r.errorf("column %s has an infinite bound that nothing can meet", quote(column))
		}
		[2][]float64{r.p.Lower, r.p.Upper}[side][j], r.bounded[j][side] = x, true
	}
	switch kind {
	case "LO", "LI":
		set(0, value)
	case "UP", "UI", "SC":
		set(1, value)
	case "FX":
		set(0, value)
		set(1, value)
	case "FR":
		set(0, -inf)
		set(1, inf)
	case "MI":
		set(0, -inf)
	case "PL":
		set(1, inf)
	case "BV":
		set(0, 0)
		set(1, 1)
	default:
		r.errorf("the bound type %s is unknown", quote(kind))
	}
	switch kind {
	case "LI", "UI", "BV":
		r.discrete("integer")
	case "SC":
		r.discrete("semicontinuous")
		r.semicontinuous = append(r.semicontinuous, j)
	}
}

// A term is an entry of Q as the file gave it.
type term struct {
	value    float64
	line     int
	mirrored bool // its twin across the diagonal must be given too
}

func (r *reader) curvature(first, second, text string) {
	i, okFirst := r.findColumn(first)
	j, okSecond := r.findColumn(second)
	t := term{r.number(text, false), r.line, r.section == "QMATRIX"}
	if !t.mirrored {
		i, j = max(i, j), min(i, j)
	}
	if _, repeated := r.quadratic[[2]int{i, j}]; repeated && okFirst && okSecond {
		r.errorf("duplicate entry of Q for %s and %s; QUADOBJ lists one triangle, QMATRIX both", quote(first), quote(second))
	} else if okFirst && okSecond {
		r.quadratic[[2]int{i, j}] = t
	}
}

func (r *reader) finishCurvature() {
	for _, at := range slices.SortedFunc(maps.Keys(r.quadratic), func(a, b [2]int) int { return cmp.Or(a[1]-b[1], a[0]-b[0]) }) {
		t := r.quadratic[at]
		if t.mirrored && r.quadratic[[2]int{at[1], at[0]}].value != t.value {
			r.log.Errorf(r.file, t.line, "QMATRIX is not symmetric at %s and %s; it must list both triangles alike", quote(r.p.Columns[at[0]]), quote(r.p.Columns[at[1]]))
		}
		if at[0] >= at[1] && t.value != 0 {
			r.p.Q = append(r.p.Q, qp.Entry{Row: at[0], Col: at[1], Value: t.value})
		}
	}
}
