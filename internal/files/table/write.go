package table

import (
	"io"
	"math"
	"strconv"
	"strings"

	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/par"
)

// formulaStarts are the first characters that make a spreadsheet evaluate a
// cell, and the apostrophe that guards them.
const formulaStarts = "=+-@\t\r'"

// Cell returns a user's text as a CSV cell that no spreadsheet takes for a formula.
func Cell(text string) string {
	if text != "" && strings.ContainsRune(formulaStarts, rune(text[0])) {
		text = "'" + text
	}
	if strings.ContainsAny(text, ",;\t\"\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// Cells applies [Cell] to each text.
func Cells(texts []string) []string {
	cells := make([]string, len(texts))
	for i, text := range texts {
		cells[i] = Cell(text)
	}
	return cells
}

// Unguard removes the apostrophe that [Cell] puts before a text.
func Unguard(text string) string {
	if len(text) > 1 && text[0] == '\'' && strings.ContainsRune(formulaStarts, rune(text[1])) {
		return text[1:]
	}
	return text
}

// Rows builds CSV rows. Every method appends a cell, and End closes the row.
type Rows struct{ buf []byte }

// Raw appends text that is already valid CSV.
func (r *Rows) Raw(cell string) *Rows {
	r.buf = append(append(r.buf, cell...), ',')
	return r
}

// Int appends a whole number.
func (r *Rows) Int(n int) *Rows {
	r.buf = append(strconv.AppendInt(r.buf, int64(n), 10), ',')
	return r
}

// Float appends numbers in the shortest form that reads back exactly. NaN is an empty cell.
func (r *Rows) Float(values ...float64) *Rows {
	for _, x := range values {
		switch {
		case x == 0:
			r.buf = append(r.buf, '0')
		case math.IsInf(x, 1):
			r.buf = append(r.buf, "inf"...)
		case math.IsInf(x, -1):
			r.buf = append(r.buf, "-inf"...)
		case x == math.Trunc(x) && math.Abs(x) < 1e15:
			r.buf = strconv.AppendInt(r.buf, int64(x), 10)
		case !math.IsNaN(x):
			r.buf = strconv.AppendFloat(r.buf, x, 'g', -1, 64)
		}
		r.buf = append(r.buf, ',')
	}
	return r
}

// Decibels appends a level with six decimals, or an empty cell if it is not finite.
func (r *Rows) Decibels(x float64) *Rows {
	if math.Abs(x) < 1e6 {
		n := int64(math.Round(x * 1e6))
		if n < 0 {
			r.buf, n = append(r.buf, '-'), -n
		}
		r.buf = strconv.AppendInt(r.buf, n/1e6, 10)
		r.buf = strconv.AppendInt(r.buf, 1e6+n%1e6, 10) // the leading 1 keeps the zeros, and makes room for the point
		r.buf[len(r.buf)-7] = '.'
	}
	r.buf = append(r.buf, ',')
	return r
}

// End closes the row.
func (r *Rows) End() { r.buf[len(r.buf)-1] = '\n' }

// Bytes returns the rows so far.
func (r *Rows) Bytes() []byte { return r.buf }

// Format returns a number as [Rows.Float] writes it.
func Format(x float64) string {
	buf := new(Rows).Float(x).buf
	return string(buf[:len(buf)-1])
}

// rowBytes is the room first given to a row.
const rowBytes = 160

// Write writes the header, unless it is empty, and then what add makes of the
// items 0 … n-1, in order. Items are formatted on all cores, in batches.
func Write(w io.Writer, header string, n int, add func(r *Rows, item int)) error {
	if header != "" {
		if _, err := io.WriteString(w, header+"\n"); err != nil {
			return err
		}
	}
	const batch = 1024
	parts := make([]Rows, min(8, (n+batch-1)/batch))
	room := min(n, batch) * rowBytes
	slab := mem.Make[byte](len(parts) * room)
	for p := range parts {
		parts[p].buf = slab[p*room : p*room : (p+1)*room]
	}
	for start := 0; start < n; start += batch * len(parts) {
		used := parts[:min(len(parts), (n-start+batch-1)/batch)]
		par.Each(len(used), func(p int) {
			rows := Rows{used[p].buf[:0]} // local, or the parts would share a cache line
			for item := start + p*batch; item < min(n, start+(p+1)*batch); item++ {
				add(&rows, item)
			}
			used[p] = rows
		})
		for _, rows := range used {
			if _, err := w.Write(rows.buf); err != nil {
				return err
			}
		}
	}
	return nil
}
