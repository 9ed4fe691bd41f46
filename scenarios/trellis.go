package scenarios

import (
	"math"
	"slices"

	"dslsim/channel"
)

// A load is a line's bits per symbol: all of them, and those that the trellis code takes.
type load struct{ bits, trellis float64 }

const closingBits = 4 // end the code in each symbol

// add counts a tone.
func (l *load) add(bits float64) {
	l.bits += bits
	l.trellis += min(bits, 2) / 4 // half a bit on a tone, and a quarter on a tone of one bit
}

func loadOf(toneBits []float64) load {
	l := load{trellis: closingBits}
	for _, bits := range toneBits {
		l.add(bits)
	}
	return l
}

// bearerShare returns L over all bits. A line that carries next to nothing gets a half.
func (l load) bearerShare() float64 {
	if !(l.bits > 2*l.trellis) {
		return 0.5
	}
	return 1 - l.trellis/l.bits
}

// estimateLoads estimates each line's load at λ = 0, in a few passes over the model.
// From flat loading, all lines water-fill at once, until their shares are steady.
func estimateLoads(m *channel.Model) []load {
	const mostRounds, steady = 12, 5e-4
	users, power := len(m.Users), m.FlatPower()
	for v := range power {
		power[v] = min(power[v], m.Mask[v])
	}
	floor := m.Floors(power, 0)
	loads := loadsOf(m, power, floor)
	for range mostRounds {
		for i := range users {
			level := waterLevel(m.Column(floor, i), m.Column(m.Mask, i), m.Budget[i])
			for v := i; v < len(power); v += users {
				power[v] = max(0, min(level-floor[v], m.Mask[v]))
			}
		}
		floor = m.Floors(power, 0)
		before := loads
		loads = loadsOf(m, power, floor)
		if slices.EqualFunc(before, loads, func(a, b load) bool { return math.Abs(a.bearerShare()-b.bearerShare()) < steady }) {
			break
		}
	}
	return loads
}

func loadsOf(m *channel.Model, power, floor []float64) []load {
	loads := slices.Repeat([]load{{trellis: closingBits}}, len(m.Users))
	for v := range power {
		loads[v%len(loads)].add(m.Bits(power[v], floor[v]))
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
