package basis

import (
	"math"

	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
)

// A Sample is a basis at some λ, with the water levels that solve it there and room for its powers.
type Sample struct {
	Lambda float64
	States []kkt.State
	Levels []float64
	Power  []float64
}

// FillSamples writes the powers of each sample from its levels, in one pass over the tones. They must be checked:
// they are wrong on shifted tones, and where a level is so high that they are lost in it.
// The factors are left on the last sample's basis, and their system must be rebuilt afterwards.
func FillSamples(s *Factors, samples []Sample) {
	s.driving = -1
	s.eachPart(func(part, lo, hi int) {
		for k := lo; k < hi; k++ {
			for n := range samples {
				samples[n].fillTone(s, k, s.scratch[part])
			}
		}
	})
}

// fillTone is FillSamples for one tone of one sample.
func (sample *Sample) fillTone(s *Factors, k int, w *scratch) {
	users, base := s.users, k*s.users
	s.retarget(k, sample.States[base:][:users], w)
	power, on := sample.Power[base:][:users], s.basic(k)
	someFixed := s.fixedPowers(k, power)
	if len(on) == 0 {
		return
	}
	first, end := s.basicRows(k)
	load, depth, basic := w.col, w.work[:len(on)], w.colSlope
	clear(load)
	clear(basic)
	if someFixed {
		vec.AddProducts(load[first:end], s.m.Matrix(k)[first*users:], users, 1, power)
	}
	for c, i := range on {
		v := base + int(i)
		depth[c] = sample.Levels[i] - math.FMA(sample.Lambda, s.m.DeltaNoise[v], s.m.Noise[v]) - load[i]
	}
	vec.AddProducts(basic[first:end], s.tab[(base+first)*users:], users, 1, depth)
	for _, i := range on {
		power[i] = basic[i]
	}
}
