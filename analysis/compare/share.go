package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
)

// Weights and prices cannot part lines that are alike: every tone that one of
// them should have alone goes to the same one. This file shares such tones out.

// fit scales down the powers of each line that passes its budget.
func fit(m *channel.Model, power []float64) []float64 {
	totals := make([]float64, len(m.Users))
	for v, p := range power {
		totals[v%len(totals)] += p
	}
	for v := range power {
		if i := v % len(totals); totals[i] > m.Budget[i] {
			power[v] *= m.Budget[i] / totals[i]
		}
	}
	return power
}

// interleave takes a share of the tones from b, evenly spread, and the rest from a.
// Neighbouring tones are alike, so the rates lie nearly on the line between a's and b's.
// Each pattern, from 0, is independent of the others.
func interleave(m *channel.Model, a, b []float64, share float64, pattern int) []float64 {
	power, users := slices.Clone(a), len(m.Users)
	stride := math.Sqrt(float64(2 + pattern*(pattern+1)))
	for k := range m.Tones {
		if _, phase := math.Modf(float64(k+1) * stride); phase < share {
			copy(power[k*users:(k+1)*users], b[k*users:])
		}
	}
	return fit(m, power)
}

// deal goes through the tones, and leaves each as it is or gives it to one line
// alone, whichever adds more to the product of the rates.
func deal(m *channel.Model, start Point) []float64 {
	power, users, bits := slices.Clone(start.spectrum), len(m.Users), slices.Clone(start.Bits)
	floor, level := m.Floors(power, 0), flat(m)
	rest := make([]float64, users) // each line's bits on the other tones
	for k := range m.Tones {
		tone, owner, most := power[k*users:(k+1)*users], -1, 0.0
		for i, p := range tone {
			rest[i] = max(0, bits[i]-m.Bits(p, floor[k*users+i]))
			most += math.Log((bits[i] + silent) / (rest[i] + silent))
		}
		alone := func(i int) float64 { return m.Bits(max(tone[i], level[k*users+i]), m.Noise[k*users+i]) }
		for i := range tone {
			if gain := math.Log1p(alone(i) / (rest[i] + silent)); gain > most {
				owner, most = i, gain
			}
		}
		if owner >= 0 {
			copy(bits, rest)
			bits[owner] += alone(owner)
			own := max(tone[owner], level[k*users+owner])
			clear(tone)
			tone[owner] = own
		}
	}
	return fit(m, power)
}

// between returns spectra from a to b, each raised to a local optimum for the weights at which those two tie.
func (c *coordinator) between(a, b Point, group []int) func(share float64) ([]float64, error) {
	weights := netWeights(c.m, group, a.Others-b.Others, b.Group-a.Group)
	floats.Scale(1/slices.Max(weights), weights)
	return func(share float64) ([]float64, error) {
		power := interleave(c.m, a.spectrum, b.spectrum, share, 0)
		_, err := ascend(c.ctx, c.m, weights, power)
		return power, err
	}
}
