package basis

import (
	"math"

	"dslsim/internal/numeric/par"
	"dslsim/parametric/dsl/internal/kkt"
)

// Objective is φ with its derivatives at some λ.
type Objective struct {
	Value, First, Second float64
	SecondSize           float64 // of the terms in second
}

// Advance moves the point of expansion by a step in λ.
func (o *Objective) Advance(step float64) {
	o.Value += step * (o.First + step*o.Second/2)
	o.First += step * o.Second
}

// Bend changes the second derivative, as a pivot does.
func (o *Objective) Bend(by float64) {
	o.Second += by
	o.SecondSize += math.Abs(by)
}

// Objective returns φ and its derivatives at a solution of the current basis.
func (s *System) Objective(sol *kkt.Solution) Objective {
	var parts [par.MaxParts]Objective
	s.eachPart(func(part, lo, hi int) {
		var o Objective
		for k := lo; k < hi; k++ {
			for i := range s.users {
				v := k*s.users + i
				p, slope := sol.Power[v], s.m.DeltaNoise[v]
				o.Value += p * (math.FMA(s.origin.Hi, slope, s.m.Noise[v]) + sol.Floor[v] + p) / 2
				o.First += p * slope
				if s.state[v] == kkt.On {
					slope -= s.user[i].referenceSlope
					o.Second += slope * sol.Slope[v]
					o.SecondSize += math.Abs(slope) * (math.Abs(sol.Slope[v]) + math.Abs(slope))
				}
			}
		}
		parts[part] = o
	})
	var o Objective
	for _, p := range parts {
		o = Objective{o.Value + p.Value, o.First + p.First, o.Second + p.Second, o.SecondSize + p.SecondSize}
	}
	for i, u := range s.user {
		if step := s.m.DeltaBudget[i]; u.basic > 0 {
			o.First += step * s.WaterLevel(i).Value
			o.Second += step * (s.x[i].Slope + 2*u.referenceSlope)
			o.SecondSize += math.Abs(step) * (s.x[i].SlopeSize + 2*math.Abs(u.referenceSlope))
		}
	}
	return o
}
