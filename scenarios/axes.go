package scenarios

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
)

// MaxPoints is the most scenarios that a grid of varied keys may have.
const MaxPoints = 10_000

// An Axis is a key, and the values over which it is varied. Both are written as in a [Setting].
type Axis struct {
	Key    string
	Values []string
}

// ParseAxis reads KEY=VALUES, where the values are a,b,c or from:to:step, or a list of both.
func ParseAxis(text string) (Axis, error) {
	s, err := ParseSetting(text)
	if err != nil {
		return Axis{}, input.Errorf("write KEY=VALUES, such as line.*.length_m=200:2000:100 or system.cable=awg24,awg26")
	}
	values, err := parseValues(s.Value)
	return Axis{s.Key, values}.keptAsText(), err
}

// namingKey matches the keys whose values name something, and may yet look like numbers.
var namingKey = regexp.MustCompile(`(^|[._])(band_plan|lines|file|sheet)$`)

// keptAsText quotes the values of such a key if all look like numbers, as 997 and 998E17 do, so that no value is sought between them.
func (a Axis) keptAsText() Axis {
	var quoted []string
	for _, value := range a.Values {
		if _, err := strconv.ParseFloat(value, 64); err != nil || !namingKey.MatchString(a.Key) {
			return a
		}
		quoted = append(quoted, strconv.Quote(value))
	}
	return Axis{a.Key, quoted}
}

func parseValues(text string) (values []string, err error) {
	for _, item := range splitList(text) {
		steps, isRange, err := parseRange(item)
		switch {
		case err != nil:
			return nil, err
		case item == "":
			return nil, input.Errorf("a value is empty; write a,b,c with decimal points")
		case isRange:
			values = append(values, steps...)
		default:
			values = append(values, item)
		}
		if len(values) > MaxPoints {
			return nil, input.Errorf("the values pass the limit of %d points", MaxPoints)
		}
	}
	return values, nil
}

// splitList splits at the commas that are outside quotes and brackets.
func splitList(text string) (items []string) {
	start, depth, quote := 0, 0, rune(0)
	for at, c := range text {
		switch {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'' && (at == 0 || strings.ContainsRune("=,[{ ", rune(text[at-1]))): // and not an apostrophe
			quote = c
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		case c == ',' && depth == 0:
			items, start = append(items, strings.TrimSpace(text[start:at])), at+1
		}
	}
	return append(items, strings.TrimSpace(text[start:]))
}

// parseRange returns the values of from:to:step. A text whose first part is no number is not a range.
func parseRange(text string) (values []string, isRange bool, err error) {
	const (
		// stepRounding is the share of a step by which the last value may pass the end.
		stepRounding = 1e-9
		// digits are enough for any value typed, and drop the rounding errors of adding steps.
		digits = 12
	)
	parts := strings.Split(text, ":")
	var numbers []float64
	for _, part := range parts {
		x, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil || math.IsInf(x, 0) || math.IsNaN(x) {
			break
		}
		numbers = append(numbers, x)
	}
	if len(parts) == 1 || numbers == nil {
		return nil, false, nil
	}
	if len(numbers) != 3 || len(parts) != 3 {
		return nil, true, input.Errorf("%s is not a range; write from:to:step, such as 200:2000:100", input.Quote(text))
	}
	from, to, step := numbers[0], numbers[1], numbers[2]
	steps := math.Floor((to-from)/step + stepRounding)
	switch {
	case step == 0 || steps < 0:
		return nil, true, input.Errorf("steps of %g never lead from %g to %g", step, from, to)
	case !(steps < MaxPoints):
		return nil, true, input.Errorf("%s has %.6g values, past the limit of %d points; take longer steps", text, steps+1, MaxPoints)
	}
	for n := range int(steps) + 1 {
		x := from + float64(n)*step
		if math.Abs(x) < stepRounding*math.Abs(step) {
			x = 0
		}
		values = append(values, strconv.FormatFloat(x, 'g', digits, 64))
	}
	return values, true, nil
}

// readAxes reads the [[vary]] tables.
func readAxes(key config.Value) []Axis {
	var axes []Axis
	for _, t := range key.Tables() {
		name, values := t.Need("key", `"line.*.length_m"`), t.Need("values", `"200:2000:100"`)
		axis := Axis{Key: strings.TrimSpace(name.Text(""))}
		var err error
		if values.IsText() {
			axis.Values, err = parseValues(values.Text(""))
		} else {
			for _, item := range values.Items() {
				axis.Values = append(axis.Values, item.Source())
			}
		}
		switch {
		case err != nil:
			values.Errorf("%v", err)
		case values.Given() && axis.Values == nil:
			values.Errorf("is empty; give a list such as [0, 40]")
		case name.IsText() && axis.Key == "":
			name.Errorf("is empty; name a key, such as system.power_dbm")
		case slices.ContainsFunc(axes, func(a Axis) bool { return a.Key == axis.Key }):
			name.Errorf("is varied twice; join the two lists of values")
		}
		axes = append(axes, axis.keptAsText())
		t.Done()
	}
	return axes
}

// LoadAxes reads only the [[vary]] tables of a scenario file, which need not be valid until their keys are set. A capture has none.
func LoadAxes(path string) ([]Axis, error) {
	text, err := input.ReadFile(path, input.MaxTOML)
	if err != nil {
		return nil, input.Errorf("%s: %v", path, err)
	}
	if isCapture(path, text) {
		return nil, nil
	}
	var log input.Log
	var axes []Axis
	if root := config.Parse(path, text, &log); root != nil {
		axes = readAxes(root.Get("vary"))
	}
	return axes, log.Err()
}
