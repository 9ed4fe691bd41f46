package num

import (
	"math"

	"dslsim/internal/numeric/twosum"
)

// Wide is a double-double number: an unevaluated sum, for twice the precision.
//
// On a very long line σ can exceed the budget by twenty decades. Its power then
// moves from tone to tone within less than one rounding step of λ, and is lost
// in μ − σ. So the origin in λ is wide, and such a line's water level is
// measured from the noise of one of its own tones.
type Wide struct{ Hi, Lo float64 }

// Plus returns w + x.
func (w Wide) Plus(x float64) Wide {
	hi, lo := twosum.Add(w.Hi, x)
	hi, lo = twosum.Add(hi, lo+w.Lo)
	return Wide{hi, lo}
}

// Along returns value + w·slope.
func (w Wide) Along(value, slope float64) Wide {
	product := float64(w.Hi * slope)
	hi, lo := twosum.Add(value, product)
	hi, lo = twosum.Add(hi, lo+math.FMA(w.Hi, slope, -product)+w.Lo*slope)
	return Wide{hi, lo}
}
