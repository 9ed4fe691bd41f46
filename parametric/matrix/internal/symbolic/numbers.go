package symbolic

import (
	"math"
	"slices"

	"dslsim/internal/engine/written"
	"dslsim/qp"
)

// shakeSize is the largest relative change that [Shaken] makes.
const shakeSize = 1e-13

// Shaken returns the problem with each number that is not short moved by a little more than its
// rounding, one way for the sign 1 and the other for −1. Numbers of equal size stay so.
// It also reports whether there was any such number.
func Shaken(p *qp.Problem, d qp.Direction, sign float64) (_ *qp.Problem, _ qp.Direction, moved bool) {
	shake := func(x float64) float64 {
		if math.IsInf(x, 0) {
			return x
		}
		if written.IsShort(x) {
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
