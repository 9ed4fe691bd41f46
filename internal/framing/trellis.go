package framing

import (
	"math"

	"dslsim/channel"
)

// A Load is a line's bits per symbol: all of them, and those that the trellis code takes.
type Load struct{ Bits, Trellis float64 }

// Share returns L over all bits. A line that carries next to nothing gets a half.
func (l Load) Share() float64 {
	if !(l.Bits > 2*l.Trellis) {
		return 0.5
	}
	return 1 - l.Trellis/l.Bits
}

// Loads estimates each line's load at λ = 0 in two passes over the model: all lines water-fill
// once against neighbours that load flat, and the bits are counted under the crosstalk that results.
func Loads(m *channel.Model) []Load {
	const closingBits = 4 // end the code in each symbol
	users, power := len(m.Users), m.FlatPower()
	for v := range power {
		power[v] = min(power[v], m.Mask[v])
	}
	floor := m.Floors(power, 0)
	for i := range users {
		level := waterLevel(m.Column(floor, i), m.Column(m.Mask, i), m.Budget[i])
		for v := i; v < len(power); v += users {
			power[v] = max(0, min(level-floor[v], m.Mask[v]))
		}
	}
	floor = m.Floors(power, 0)
	loads := make([]Load, users)
	for i := range loads {
		loads[i].Trellis = closingBits
		for v := i; v < len(power); v += users {
			bits := m.Bits(power[v], floor[v])
			loads[i].Bits += bits
			loads[i].Trellis += min(bits, 2) / 4 // half a bit on a tone, and a quarter on a tone of one bit
		}
	}
	return loads
}

// waterLevel returns the level that spends a budget, to about a millionth, or one that fills all masks.
func waterLevel(floor, mask []float64, budget float64) float64 {
	const halvings = 28
	low, high := budget/float64(len(floor)), budget
	for _, f := range floor {
		high = max(high, f+budget)
	}
	for range halvings {
		level, spent := math.Sqrt(low)*math.Sqrt(high), 0.0
		for k, f := range floor {
			if level > f {
				spent += min(level-f, mask[k])
			}
		}
		if spent > budget {
			high = level
		} else {
			low = level
		}
	}
	return low
}
