package dsl

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/internal/mem"
	"dslsim/internal/par"
)

// A Solution is a checked equilibrium. Slices per tone and user are laid out as in [channel.Model].
type Solution struct {
	Lambda float64
	Power  []float64
	// Slope is dp/dλ; at a transition, toward larger λ unless the path ends there.
	Slope []float64
	Floor []float64 // normalised noise and crosstalk
	State []State
	// Level is μ per user. Where no tone is On, a range of levels fits; this is
	// the highest filled tone, or the lowest floor for a user with no power.
	Level []float64
	// Residual is the worst relative error in the equilibrium conditions.
	Residual float64
}

func newSolution(m *channel.Model) *Solution {
	n := len(m.Noise)
	return &Solution{
		Power: mem.Make[float64](n), Slope: mem.Make[float64](n), Floor: mem.Make[float64](n),
		State: make([]State, n), Level: make([]float64, len(m.Users)),
	}
}

// powers writes the basis's p and dp/dλ, which may be out of bounds. The system must be at its origin.
func (s *system) powers(power, slope []float64) {
	s.eachPart(func(part, lo, hi int) {
		w := s.scratch[part]
		for k := lo; k < hi; k++ {
			base, n := k*s.users, int(s.count[k])
			for c, l := range s.level[base:][:n] {
				w.work[c], w.workSlope[c] = -s.x[l].value, -s.x[l].slope
			}
			p, dp := power[base:base+s.users], slope[base:base+s.users]
			for i, c := range s.constant[base : base+s.users] {
				p[i], dp[i] = c.value, c.slope
			}
			subtractProducts(p, s.tab[base*s.users:], s.users, w.work[:n])
			subtractProducts(dp, s.tab[base*s.users:], s.users, w.workSlope[:n])
			for i, state := range s.state[base : base+s.users] {
				if state != On {
					p[i], dp[i] = s.fixedPower(base+i), 0
				}
			}
		}
	})
}

