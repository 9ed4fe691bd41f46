package robust

import (
	"context"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/parametric/dsl"
)

const (
	// beyondLast ends an infinite axis a quarter past the outermost transition, so that the last piece shows.
	beyondLast = 1.25
	// farRise is the λr of a 10 dB rise, from which a linear axis would crowd the first few dB.
	farRise = 9
	// lowestDB is where such an axis starts if the noise can fall further. A hundredth of the noise is then left.
	lowestDB = -20
	// noNoise is the share of the noise that counts as none, allowing for rounding at the end of the domain.
	noNoise = 1e-9
)

// A Scale is how λ is best laid along an axis: as dB of noise rise where it means that.
type Scale struct {
	// From and To are the finite stretch of λ to show.
	From, To float64
	// NoiseRise is r where the axis is the rise 1 + λr in dB, or 0 if it is λ itself.
	NoiseRise float64
	// Peak is true if that is the rise on the worst-hit tone, and false if it is that of all background noise.
	Peak bool
}

// NewScale returns the scale of a path. An infinite end is replaced by a λ beyond the last transition.
func NewScale(p *dsl.Path) Scale {
	s := Scale{From: p.From, To: p.To}
	first, last := 0.0, 0.0
	if n := len(p.Transitions); n > 0 {
		first, last = p.Transitions[0].Lambda, p.Transitions[n-1].Lambda
	}
	if math.IsInf(s.From, 0) {
		s.From = min(-1, beyondLast*first, 2*s.To)
	}
	if math.IsInf(s.To, 0) {
		s.To = max(1, beyondLast*last, 2*s.From)
	}
	// A dB axis cannot reach the end of all noise, but is worth more than that end if the noise also rises far.
	if far := ScaleOf(p.Model, 0, s.To); far.NoiseRise > 0 && far.NoiseRise*s.To >= farRise {
		s.From = max(s.From, (channel.FromDB(lowestDB)-1)/far.NoiseRise)
	}
	return ScaleOf(p.Model, s.From, s.To)
}

// ScaleOf returns the scale for a stretch of λ.
func ScaleOf(m *channel.Model, from, to float64) Scale {
	s := Scale{From: from, To: to, NoiseRise: m.CommonNoiseRise()}
	for _, peak := range m.Peaks() {
		if m.SpacingHz > 0 && (peak.Narrow || m.CommonNoiseRise() == 0) && peak.Rise > max(0, s.NoiseRise) {
			s.NoiseRise, s.Peak = peak.Rise, true
		}
	}
	// Where the noise falls to nothing, dB would stretch the axis without end.
	if min(s.From*s.NoiseRise, s.To*s.NoiseRise) < -1+noNoise {
		s.NoiseRise, s.Peak = 0, false
	}
	return s
}

// Position returns where λ lies on the axis.
func (s Scale) Position(lambda float64) float64 {
	if s.NoiseRise == 0 {
		return lambda
	}
	return channel.ToDB(1 + lambda*s.NoiseRise)
}

// Lambda returns the λ at a share of the way along the axis.
func (s Scale) Lambda(share float64) float64 {
	x := s.Position(s.From) + share*(s.Position(s.To)-s.Position(s.From))
	if s.NoiseRise != 0 {
		x = (channel.FromDB(x) - 1) / s.NoiseRise
	}
	if share <= 0 {
		return s.From
	} else if share >= 1 {
		return s.To
	}
	return max(s.From, min(s.To, x))
}

// A Sample is the path at one λ, for drawing. Slices are per user, except Power.
type Sample struct {
	Lambda float64
	// Bits are per symbol when all lines adapt, WholeBits the same with whole bits
	// per tone, and FrozenBits when all keep the powers of λ = 0.
	Bits, WholeBits, FrozenBits []float64
	Level                       []float64
	// SNRMarginDB is nil unless the sampling has the margins.
	SNRMarginDB []float64
	// Power is per user and then per tone, for every stride-th tone.
	Power []float32
}

// A Sampling says how to sample a path.
type Sampling struct {
	Scale Scale
	// Points is how many are evenly spaced on the scale. Stride thins the tones of each sample's Power.
	Points, Stride int
	// Margins, if not nil, has the targets for the SNR margins.
	Margins []Margin
}

// Samples is [Sampling.Take] without SNR margins.
func Samples(ctx context.Context, p *dsl.Path, nominal *dsl.Solution, scale Scale, n, stride int) ([]Sample, error) {
	return Sampling{Scale: scale, Points: n, Stride: stride}.Take(ctx, p, nominal)
}

// Take evaluates the path at the evenly spaced points, and at its transitions and jumps if there are no more of those.
func (how Sampling) Take(ctx context.Context, p *dsl.Path, nominal *dsl.Solution) ([]Sample, error) {
	scale, n, stride := how.Scale, how.Points, how.Stride
	m, users := p.Model, len(p.Model.Users)
	var lambdas []float64
	for j := range n {
		lambdas = append(lambdas, scale.Lambda(float64(j)/float64(n-1)))
	}
	if len(p.Transitions) <= n {
		for _, t := range p.Transitions {
			lambdas = append(lambdas, t.Lambda)
		}
		for _, jump := range p.Jumps {
			lambdas = append(lambdas, math.Nextafter(jump.Lambda, math.Copysign(math.Inf(1), jump.Lambda)))
		}
	}
	lambdas = slices.DeleteFunc(lambdas, func(lambda float64) bool { return lambda < scale.From })
	slices.Sort(lambdas)
	var samples []Sample
	frozen := make([]float64, len(nominal.Floor))
	err := p.Visit(ctx, slices.Compact(lambdas), func(sol *dsl.Solution) {
		s := Sample{Lambda: sol.Lambda, Level: slices.Clone(sol.Level), Power: make([]float32, 0, users*(len(m.Tones)/stride+1))}
		s.Bits, s.WholeBits = m.BitsPerSymbol(sol.Power, sol.Floor)
		if how.Margins != nil {
			s.SNRMarginDB = SNRMargins(m, sol, how.Margins)
		}
		for v, floor := range nominal.Floor {
			frozen[v] = floor + sol.Lambda*m.DeltaNoise[v]
		}
		s.FrozenBits, _ = m.BitsPerSymbol(nominal.Power, frozen)
		for i := range users {
			for k := 0; k < len(m.Tones); k += stride {
				s.Power = append(s.Power, float32(sol.Power[k*users+i]))
			}
		}
		samples = append(samples, s)
	})
	if err != nil {
		return nil, err
	}
	return samples, nil
}
