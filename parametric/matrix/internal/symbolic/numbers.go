package symbolic

import (
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strconv"

	"dslsim/qp"
)

const (
	// shortDigits and shortBits are the most that a number has if it was typed, and not rounded to fit a float64.
	shortDigits, shortBits = 14, 42
	// A number within nearUlps of a decimal of nearDigits, such as 0.1 + 0.2, stands for that decimal.
	nearDigits, nearUlps = 12, 2
	// The same goes for a fraction with terms of up to these sizes.
	simpleNumerator, simpleDenominator = 1e6, 1000
	// shakeSize is the largest relative change that [Shaken] makes.
	shakeSize = 1e-13
)

// Number returns the rational number that a finite float64 stands for, and whether that is short.
func Number(x float64) (value *big.Rat, short bool) {
	for _, c := range []struct{ digits, ulps int }{{shortDigits, 0}, {nearDigits, nearUlps}} {
		text := strconv.FormatFloat(x, 'e', c.digits-1, 64)
		near, _ := strconv.ParseFloat(text, 64)
		if gap := int(int64(math.Float64bits(near) - math.Float64bits(x))); max(gap, -gap) <= c.ulps {
			value, _ = new(big.Rat).SetString(text)
			return value, true
		}
	}
	if bits.TrailingZeros64(math.Float64bits(x)) >= 53-shortBits {
		return new(big.Rat).SetFloat64(x), true
	}
	for denominator := 3.0; denominator <= simpleDenominator && math.Abs(x)*denominator < simpleNumerator; denominator++ {
		if numerator := math.Round(x * denominator); math.Abs(numerator/denominator-x) <= nearUlps*0x1p-53*math.Abs(x) {
			return big.NewRat(int64(numerator), int64(denominator)), true
		}
	}
	return Decimal(x), false
}

// Decimal returns the shortest decimal that rounds to a finite x.
func Decimal(x float64) *big.Rat {
	value, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return value
}

func number(x float64) *big.Rat {
	value, _ := Number(x)
	return value
}

// Shaken returns the problem with each number that is not short moved by a little more than its
// rounding, one way for the sign 1 and the other for −1. Numbers of equal size stay so.
// It also reports whether there was any such number.
func Shaken(p *qp.Problem, d qp.Direction, sign float64) (_ *qp.Problem, _ qp.Direction, moved bool) {
	shake := func(x float64) float64 {
		if math.IsInf(x, 0) {
			return x
		}
		if _, short := Number(x); short {
			return x
		}
		moved = true
		hash := math.Float64bits(math.Abs(x)) * 0x9e3779b97f4a7c15
		hash = (hash ^ hash>>32) * 0x9e3779b97f4a7c15
		return x + x*sign*shakeSize*float64(int64(hash))/math.MaxInt64
	}
	q := *p
	for _, v := range []*[]float64{&q.C, &q.Lower, &q.Upper, &q.RowLower, &q.RowUpper, &d.B, &d.C} {
		*v = slices.Clone(*v)
		for n, x := range *v {
			(*v)[n] = shake(x)
		}
	}
	for _, entries := range []*[]qp.Entry{&q.A, &d.A} {
		*entries = slices.Clone(*entries)
		for n, e := range *entries {
			(*entries)[n].Value = shake(e.Value)
		}
	}
	return &q, d, moved
}
