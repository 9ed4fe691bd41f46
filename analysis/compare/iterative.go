package compare

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
)

const (
	// stationaryTol is the relative change in the weighted rate, over a round in
	// which every line re-optimises, below which a spectrum is a local optimum.
	stationaryTol = 1e-5
	maxRounds     = 3000
	// priceTol is the relative precision of a line's price on power, well below stationaryTol.
	priceTol = 1e-7
	// leastPrice is the share of the highest price from which the search starts. Any lower one acts as 0.
	leastPrice = 1e-30
	// leastBudget stands in for a budget of 0 where one divides by it.
	leastBudget = 1e-100
)

// pour sets power[k] = at(k, price) for the least price from 0 to ceiling, to a relative
// tol, at which the budget holds. Powers must fall as the price rises.
func pour(power []float64, budget, ceiling, tol float64, at func(k int, price float64) float64) {
	fill := func(price float64) bool {
		for k := range power {
			power[k] = at(k, price)
		}
		return floats.Sum(power) <= budget
	}
	if fill(0) {
		return
	}
	low, high := leastPrice*ceiling, ceiling
	for high > low*(1+tol) {
		mid := math.Sqrt(low) * math.Sqrt(high)
		if fill(mid) {
			high = mid
		} else {
			low = mid
		}
	}
	fill(high)
}

// flat gives each line the same power on every tone, as far as its mask allows.
func flat(m *channel.Model) []float64 {
	users, power := len(m.Users), make([]float64, len(m.Noise))
	for i, left := range m.Budget {
		var order []int
		for v := i; v < len(power); v += users {
			order = append(order, v)
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(m.Mask[a], m.Mask[b]) })
		for n, v := range order {
			power[v] = min(m.Mask[v], left/float64(len(order)-n))
			left -= power[v]
		}
	}
	return power
}

// ascend raises the weighted sum of rates from the given powers to a local optimum, in place, and returns it.
//
// Each line in turn water-fills with a price on every tone for the rate that its
// crosstalk costs the others, to first order. Their rates are convex in its
// power, so that never overstates its gain (distributed spectrum balancing).
func ascend(ctx context.Context, m *channel.Model, weights, power []float64) (float64, error) {
	users, tones := len(m.Users), len(m.Tones)
	harm, own, limit := make([]float64, tones), make([]float64, tones), math.Inf(1)
	if m.BitCap > 0 {
		limit = math.Exp2(m.BitCap) - 1
	}
	before := 0.0
	for round := range maxRounds {
		floor := m.Floors(power, 0)
		bits, _ := m.BitsPerSymbol(power, floor)
		value := floats.Dot(weights, bits)
		if round > 0 && math.Abs(value-before) <= stationaryTol*value || ctx.Err() != nil {
			return value, ctx.Err()
		}
		before = value
		for i, weight := range weights {
			for k := range harm {
				harm[k] = 0
				for j, w := range weights {
					if v := k*users + j; j != i && power[v] > 0 {
						harm[k] += w * m.Crosstalk[v*users+i] * power[v] / (floor[v] * (floor[v] + power[v]))
					}
				}
			}
			pour(own, m.Budget[i], weight*float64(tones)/max(m.Budget[i], leastBudget), priceTol, func(k int, price float64) float64 {
				v := k*users + i
				return max(0, min(weight/(price+harm[k])-floor[v], m.Mask[v], limit*floor[v]))
			})
			for k, p := range own {
				for j := range users {
					if v := k*users + j; j != i {
						floor[v] = max(m.Noise[v], floor[v]+m.Crosstalk[v*users+i]*(p-power[k*users+i]))
					}
				}
				power[k*users+i] = p
			}
		}
	}
	return 0, fmt.Errorf("spectrum balancing did not reach a local optimum in %d rounds", maxRounds)
}
