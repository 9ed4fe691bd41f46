// Package written decides which number a float stands for, so that a tie in the data, such as
// 0.1 + 0.2 = 0.3, is a tie for every method. All its answers come from one rule, [read].
package written

import (
	"bytes"
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

const (
	// ShortDigits is the most digits of a decimal that is taken to be meant exactly.
	// Spreadsheets round what they compute to 15, and other programs to 16 or 17.
	ShortDigits, sheetDigits = 14, 15
	// spareBits is how many zeros must end a double for it to be taken as an exact binary fraction.
	spareBits = 10
	// A double within two roundings of a decimal of nearDigits has only just missed that decimal.
	nearDigits, twoRoundings = 12, 0x1p-51
	// The same goes for a double within one rounding of a fraction with terms of up to these sizes.
	simpleNumerator, simpleDenominator = 1e6, 1000
)

// A reading is the number top/bottom, in which top is a double, or else the shortest decimal that rounds to one.
type reading struct {
	top, bottom      float64
	isDecimal, short bool
}

// read is the rule.
func read(x float64) reading {
	if x == math.Trunc(x) && math.Abs(x) <= 1<<53 || math.IsInf(x, 0) {
		return reading{top: x, bottom: 1, short: true}
	}
	digits := Digits(x)
	if digits <= ShortDigits {
		return reading{top: x, bottom: 1, isDecimal: true, short: true}
	}
	if bits.TrailingZeros64(math.Float64bits(x)) >= spareBits {
		return reading{top: x, bottom: 1, short: true}
	}
	near, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', nearDigits-1, 64), 64)
	if math.Abs(near-x) <= twoRoundings*math.Abs(x) {
		return reading{top: near, bottom: 1, isDecimal: true, short: true}
	}
	// A fraction that is so close is a convergent of the continued fraction, whose denominators these are.
	_, rest := math.Modf(math.Abs(x))
	for before, bottom := 0.0, 1.0; bottom <= simpleDenominator && math.Abs(x)*bottom < simpleNumerator; {
		if top := math.Round(x * bottom); math.Abs(top/bottom-x) <= twoRoundings/2*math.Abs(x) {
			return reading{top: top, bottom: bottom, short: true}
		}
		var term float64
		term, rest = math.Modf(1 / rest)
		before, bottom = bottom, term*bottom+before
	}
	return reading{top: x, bottom: 1, isDecimal: digits == sheetDigits}
}

// IsShort reports whether x looks written, and not like the rounded result of a calculation.
func IsShort(x float64) bool { return read(x).short }

// Number returns the number that x stands for, or nil if x is infinite.
func Number(x float64) *big.Rat {
	r := read(x)
	if r.isDecimal {
		return Decimal(r.top)
	} else if r.bottom > 1 {
		return big.NewRat(int64(r.top), int64(r.bottom))
	}
	return new(big.Rat).SetFloat64(r.top)
}

// Lacks returns [Number] of a finite x, less x. It seldom needs big numbers.
func Lacks(x float64) float64 {
	const exactPowers = 22 // 10²² is the last power of ten that a double holds
	r := read(x)
	if r.isDecimal {
		meant := r.top
		r.bottom = math.Pow10(min(exactPowers, sheetDigits-1-int(math.Floor(math.Log10(math.Abs(meant))))))
		r.top = math.Round(meant * r.bottom)
		if r.bottom < 1 || r.top/r.bottom != meant {
			lack, _ := new(big.Rat).Sub(Decimal(meant), new(big.Rat).SetFloat64(x)).Float64()
			return lack
		}
	}
	return math.FMA(-x, r.bottom, r.top) / r.bottom
}

// Decimal returns the shortest decimal that rounds to a finite x.
func Decimal(x float64) *big.Rat {
	value, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return value
}

// Digits returns how many significant digits that decimal has.
func Digits(x float64) int {
	text := strconv.AppendFloat(make([]byte, 0, 32), math.Abs(x), 'e', -1, 64)
	return max(1, bytes.IndexByte(text, 'e')-1)
}
