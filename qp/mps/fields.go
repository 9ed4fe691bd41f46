package mps

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// fields are the six fields of a data line, as fixed format places them.
type fields [6]string

// grid is where the fields of fixed format begin and end, in characters.
var grid = [6][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}

// A punched card has its number from cardStart to cardEnd.
const cardStart, cardEnd = 72, 80

// withoutCardNumber returns a line of fixed format without the text in columns 73 to 80.
func (r *reader) withoutCardNumber(line string) string {
	if len(line) <= cardStart {
		return line
	}
	chars := []rune(line)
	if len(chars) <= cardStart || len(chars) > cardEnd || chars[cardStart-1] != ' ' {
		return line
	}
	if words := strings.Fields(string(chars[cardStart:])); len(words) > 1 && r.declared(words[0]) {
		return line // an entry of a widely spaced free file
	}
	return strings.TrimRight(string(chars[:cardStart]), " ")
}

func (r *reader) declared(name string) bool {
	_, row := r.rows[name]
	_, column := r.columns[name]
	return row || column
}

// opensComment reports whether a field begins with "$" and is not the name of a row or column.
func (r *reader) opensComment(field string) bool {
	return strings.HasPrefix(field, "$") && !r.declared(field)
}

// fixedFields splits a line by the grid, or reports that it does not fit.
func (r *reader) fixedFields(line string) (f fields, fits bool) {
	chars := []rune(line)
	ascii := len(chars) == len(line) && utf8.ValidString(line)
	cut := func(from, to int) string {
		from, to = min(from, len(chars)), min(to, len(chars))
		if ascii {
			return strings.TrimSpace(line[from:to])
		}
		return strings.TrimSpace(string(chars[from:to]))
	}
	for _, span := range [][2]int{grid[2], grid[4], {grid[5][1], len(chars)}} {
		if r.opensComment(cut(span[0], span[1])) {
			chars, r.commented = chars[:span[0]], true
		}
	}
	if cut(grid[5][1], len(chars)) != "" || slices.Contains(chars, '\t') {
		return f, false
	}
	end := 0
	for n, span := range grid {
		if cut(end, span[0]) != "" {
			return f, false
		}
		f[n], end = cut(span[0], span[1]), span[1]
		r.spaced = r.spaced || strings.Contains(f[n], " ")
	}
	// The words of a short free line can all fall into the field of the first name.
	return f, r.section == "ROWS" || f[2] != "" || r.commented || !strings.Contains(f[1], " ")
}

// freeFields splits a line at white space, and places the words as the section expects them.
// Whether a set name is left out shows in their number.
func (r *reader) freeFields(line string) (f fields, fits bool) {
	words, third := strings.Fields(line), 1 // which word is the third field
	if r.section == "ROWS" || r.section == "BOUNDS" {
		third = 2
	}
	for n := third; n < len(words); n++ {
		if r.opensComment(words[n]) {
			words, r.commented = words[:n], true
		}
	}
	if len(words) == 0 || words[0] == "$" && !r.declared("$") && (len(words) == 1 || !r.declared(words[1])) {
		return f, true
	}
	switch r.section {
	case "ROWS":
	case "BOUNDS":
		if len(words) == 2 || len(words) == 3 && r.omitsSet(words[0], words[1], words[2]) {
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

// omitsSet reports whether a bound of three words has a column and a value, and not a set and a column.
func (r *reader) omitsSet(kind, second, third string) bool {
	if strings.EqualFold(kind, "SC") {
		return !r.onlyColumn(third, second)
	}
	return takesValue(kind) || r.onlyColumn(second, third)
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

const (
	// infinite is the magnitude from which a bound or right-hand side means infinity.
	infinite = 1e20
	// largest is the largest finite number of a problem.
	largest = 1e100
	// finiteMark is a comment with which [Write] keeps the bounds from infinite to largest finite.
	finiteMark = "* Bounds up to 1e100 are finite in this file."
)

var fortranExponent = strings.NewReplacer("D", "e", "d", "e")

// number reads a value, which may have Fortran's exponent D. Only a bound may be infinite.
func (r *reader) number(text string, bound bool) float64 {
	x, err := strconv.ParseFloat(fortranExponent.Replace(text), 64)
	switch {
	case text == "":
		r.errorf("a number is missing")
	case err != nil && !errors.Is(err, strconv.ErrRange) || math.IsNaN(x) || strings.ContainsAny(text, "xX_"):
		r.errorf("%s is not a number", quote(text))
	case bound && math.Abs(x) >= r.infinity:
		return math.Copysign(math.Inf(1), x)
	case math.Abs(x) > largest:
		r.errorf("%s is too large; only bounds and right-hand sides may be infinite", quote(text))
	default:
		return x
	}
	return 0
}
