package num

import "math"

// Wide is a double-double number: an unevaluated sum, for twice the precision.
//
// On a very long line σ can exceed the budget by twenty decades. Its power then
// moves from tone to tone within less than one rounding step of λ, and is lost
// in μ − σ. So the origin in λ is wide, and such a line's water level is
// measured from the noise of one of its own tones.
type Wide struct{ Hi, Lo float64 }

// TwoSum returns a + b exactly.
func TwoSum(a, b float64) Wide {
	sum := a + b
	part := sum - a
	return Wide{sum, (a - (sum - part)) + (b - part)}
}

// Plus returns w + x.
func (w Wide) Plus(x float64) Wide {
	sum := TwoSum(w.Hi, x)
	return TwoSum(sum.Hi, sum.Lo+w.Lo)
}

// Along returns value + w·slope.
func (w Wide) Along(value, slope float64) Wide {
	product := float64(w.Hi * slope)
	sum := TwoSum(value, product)
	return TwoSum(sum.Hi, sum.Lo+math.FMA(w.Hi, slope, -product)+w.Lo*slope)
}
