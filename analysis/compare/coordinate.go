package compare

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
	// them, since a line never reclaims a tone on which another's crosstalk has silenced it.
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

// silent is the bits below which a line counts as carrying nothing.
const silent = 1e-9

func logProduct(bits []float64) (sum float64) {
	for _, b := range bits {
		sum += math.Log(b + silent)
	}
	return sum
}

// weakestShare is the share of the best rate that is added to each, so that a silent line's weight stays finite.
const weakestShare = 1e-3

// fairWeights returns the weights at which given rates would have the largest product: their reciprocals.
func fairWeights(bits []float64) []float64 {
	weights := make([]float64, len(bits))
	for i, b := range bits {
		weights[i] = 1 / (b + weakestShare*slices.Max(bits) + silent)
	}
	return weights
}

// fair returns the spectrum with the largest product of rates that it finds. It is the method
// of Frank and Wolfe: each round optimises the fair weights, and moves a share of the tones that way.
func (c *coordinator) fair() ([]float64, error) {
	const rounds, shares = 6, 50 // the share is sought in steps of 1/shares
	best := slices.MaxFunc(c.known, func(a, b Point) int { return cmp.Compare(logProduct(a.Bits), logProduct(b.Bits)) })
	try := func(power []float64) []float64 {
		bits, _ := c.m.BitsPerSymbol(power, c.m.Floors(power, 0))
		if logProduct(bits) > logProduct(best.Bits) {
			best = Point{Bits: bits, spectrum: slices.Clone(power)}
		}
		return bits
	}
	polish := func(power []float64) error {
		_, err := ascend(c.ctx, c.m, fairWeights(try(power)), power)
		try(power)
		return err
	}
	expected := slices.Clone(best.Bits)
	for round := range rounds {
		if err := polish(deal(c.m, best)); err != nil {
			return nil, err
		}
		power, err := c.spectrum(fairWeights(expected))
		if err != nil {
			return nil, err
		}
		from, bits := best, try(power)
		share, most, mixed := 0.0, logProduct(from.Bits), make([]float64, len(bits))
		for n := 1.0; n < shares; n++ {
			floats.AddScaledTo(mixed, from.Bits, n/shares, floats.SubTo(mixed, bits, from.Bits))
			if logProduct(mixed) > most {
				share, most = n/shares, logProduct(mixed)
			}
		}
		if share > 0 {
			if err := polish(interleave(c.m, from.spectrum, power, share, round)); err != nil {
				return nil, err
			}
		}
		for i, b := range best.Bits {
			expected[i] = (b + expected[i] + (bits[i]-expected[i])/float64(round+2)) / 2
		}
	}
	return best.spectrum, nil
}
