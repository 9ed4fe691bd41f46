package mps

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"dslsim/internal/files/input"
	"dslsim/qp"
)

var quote = input.Quote

// Format is the layout of a file.
type Format string

// The formats. With Auto a file is fixed if every data line fits the grid and makes sense, and else free.
const (
	Auto  Format = ""
	Fixed Format = "fixed"
	Free  Format = "free"
)

// Options adjusts [Read].
type Options struct {
	Format Format
	// Relax reads integer and semicontinuous variables as continuous. Without it they are refused.
	Relax bool
}

// Row indices that are not constraints.
const objectiveRow, ignoredRow = -1, -2

type reader struct {
	file      string
	opt       Options
	log       input.Log
	line      int
	section   string
	misfit    bool // some line is not in the format being tried
	spaced    bool // some field of fixed format holds a space
	commented bool // the line ends in a comment

	infinity      float64 // the least bound that is infinite
	above         string  // the column or set that the last line of this section named
	senseGiven    bool
	senseComment  int  // the line of a comment that says to maximise, or 0
	hasPriorities bool // some N row has the further fields of several objectives

	p              qp.Problem
	rows, columns  map[string]int
	kinds          []string // per row: E, L or G
	rhs, ranges    map[int]float64
	objective      string
	haveObjective  bool
	seen           map[[2]int]bool   // entries of A and of the objective
	quadratic      map[[2]int]term   // entries of Q
	sets           map[string]string // per section, the set in use
	bounded        [][2]bool         // per column, whether its lower and upper bound were given
	integer        []bool
	inMarker       bool
	semicontinuous []int
}

// Read reads a problem from the bytes of a file, in any common text encoding, gzipped or not.
// The name is for messages. Errors and warnings give it with a line number.
func Read(name string, data []byte, opt Options) (p *qp.Problem, warnings []string, err error) {
	text, err := input.Text(data, input.MaxData)
	if err != nil {
		return nil, nil, input.Errorf("%s: %v", name, err)
	}
	if other := otherFormat(text); other != "" {
		return nil, nil, input.Errorf("%s: %s", name, other)
	}
	r := read(name, text, opt, opt.Format != Free)
	if opt.Format == Auto && (r.log.Count() > 0 || r.spaced) {
		// If a "name" with spaces makes sense as several fields, it is no name.
		if free := read(name, text, opt, false); r.misfit || free.log.Count() < max(1, r.log.Count()) {
			r = free
		}
	}
	if err := r.log.Err(); err != nil {
		return nil, nil, err
	}
	return &r.p, r.log.Warnings, nil
}

func (r *reader) errorf(format string, args ...any) { r.log.Errorf(r.file, r.line, format, args...) }
func (r *reader) warnf(format string, args ...any)  { r.log.Warnf(r.file, r.line, format, args...) }

func read(name, text string, opt Options, fixed bool) *reader {
	r := &reader{
		file: name, opt: opt, rows: map[string]int{}, columns: map[string]int{}, rhs: map[int]float64{}, ranges: map[int]float64{},
		seen: map[[2]int]bool{}, quadratic: map[[2]int]term{}, sets: map[string]string{}, infinity: infinite,
	}
	r.p.Rows, r.p.Columns = []string{}, []string{}
	for line := range strings.Lines(text) {
		r.line, r.commented = r.line+1, false
		text, line = text[len(line):], strings.TrimRight(line, " \t\n\u00a0")
		if fixed {
			line = r.withoutCardNumber(line)
		}
		switch {
		case line == "":
		case line[0] == '*':
			r.comment(line)
		case r.section == "ENDATA":
			r.skipRest(line + "\n" + text)
			r.finish()
			return r
		case line[0] != ' ' && line[0] != '\t':
			if !r.header(line) {
				return r
			}
		case r.section == "OBJSENSE" || r.section == "OBJNAME":
			r.setting(strings.TrimSpace(line))
		case fixed:
			f, fits := r.fixedFields(line)
			if !fits {
				r.misfit = true
				r.errorf("the line does not fit the columns of fixed format")
				return r
			}
			r.data(f)
		default:
			if f, fits := r.freeFields(line); fits {
				r.data(f)
			} else {
				r.errorf("the line has too many fields; names with spaces need fixed format")
			}
		}
	}
	r.finish()
	return r
}

// comment heeds the two comments that have a meaning before the first section.
func (r *reader) comment(line string) {
	switch {
	case r.section != "":
	case line == finiteMark:
		r.infinity = math.Nextafter(largest, math.Inf(1))
	case strings.HasPrefix(strings.ToUpper(strings.ReplaceAll(line, " ", "")), "*SENSE:MAX"):
		r.senseComment = r.line
	}
}

// skipRest passes over what follows ENDATA, unless that is the problem's Q, as some old writers place it.
func (r *reader) skipRest(rest string) {
	for line := range strings.Lines(rest) {
		word := strings.ToUpper(strings.Fields(line + " ?")[0])
		if word == "ROWS" {
			break
		}
		if word == "QUADOBJ" || word == "QMATRIX" || word == "QSECTION" {
			r.errorf("the section %s comes after ENDATA; remove the lines from ENDATA up to it", word)
			return
		}
	}
	r.warnf("the text after ENDATA is ignored")
}

