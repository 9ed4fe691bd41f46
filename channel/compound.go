package channel

import "math"

const (
	// largeRatio is the largest ratio that a compound takes.
	largeRatio = 1e100
	// A compound beyond compoundLimit is divided by 2^compoundShift, which is more than largeRatio.
	// What is left is still so large that the 1 in its next factor is lost to rounding.
	compoundShift = 340
	compoundLimit = 0x1p400
)

// A compound is a product of factors 1 + ratio. It adds up bits with one logarithm in all.
type compound struct {
	excess float64 // the product less one, which keeps the digits of small ratios
	shifts int     // how often that was divided by 2^compoundShift
}

func (c compound) with(ratio float64) compound {
	c.excess = c.excess*(1+ratio) + ratio
	if c.excess > compoundLimit {
		return compound{c.excess * (1.0 / (1 << compoundShift)), c.shifts + 1}
	}
	return c
}

func (c compound) bits() float64 {
	return float64(c.shifts*compoundShift) + math.Log1p(c.excess)/math.Ln2
}

// capRatio returns the ratio of power to floor at which a tone reaches the bit cap, but at most largeRatio.
func (m *Model) capRatio() float64 {
	if m.BitCap > 0 {
		return min(largeRatio, math.Exp2(m.BitCap)-1)
	}
	return largeRatio
}
