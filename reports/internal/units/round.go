package units

import (
	"fmt"
	"math"
	"strconv"
)

const (
	// TinyDB is the change below which two decimals would show nothing.
	TinyDB = 0.01
	// slack is the share of the last digit shown that counts as rounding error, so that 29.999999999 stays 30.
	slack = 1e-4
)

// Down rounds down to so many decimals. A limit or a margin that is written so still holds.
func Down(x float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Floor(x*scale+slack)/scale + 0
}

// Up rounds up to so many decimals. A remedy that is written so is still enough.
func Up(x float64, decimals int) float64 { return 0 - Down(-x, decimals) }

// Digits writes a number to four significant digits, rounded by [Down] or [Up].
func Digits(x float64, round func(float64, int) float64) string {
	const digits = 4
	if size := math.Abs(x); size > 1e-290 && size < 1e290 {
		x = round(x, digits-1-int(math.Floor(math.Log10(size))))
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// inward rounds toward zero, and outward away from it.
func inward(x float64, decimals int) float64  { return math.Copysign(Down(math.Abs(x), decimals), x) }
func outward(x float64, decimals int) float64 { return math.Copysign(Up(math.Abs(x), decimals), x) }

// SNRMargin writes an SNR margin to so many decimals, rounded down. NaN, for a line that has none, is a dash.
func SNRMargin(db float64, decimals int) string {
	switch {
	case math.IsNaN(db):
		return "-"
	case math.IsInf(db, -1):
		return "out of reach"
	case math.IsInf(db, 1):
		return "unbounded"
	}
	return fmt.Sprintf("%.*f dB", decimals, Down(db, decimals))
}

// Rough writes a rate that rests on a length alone, to two significant digits.
func Rough(rate float64) string { return Significant(rate, 2) }

// Significant writes a rate to so many significant digits, without an exponent at any size that a line has.
func Significant(rate float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(rate, 'e', digits-1, 64), 64)
	return strconv.FormatFloat(rounded, 'g', 6, 64)
}
