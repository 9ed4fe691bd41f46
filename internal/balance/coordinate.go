package balance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
)

// A coordinator maximises weighted sums of rates.
type coordinator struct {
	ctx context.Context
	m   *channel.Model
	osb *osb // nil if there are too many lines
	// known are the other methods' points. The ascent starts from the best of
	// them, since a line never reclaims a tone on which another has drowned it.
	known []Point
}

// spectrum returns the best local optimum reached from the best known point,
// from a whisper on every tone, and from the whole-bit optimum.
func (c *coordinator) spectrum(weights []float64) (best []float64, err error) {
	weights = floats.ScaleTo(make([]float64, len(weights)), 1/slices.Max(weights), weights)
	known := slices.MaxFunc(c.known, func(a, b Point) int { return cmp.Compare(floats.Dot(weights, a.Bits), floats.Dot(weights, b.Bits)) })
	best, most := known.spectrum, floats.Dot(weights, known.Bits)
	whisper := flat(c.m)
	for v, noise := range c.m.Noise {
		whisper[v] = min(whisper[v], noise)
	}
	starts := [][]float64{slices.Clone(best), whisper}
	if c.osb != nil {
		starts = append(starts, c.osb.spectrum(weights))
	}
	for _, power := range starts {
		value, err := ascend(c.ctx, c.m, weights, power)
		if err != nil {
			return nil, err
		}
		if value > most {
			best, most = power, value
		}
	}
	return best, nil
}

// fair returns the spectrum with the largest product of rates that it finds.
// At that optimum each line's weight is the reciprocal of its rate, so it iterates toward those weights.
func (c *coordinator) fair() ([]float64, error) {
	const rounds, silent = 6, 1e-9
	logProduct := func(bits []float64) (sum float64) {
		for _, b := range bits {
			sum += math.Log(b + silent)
		}
		return sum
	}
	start := slices.MaxFunc(c.known, func(a, b Point) int { return cmp.Compare(logProduct(a.Bits), logProduct(b.Bits)) })
	best, most, expected := start.spectrum, logProduct(start.Bits), slices.Clone(start.Bits)
	for round := range rounds {
		weights := make([]float64, len(expected))
		for i, bits := range expected {
			weights[i] = 1 / (bits + 1e-3*slices.Max(expected) + silent)
		}
		power, err := c.spectrum(weights)
		if err != nil {
			return nil, err
		}
		bits, _ := c.m.BitsPerSymbol(power, c.m.Floors(power, 0))
		if logProduct(bits) > most {
			best, most = power, logProduct(bits)
		}
		for i, b := range bits {
			expected[i] += (b - expected[i]) / float64(round+2)
		}
	}
	return best, nil
}
