package page

import (
	"encoding/json"
	"io"
	"math"

	"dslsim/internal/files/table"
)

// Create makes the named file from what write writes. It may be called concurrently.
type Create = func(name string, write func(io.Writer) error) error

// CSV returns a job that writes one CSV file of n items.
func CSV(create Create, name, header string, n int, add func(row *table.Rows, item int)) func() error {
	return func() error {
		return create(name, func(w io.Writer) error { return table.Write(w, header, n, add) })
	}
}

// A Number is written to JSON as null if it is not finite.
type Number float64

// MarshalJSON implements [json.Marshaler].
func (x Number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x) + 0)
}

// WriteJSON writes a value as indented JSON.
func WriteJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