// header starts a section. It returns false if reading cannot go on.
func (r *reader) header(line string) bool {
	word := strings.Fields(line + " ?")[0]
	rest := strings.TrimSpace(strings.TrimPrefix(line, word))
	r.section, r.above = strings.ToUpper(word), ""
	switch r.section {
	case "NAME":
		r.p.Name, _, _ = strings.Cut(rest, " ")
	case "OBJSENSE", "OBJSENS", "OBJNAME":
		if r.section == "OBJSENS" {
			r.section = "OBJSENSE"
		}
		if rest != "" {
			r.setting(rest)
		}
	case "QSECTION":
		if r.section = "QUADOBJ"; rest != "" && rest != r.objective {
			r.errorf("QSECTION %s is a quadratic constraint, which is not supported", quote(rest))
			return false
		}
	case "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA":
		if len(strings.Fields(rest)) > 1 {
			r.errorf("a data line must begin with a space")
			return false
		}
	default:
		r.errorf("the section %s is unknown or not supported; data lines must begin with a space", quote(word))
		return false
	}
	return true
}

func (r *reader) setting(value string) {
	switch upper := strings.ToUpper(value); {
	case r.section == "OBJNAME" && len(r.rows) > 0:
		r.errorf("OBJNAME must come before ROWS")
	case r.section == "OBJNAME":
		r.objective = value
	case slices.Contains([]string{"MAX", "MAXIMIZE", "MAXIMISE", "MIN", "MINIMIZE", "MINIMISE"}, upper):
		r.p.Maximize, r.senseGiven = strings.HasPrefix(upper, "MAX"), true
	default:
		r.errorf("OBJSENSE is %s; write MAX or MIN", quote(value))
	}
}

func (r *reader) data(f fields) {
	if f == (fields{}) || r.section == "COLUMNS" && r.marker(f) {
		return
	}
	if r.section != "ROWS" { // a blank name repeats the one above
		f[1] = cmp.Or(f[1], r.above)
		r.above = f[1]
	}
	// unused reports an error unless the given fields are empty.
	unused := func(at ...int) bool {
		for _, n := range at {
			if f[n] != "" {
				r.errorf("unexpected %s in the section %s", quote(f[n]), r.section)
				return false
			}
		}
		return true
	}
	pairs := func(add func(name, value string)) {
		if !unused(0) {
			return
		}
		if add(f[2], f[3]); f[4] != "" || f[5] != "" {
			add(f[4], f[5])
		}
	}
	switch r.section {
	case "ROWS":
		if r.priorities(f) || unused(2, 3, 4, 5) {
			r.row(strings.ToUpper(f[0]), f[1])
		}
	case "COLUMNS":
		j := r.declareColumn(f[1])
		if f != (fields{1: f[1]}) || !r.commented { // a comment may stand in place of the entries
			pairs(func(row, value string) { r.coefficient(j, row, value) })
		}
	case "RHS", "RANGES":
		if f[3] == "" {
			r.errorf("a line of %s needs a row and a number", r.section)
		} else if r.inSet(f[1]) {
			pairs(r.side)
		}
	case "BOUNDS":
		kind := strings.ToUpper(f[0])
		if f[2] == "" || f[3] == "" && takesValue(kind) && kind != "SC" {
			r.errorf("a column or a number is missing")
		} else if unused(4, 5) && r.inSet(f[1]) {
			r.bound(kind, f[2], f[3])
		}
	case "QUADOBJ", "QMATRIX":
		pairs(func(column, value string) { r.curvature(f[1], column, value) })
	default:
		r.errorf("this line is in no section; a section's name, such as ROWS, must start in column 1")
	}
}

// inSet reports whether a line belongs to the first set named in its section.
func (r *reader) inSet(name string) bool {
	first, known := r.sets[r.section]
	if !known {
		r.sets[r.section], first = name, name
	}
	if key := r.section + " " + name; name != first && r.sets[key] == "" {
		r.sets[key] = "warned"
		r.warnf("the %s set %s is ignored; only the first, %s, is used", r.section, quote(name), quote(first))
	}
	return name == first
}

func (r *reader) finish() {
	switch {
	case r.section != "ENDATA":
		r.errorf("the file ends without ENDATA; is it cut short, or not MPS?")
	case len(r.p.C) == 0:
		r.errorf("the file has no columns")
	case r.objective != "" && !r.haveObjective:
		r.errorf("OBJNAME names %s, which is not an N row", quote(r.objective))
	}
	if r.senseComment > 0 && !r.senseGiven {
		r.p.Maximize = true
		r.log.Warnf(r.file, r.senseComment, "the objective is maximised, as this comment of PuLP's says; a line OBJSENSE MIN or MAX would override it")
	}
	r.p.Offset = 0 - r.rhs[objectiveRow]
	for i, kind := range r.kinds {
		lower, upper := r.rhs[i], r.rhs[i]
		width, ranged := r.ranges[i]
		if !ranged && kind != "E" {
			width = math.Inf(1)
		}
		if kind == "G" || kind == "E" && width > 0 {
			upper = widen(upper, math.Abs(width))
		} else {
			lower = widen(lower, -math.Abs(width))
		}
		if math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			r.errorf("row %s has an infinite right-hand side that nothing can meet", quote(r.p.Rows[i]))
		}
		r.p.RowLower, r.p.RowUpper = append(r.p.RowLower, lower), append(r.p.RowUpper, upper)
	}
	for j, given := range r.bounded {
		if r.integer[j] && given == [2]bool{} {
			r.p.Upper[j] = 1
		}
		if !given[0] && r.p.Upper[j] < 0 {
			r.p.Lower[j] = math.Inf(-1)
			r.log.Warnf(r.file, 0, "column %s has a negative upper bound and no lower one, so its lower bound is taken as -inf", quote(r.p.Columns[j]))
		}
	}
	for _, j := range r.semicontinuous { // zero is allowed too
		r.p.Lower[j], r.p.Upper[j] = min(0, r.p.Lower[j]), max(0, r.p.Upper[j])
	}
	r.finishCurvature()
}

// widen adds a width to a right-hand side, either of which may be infinite.
func widen(side, width float64) float64 {
	if math.IsInf(width, 0) {
		return width
	}
	return side + width
}
