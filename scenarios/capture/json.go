package capture

import (
	"encoding/json"
	"errors"
	"math"
	"regexp"
	"strings"
)

// A jsonNumber is a number that may be quoted. Null is NaN.
type jsonNumber float64

func (n *jsonNumber) UnmarshalJSON(data []byte) error {
	text := strings.Trim(string(data), `"`)
	*n = jsonNumber(number(text))
	if !measured(float64(*n)) && !saysNone(text) {
		return errors.New("not a number")
	}
	return nil
}

// value returns the number, or NaN if it is absent.
func (n *jsonNumber) value() float64 {
	if n == nil {
		return math.NaN()
	}
	return float64(*n)
}

// size returns the number as a count: 0 if it is absent, and -1 if it cannot be one.
func (n jsonNumber) size() int {
	x := float64(n)
	switch {
	case math.IsNaN(x):
		return 0
	case x < 0 || x > maxModemTone+1 || x != math.Floor(x):
		return -1
	}
	return int(x)
}

func floats(numbers []jsonNumber, scale float64) []float64 {
	values := make([]float64, len(numbers))
	for at, n := range numbers {
		values[at] = float64(n) * scale
	}
	return values
}

// A located is a JSON object and the line on which it starts.
type located[T any] struct {
	object T
	line   int
}

var objectStart = regexp.MustCompile(`\{\s*"`)

// objects decodes the JSON objects in text[from:to], whatever stands between them. Its errors quote none of the text.
func objects[T any](r *reading, text string, from, to int) (found []located[T]) {
	line := lineAt(text, from)
	for {
		at := objectStart.FindStringIndex(text[from:to])
		if at == nil {
			return found
		}
		line += strings.Count(text[from:from+at[0]], "\n")
		from += at[0]
		var object T
		var syntax *json.SyntaxError
		var raw json.RawMessage
		err := json.NewDecoder(strings.NewReader(text[from:to])).Decode(&raw)
		switch {
		case errors.As(err, &syntax):
			r.errorf(lineAt(text, from+int(syntax.Offset)-1), "the JSON is damaged here; save it again, unchanged")
		case err != nil:
			r.errorf(line, "the JSON that starts here is cut off; save it again, whole")
		case json.Unmarshal(raw, &object) != nil:
			r.errorf(line, "the JSON that starts here has a value of another kind than in %s, such as text for a number; save it again, unchanged", r.Format)
		default:
			found = append(found, located[T]{object, line})
			line += strings.Count(string(raw), "\n")
			from += len(raw)
			continue
		}
		return nil
	}
}
