package config

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"dslsim/internal/files/input"
)

// A Value is what stands at one key, or nothing. Its getters log an error if it
// has the wrong type or range, and then return the fallback, as they do if it is absent.
type Value struct {
	doc  *document
	path string
	raw  any
}

// Given reports whether the value is present.
func (v Value) Given() bool { return v.raw != nil }

// IsText reports whether the value is a string.
func (v Value) IsText() bool {
	_, ok := v.raw.(string)
	return ok
}

// IsList reports whether the value is an array.
func (v Value) IsList() bool {
	switch v.raw.(type) {
	case []any, []map[string]any:
		return true
	}
	return false
}

// enclosing returns the entry of a map for the value's path, or for the nearest enclosing one that it has.
func enclosing[T any](v Value, entries map[string]T, fallback T) T {
	for path := v.path; path != ""; path = path[:max(0, strings.LastIndexAny(path, ".["))] {
		if entry, ok := entries[path]; ok {
			return entry
		}
	}
	return fallback
}

func (v Value) origin() string { return enclosing(v, v.doc.origins, "") }

// about returns the line of a message about the value, and its text.
func (v Value) about(format string, args []any) (line int, text string) {
	text = fmt.Sprintf(format, args...)
	if v.path != "" {
		text = v.path + ": " + text
	}
	if origin := v.origin(); origin != "" {
		return 0, origin + ": " + text
	}
	return enclosing(v, v.doc.lines, v.doc.row), text
}

// Errorf logs an error about the value.
func (v Value) Errorf(format string, args ...any) {
	line, text := v.about(format, args)
	v.doc.log.Errorf(v.doc.file, line, "%s", text)
}

// Warnf logs a warning about the value.
func (v Value) Warnf(format string, args ...any) {
	line, text := v.about(format, args)
	v.doc.log.Warnf(v.doc.file, line, "%s", text)
}

// typed returns the value for a key that does not take text.
func (v Value) typed() any {
	if w, ok := v.raw.(word); ok {
		return w.value
	}
	return v.raw
}

func (v Value) mismatch(want string) {
	got := fmt.Sprint(v.typed())
	switch raw := v.raw.(type) {
	case string:
		got = "the text " + input.Quote(raw)
	case []any, []map[string]any:
		got = "a list"
	case map[string]any:
		got = "a table"
	}
	v.Errorf("needs %s, not %s", want, got)
}

// List returns the items of an array.
func (v Value) List() []Value {
	var items []Value
	add := func(raw any) {
		items = append(items, Value{v.doc, v.path + "[" + strconv.Itoa(len(items)+1) + "]", raw})
	}
	switch raw := v.raw.(type) {
	case nil:
	case []any:
		for _, item := range raw {
			add(item)
		}
	case []map[string]any:
		for _, item := range raw {
			add(item)
		}
	default:
		v.mismatch("a list in square brackets")
	}
	return items
}

// Items is List, but takes a single value as a list of one.
func (v Value) Items() []Value {
	if v.Given() && !v.IsList() {
		return []Value{v}
	}
	return v.List()
}

// Number returns a number from low to high. Integers pass for floats, and
// infinity passes only if it is one of the limits.
func (v Value) Number(fallback, low, high float64) float64 {
	var x float64
	switch raw := v.typed().(type) {
	case nil:
		return fallback
	case int64:
		x = float64(raw)
	case float64:
		x = raw
	default:
		v.mismatch("a number, without quotes or units")
		return fallback
	}
	switch {
	case math.IsNaN(x):
		v.Errorf("is NaN; give a number")
	case x < 0 && low == 0:
		v.Errorf("is %g, but cannot be negative", x)
	case math.IsInf(x, 0) && (x < low || x > high):
		v.Errorf("is infinite; give a finite number")
	case x < low:
		v.Errorf("is %g, below the limit of %g", x, low)
	case x > high:
		v.Errorf("is %g, above the limit of %g", x, high)
	default:
		return x
	}
	return fallback
}

// Int returns a whole number from low to high.
func (v Value) Int(fallback, low, high int) int {
	x := v.Number(float64(fallback), float64(low), float64(high))
	if x != math.Trunc(x) {
		v.Errorf("is %g, but must be a whole number", x)
		return fallback
	}
	return int(x)
}

// Numbers returns a list of numbers from low to high.
func (v Value) Numbers(low, high float64) []float64 {
	var numbers []float64
	for _, item := range v.Items() {
		numbers = append(numbers, item.Number(max(low, min(0, high)), low, high))
	}
	return numbers
}

// Pair returns a list of exactly two numbers from low to high. The form names them in messages.
func (v Value) Pair(form string, low, high float64) (a, b float64, ok bool) {
	before := v.doc.log.Count()
	if !v.Given() {
		return 0, 0, false
	}
	if !v.IsList() || len(v.List()) != 2 {
		v.Errorf("needs two numbers, as %s", form)
		return 0, 0, false
	}
	pair := v.Numbers(low, high)
	return pair[0], pair[1], v.doc.log.Count() == before
}

// Interval is Pair for a lower and an upper end.
func (v Value) Interval(low, high float64) (from, to float64, ok bool) {
	if from, to, ok = v.Pair("[from, to]", low, high); ok && from > to {
		v.Errorf("the range is reversed; write [%g, %g]", to, from)
		return 0, 0, false
	}
	return from, to, ok
}

// Text returns a string. A whole number passes for its digits.
func (v Value) Text(fallback string) string {
	switch raw := v.raw.(type) {
	case nil:
	case string:
		return raw
	case word:
		return raw.text
	case int64:
		return strconv.FormatInt(raw, 10)
	default:
		v.mismatch("text in quotes")
	}
	return fallback
}

// Bool returns true or false.
func (v Value) Bool(fallback bool) bool {
	b, ok := v.typed().(bool)
	if !ok && v.Given() {
		v.mismatch("true or false")
	}
	return b || !ok && fallback
}

// An Alias is another spelling of a choice.
type Alias struct{ Spelling, Choice string }

// Choice returns one of the choices. Letter case, spaces and punctuation do not matter.
// A choice that looks like a number is also known by that number, since a spreadsheet turns 998E17 into 9.98E+19.
func (v Value) Choice(fallback string, choices []string, aliases ...Alias) string {
	if x, err := strconv.ParseFloat(strings.Trim(v.Source(), `"`), 64); err == nil {
		for _, c := range choices {
			if y, err := strconv.ParseFloat(c, 64); err == nil && x == y {
				return c
			}
		}
	}
	before := v.doc.log.Count()
	text := v.Text(fallback)
	if !v.Given() || v.doc.log.Count() > before {
		return fallback
	}
	for _, c := range choices {
		aliases = append(aliases, Alias{c, c})
	}
	for _, a := range aliases {
		if input.Fold(a.Spelling) == input.Fold(text) {
			return a.Choice
		}
	}
	hint := "the"
	if nearest, edits := input.Nearest(text, choices); 2*edits < len(input.Fold(nearest)) {
		hint = fmt.Sprintf("did you mean %q? The", nearest)
	}
	v.Errorf("%s is unknown or ambiguous; %s choices are %s", input.Quote(text), hint, strings.Join(choices, ", "))
	return fallback
}
