package basis

import (
	"math"

	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

// maxRefinements limits iterative refinement. A basis that two steps do not bring
// within the tolerance is wrong, or too ill-conditioned for more to help.
const maxRefinements = 2

// Powers writes the basis's p and dp/dλ, which may be out of bounds. The system must be at its origin.
func (s *System) Powers(power, slope []float64) {
	s.eachPart(func(part, lo, hi int) {
		w := s.scratch[part]
		for k := lo; k < hi; k++ {
			base, on := k*s.users, s.basic(k)
			p, dp := power[base:base+s.users], slope[base:base+s.users]
			s.fixedPowers(k, p)
			clear(dp)
			if len(on) == 0 {
				continue
			}
			for c, l := range s.level[base:][:len(on)] {
				w.work[c], w.workSlope[c] = s.x[l].Value, s.x[l].Slope
			}
			first, end := s.basicRows(k)
			clear(w.col)
			clear(w.colSlope)
			vec.AddProductPairs(w.col[first:end], w.colSlope[first:end], s.tab[(base+first)*s.users:], s.users, 1, w.work[:len(on)], w.workSlope)
			for _, i := range on {
				c := s.constant[base+int(i)]
				p[i], dp[i] = c.Value+w.col[i], c.Slope+w.colSlope[i]
			}
		}
	})
}

// refine does one step of iterative refinement on a checked solution of the
// basis. It matters near a singular basis, and where a level is far above its powers.
func (s *System) refine(sol *kkt.Solution) {
	n := len(s.x)
	miss, level := mem.Make[float64](n), make([]float64, s.users)
	for i, u := range s.user {
		level[i] = math.NaN()
		if u.basic > 0 {
			miss[i] = -s.Spare(i).Value
		}
	}
	// correct moves the basic powers of a tone by W times a change in their levels.
	f := make([]float64, s.users)
	correct := func(k int, change func(i, unknown int) float64) {
		on := s.basic(k)
		for c, i := range on {
			f[c] = change(int(i), int(s.level[k*s.users+c]))
		}
		for c, i := range on {
			v := k*s.users + int(i)
			step := vec.Dot(s.row(v, len(on)), f[:len(on)])
			sol.Power[v] += step
			if extra := s.level[k*s.users+c]; extra != i {
				miss[extra] += step
			}
		}
	}
	for k := range s.tones {
		correct(k, func(i, _ int) float64 {
			top := sol.Floor[k*s.users+i] + sol.Power[k*s.users+i]
			if math.IsNaN(level[i]) {
				level[i] = top
			}
			return level[i] - top
		})
		for _, i := range s.basic(k) {
			miss[i] += sol.Power[k*s.users+int(i)]
		}
	}
	shift := mem.Make[float64](n)
	vec.AddProducts(shift, s.inverse, n, -1, miss)
	for k := range s.tones {
		correct(k, func(_, unknown int) float64 { return shift[unknown] })
	}
}

// Extract writes the basis's solution at the origin, and checks it against the model.
func (s *System) Extract(into *kkt.Solution) {
	s.extractWithin(into, make([]float64, s.users), maxRefinements)
}

// ExtractTidy is extract, but puts powers that are within rounding of a bound on it, where that costs no accuracy.
func (s *System) ExtractTidy(into *kkt.Solution) {
	s.extractWithin(into, s.snap(), 1)
	if !(into.Residual <= kkt.CleanTol) {
		s.Extract(into)
	}
}

// ExtractUnrefined is ExtractTidy without refinement or a second try: a quick test of a basis.
func (s *System) ExtractUnrefined(into *kkt.Solution) { s.extractWithin(into, s.snap(), 0) }

// snap returns the rounding error of each user's powers.
func (s *System) snap() []float64 {
	snap := make([]float64, s.users)
	for i, u := range s.user {
		snap[i] = num.TieTol * s.x[i].Size
		if u.basic == 1 {
			snap[i] = num.TieTol * s.Spare(i).Size
		}
	}
	return snap
}

func (s *System) extractWithin(into *kkt.Solution, snap []float64, refinements int) {
	s.Powers(into.Power, into.Slope)
	for round := 0; ; round++ {
		for i, u := range s.user {
			if u.basic == 1 {
				spare := s.Spare(i)
				into.Power[u.sole], into.Slope[u.sole] = spare.Value, spare.Slope
			}
			for v := i; s.m.BudgetAt(i, s.origin.Hi) == 0 && v < len(s.state); v += s.users {
				into.Power[v] = 0
			}
		}
		into.Check(s.m, s.origin, snap)
		if into.Residual <= kkt.CleanTol || round == refinements {
			return
		}
		s.refine(into)
	}
}
