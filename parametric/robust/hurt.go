package robust

import (
	"math"

	"dslsim/parametric/dsl"
)

// A Hurt says where background noise at one line's receiver costs that line rate, at λ = 0, while all lines adapt.
// Losses are in net Mbit/s per dB, for a small rise. A negative loss is a gain.
type Hurt struct {
	// Loss has a value per tone, for a rise on that tone alone. Total is their sum, which is the loss for a rise on all tones.
	Loss  []float64
	Total float64
	// First and Last are indices into the model's Tones. They are the ends of the most sensitive stretch: the run of adjacent tones,
	// no more than a tenth as many as the line sends on, with the greatest loss. That is StretchLoss; if it is 0, no tone loses anything.
	First, Last int
	StretchLoss float64
}

const (
	// stretchesPerLine is how many of the longest stretches it takes to cover the tones on which a line sends.
	stretchesPerLine = 10
	// leastLossBits is the loss of a tone, in bits per symbol and dB, below which it is rounding error. A tone can lose about a third of a bit.
	leastLossBits = 1e-14
)

// Hurts returns where noise hurts each line. Nominal is the path's solution at λ = 0.
func Hurts(p *dsl.Path, nominal *dsl.Solution) ([]Hurt, error) {
	slopes, err := p.NoiseSlopes()
	if err != nil {
		return nil, err
	}
	m := p.Model
	hurts, bands := make([]Hurt, len(m.Users)), Bands(m)
	for i := range hurts {
		h, loaded := &hurts[i], 0
		h.Loss = make([]float64, len(m.Tones))
		for k := range h.Loss {
			v := k*len(hurts) + i
			if bits := -slopes[v] * math.Ln10 / 10; math.Abs(bits) >= leastLossBits {
				h.Loss[k] = m.NetMbps(i, bits)
				h.Total += h.Loss[k]
			}
			if nominal.Power[v] > 0 {
				loaded++
			}
		}
		h.findStretch(bands, max(1, loaded/stretchesPerLine))
	}
	return hurts, nil
}

// findStretch finds the run of at most width tones, within one band, with the greatest loss. Of equal runs it takes the lowest.
func (h *Hurt) findStretch(bands [][2]int, width int) {
	const same = 1 + 1e-9
	before := make([]float64, len(h.Loss)+1) // the loss on all lower tones
	for k, loss := range h.Loss {
		before[k+1] = before[k] + loss
	}
	for _, band := range bands {
		var starts []int // the candidates for the run's first tone, in rising order of before
		for last := band[0]; last <= band[1]; last++ {
			for len(starts) > 0 && before[starts[len(starts)-1]] >= before[last] {
				starts = starts[:len(starts)-1]
			}
			starts = append(starts, last)
			if starts[0] <= last-width {
				starts = starts[1:]
			}
			if loss := before[last+1] - before[starts[0]]; loss > same*h.StretchLoss {
				h.First, h.Last, h.StretchLoss = starts[0], last, loss
			}
		}
	}
}
