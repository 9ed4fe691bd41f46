package mps

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// fields are the six fields of a data line, as fixed format places them.
type fields [6]string

// grid is where the fields of fixed format begin and end, in characters.
var grid = [6][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}

// fixedFields splits a line by the grid, or reports that it does not fit.
func fixedFields(line string) (f fields, fits bool) {
	chars := []rune(line)
	if len(chars) > grid[5][1] || strings.Contains(line, "\t") {
		return f, false
	}
	cut := func(from, to int) string {
		return strings.TrimSpace(string(chars[min(from, len(chars)):min(to, len(chars))]))
	}
	end := 0
	for n, span := range grid {
		if cut(end, span[0]) != "" {
			return f, false
		}
		f[n], end = cut(span[0], span[1]), span[1]
	}
	return f, true
}

// freeFields splits a line at white space, and places the words as the section expects them.
// Whether a set name is left out shows in their number.
func (r *reader) freeFields(line string) (f fields, fits bool) {
	words := strings.Fields(line)
	switch r.section {
	case "ROWS":
	case "BOUNDS":
		if len(words) == 2 || len(words) == 3 && (takesValue(words[0]) || r.onlyColumn(words[1], words[2])) {
			words = slices.Insert(words, 1, "")
		}
	case "RHS", "RANGES":
		if len(words)%2 == 0 {
			words = slices.Insert(words, 0, "")
		}
		fallthrough
	default:
		words = slices.Insert(words, 0, "")
	}
	return f, len(words) <= len(f) && copy(f[:], words) > 0
}

// onlyColumn reports whether the first of two words names a column and the second does not.
func (r *reader) onlyColumn(first, second string) bool {
	_, a := r.columns[first]
	_, b := r.columns[second]
	return a && !b
}

func takesValue(bound string) bool {
	return !slices.Contains([]string{"FR", "MI", "PL", "BV"}, strings.ToUpper(bound))
}

// infinite is the magnitude from which a bound or right-hand side means infinity.
const infinite = 1e25

// number reads a value, which may have Fortran's exponent D. Only a bound may be infinite.
func (r *reader) number(text string, bound bool) float64 {
	x, err := strconv.ParseFloat(strings.NewReplacer("D", "e", "d", "e").Replace(text), 64)
	switch {
	case text == "":
		r.errorf("a number is missing")
	case err != nil || math.IsNaN(x) || strings.ContainsAny(text, "xX_"):
		r.errorf("%s is not a number", quote(text))
	case bound && math.Abs(x) > infinite:
		return math.Copysign(math.Inf(1), x)
	case math.Abs(x) > 1e100:
		r.errorf("%s is too large; only bounds and right-hand sides may be infinite", quote(text))
	default:
		return x
	}
	return 0
}
