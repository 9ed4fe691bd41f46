// Package formula writes functions of λ for people to read.
package formula

import (
	"math"
	"strconv"
	"strings"
)

// Number returns a number with ten significant digits.
func Number(x float64) string {
	return strings.Replace(strings.TrimPrefix(strconv.FormatFloat(x+0, 'g', 10, 64), "+"), "Inf", "inf", 1)
}

// Polynomial writes the polynomial with the given coefficients, from the constant term up to λ⁴.
func Polynomial(coefficients []float64) string {
	var text strings.Builder
	for n, c := range coefficients {
		switch {
		case c == 0:
			continue
		case c < 0 && text.Len() == 0:
			text.WriteString("-")
		case c < 0:
			text.WriteString(" - ")
		case text.Len() > 0:
			text.WriteString(" + ")
		}
		if size := Number(math.Abs(c)); size != "1" || n == 0 {
			text.WriteString(size)
		}
		text.WriteString([]string{"", "λ", "λ²", "λ³", "λ⁴"}[n])
	}
	if text.Len() == 0 {
		return "0"
	}
	return text.String()
}
