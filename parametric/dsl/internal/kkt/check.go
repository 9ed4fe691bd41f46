package kkt

import (
	"math"

	"dslsim/channel"
	"dslsim/internal/mem"
	"dslsim/internal/par"
	"dslsim/parametric/dsl/internal/num"
)

// A Solution is an allocation, with what Check derives from it. Slices per tone and user are laid out as in [channel.Model].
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

// NewSolution returns room for a solution of the model.
func NewSolution(m *channel.Model) *Solution {
	n := len(m.Noise)
	return &Solution{
		Power: mem.Make[float64](n), Slope: mem.Make[float64](n), Floor: mem.Make[float64](n),
		State: make([]State, n), Level: make([]float64, len(m.Users)),
	}
}

// Check puts the powers within their bounds (and on them, if within snap), and sets the floors, states,
// levels and residual. It uses nothing but the model and the powers.
func (sol *Solution) Check(m *channel.Model, at num.Wide, snap []float64) {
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
			m.ToneFloors(sol.Floor[base:base+users], k, sol.Power[base:base+users], at.Hi)
			for i := range extents {
				v, e := base+i, &extents[i]
				p := sol.Power[v]
				sol.Floor[v] += at.Lo * m.DeltaNoise[v]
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
	sol.Lambda, sol.Residual = at.Hi, 0
	for i := range users {
		e := parts[i]
		for n := users + i; n < len(parts); n += users {
			e = extent{e.total + parts[n].total, max(e.filled, parts[n].filled), min(e.open, parts[n].open)}
		}
		budget, size := m.BudgetAt(i, at.Hi), m.Budget[i]+math.Abs(at.Hi*m.DeltaBudget[i])
		if miss := e.total - budget; !(miss <= 0) || miss < 0 && !math.IsInf(e.open, 1) {
			sol.Residual = max(sol.Residual, math.Abs(miss)/size)
		}
		if e.filled > e.open {
			sol.Residual = max(sol.Residual, (e.filled-e.open)/e.filled)
		}
		sol.Level[i] = e.filled
		if e.total == 0 && !math.IsInf(e.open, 1) {
			sol.Level[i] = e.open
		}
	}
}

// LargestMove returns the variable whose power differs most from the solution's,
// or -1 if none differs by tol of its water level. A smaller difference is
// within what the equilibrium conditions can tell apart.
func LargestMove(power []float64, from *Solution, tol float64) int {
	best := -1
	for v, p := range power {
		if move := math.Abs(p-from.Power[v]) / from.Level[v%len(from.Level)]; move > tol {
			best, tol = v, move
		}
	}
	return best
}