// refine does one step of iterative refinement on a checked solution of the
// basis. It matters near a singular basis, and where a level is far above its powers.
func (s *system) refine(sol *Solution) {
	n := len(s.x)
	miss, level := mem.Make[float64](n), make([]float64, s.users)
	for i, u := range s.user {
		if level[i] = math.NaN(); u.basic > 0 {
			miss[i] = -s.spare(i).value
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
			step := floats.Dot(s.row(v, len(on)), f[:len(on)])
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
	subtractProducts(shift, s.inverse, n, miss)
	for k := range s.tones {
		correct(k, func(_, unknown int) float64 { return shift[unknown] })
	}
}

// extract writes the basis's solution at the origin, and checks it against the model.
func (s *system) extract(into *Solution) { s.extractWithin(into, make([]float64, s.users), 2) }

// extractTidy is extract, but puts powers that are within rounding of a bound on it, where that costs no accuracy.
func (s *system) extractTidy(into *Solution) {
	if s.extractWithin(into, s.snap(), 1); !(into.Residual <= checkTol/100) {
		s.extract(into)
	}
}

// snap returns the rounding error of each user's powers.
func (s *system) snap() []float64 {
	snap := make([]float64, s.users)
	for i, u := range s.user {
		if snap[i] = tieTol * s.x[i].size; u.basic == 1 {
			snap[i] = tieTol * s.spare(i).size
		}
	}
	return snap
}

func (s *system) extractWithin(into *Solution, snap []float64, refinements int) {
	s.powers(into.Power, into.Slope)
	for round := 0; ; round++ {
		for i, u := range s.user {
			if u.basic == 1 {
				spare := s.spare(i)
				into.Power[u.sole], into.Slope[u.sole] = spare.value, spare.slope
			}
			for v := i; s.m.BudgetAt(i, s.origin.hi) == 0 && v < len(s.state); v += s.users {
				into.Power[v] = 0
			}
		}
		if into.check(s.m, s.origin, snap); into.Residual <= checkTol/100 || round == refinements {
			return
		}
		s.refine(into)
	}
}

// check puts the powers within their bounds (and on them, if within snap), and sets the floors, states,
// levels and residual. It uses nothing but the model and the powers.
func (sol *Solution) check(m *channel.Model, at wide, snap []float64) {
	users := len(m.Users)
	// A user is at its optimum if no tone with power stands higher than a tone with room.
	type extent struct{ total, filled, open float64 }
	parts := make([]extent, par.Parts(len(m.Tones), users*users)*users)
	par.Ranges(len(m.Tones), users*users, func(part, lo, hi int) {
		extents := parts[part*users:][:users]
		for i := range extents {
			extents[i].open = math.Inf(1)
		}
		for k := lo; k < hi; k++ {
			base := k * users
			for i := range users {
				v := base + i
				switch p := sol.Power[v]; {
				case p <= snap[i] && p <= m.Mask[v]/2:
					sol.Power[v], sol.State[v] = 0, Off
				case p >= m.Mask[v]-snap[i]:
					sol.Power[v], sol.State[v] = m.Mask[v], Mask
				default:
					sol.State[v] = On
				}
			}
			m.ToneFloors(sol.Floor[base:base+users], k, sol.Power[base:base+users], at.hi)
			for i := range extents {
				v, e := base+i, &extents[i]
				p := sol.Power[v]
				sol.Floor[v] += at.lo * m.DeltaNoise[v]
				top := sol.Floor[v] + p
				e.total += p
				if p > 0 && top > e.filled {
					e.filled = top
				}
				if p < m.Mask[v] && top < e.open {
					e.open = top
				}
			}
		}
	})
	sol.Lambda, sol.Residual = at.hi, 0
	for i := range users {
		e := parts[i]
		for n := users + i; n < len(parts); n += users {
			e = extent{e.total + parts[n].total, max(e.filled, parts[n].filled), min(e.open, parts[n].open)}
		}
		budget, size := m.BudgetAt(i, at.hi), m.Budget[i]+math.Abs(at.hi*m.DeltaBudget[i])
		if miss := e.total - budget; !(miss <= 0) || miss < 0 && !math.IsInf(e.open, 1) {
			sol.Residual = max(sol.Residual, math.Abs(miss)/size)
		}
		if e.filled > e.open {
			sol.Residual = max(sol.Residual, (e.filled-e.open)/e.filled)
		}
		if sol.Level[i] = e.filled; e.total == 0 && !math.IsInf(e.open, 1) {
			sol.Level[i] = e.open
		}
	}
}

// objective returns φ and its derivatives at a solution of the current basis.
func (s *system) objective(sol *Solution) objective {
	var parts [par.MaxParts]objective
	s.eachPart(func(part, lo, hi int) {
		var o objective
		for k := lo; k < hi; k++ {
			for i := range s.users {
				v := k*s.users + i
				p, slope := sol.Power[v], s.m.DeltaNoise[v]
				o.value += p * (math.FMA(s.origin.hi, slope, s.m.Noise[v]) + sol.Floor[v] + p) / 2
				o.first += p * slope
				if s.state[v] == On {
					slope -= s.user[i].datumSlope
					o.second += slope * sol.Slope[v]
					o.secondSize += math.Abs(slope) * (math.Abs(sol.Slope[v]) + math.Abs(slope))
				}
			}
		}
		parts[part] = o
	})
	var o objective
	for _, p := range parts {
		o = objective{o.value + p.value, o.first + p.first, o.second + p.second, o.secondSize + p.secondSize}
	}
	for i, u := range s.user {
		if step := s.m.DeltaBudget[i]; u.basic > 0 {
			o.first += step * s.waterLevel(i).value
			o.second += step * (s.x[i].slope + 2*u.datumSlope)
			o.secondSize += math.Abs(step) * (s.x[i].slopeSize + 2*math.Abs(u.datumSlope))
		}
	}
	return o
}
