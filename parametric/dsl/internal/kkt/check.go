package kkt

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/par"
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
	CheckAll(m, []Claim{{sol, at, snap}})
}

// A Claim is a solution with the other arguments of its [Solution.Check].
type Claim struct {
	Solution *Solution
	At       num.Wide
	Snap     []float64
}

// CheckAll checks several solutions in one pass over the model.
func CheckAll(m *channel.Model, claims []Claim) {
	users := len(m.Users)
	var parts [par.MaxParts][]extent // per claim and user
	par.Ranges(len(m.Tones), users*users, func(part, lo, hi int) {
		parts[part] = slices.Repeat([]extent{{open: math.Inf(1)}}, len(claims)*users)
		for k := lo; k < hi; k++ {
			for n, c := range claims {
				c.Solution.checkTone(m, k, c.At, c.Snap, parts[part][n*users:][:users])
			}
		}
	})
	extents := parts[0]
	for _, part := range parts[1:] {
		for i, e := range part {
			extents[i] = extent{extents[i].total + e.total, max(extents[i].filled, e.filled), min(extents[i].open, e.open)}
		}
	}
	for n, c := range claims {
		c.Solution.judge(m, c.At, extents[n*users:][:users])
	}
}

// judge sets the levels and the residual from the users' extents over all tones.
func (sol *Solution) judge(m *channel.Model, at num.Wide, extents []extent) {
	sol.Lambda, sol.Residual = at.Hi, 0
	for i, e := range extents {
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

// An extent sums up one user's tones: its total power, the highest tone with power, and the lowest
// with room. The user is at its optimum if no tone with power stands higher than a tone with room.
type extent struct{ total, filled, open float64 }

// checkTone does Check's work on the k-th tone, and adds it to the users' extents.
func (sol *Solution) checkTone(m *channel.Model, k int, at num.Wide, snap []float64, extents []extent) {
	n := len(extents)
	power, floor, state := sol.Power[k*n:][:n], sol.Floor[k*n:][:n], sol.State[k*n:][:n]
	mask, change := m.Mask[k*n:][:n], m.DeltaNoise[k*n:][:n]
	for i, within := range snap[:n] {
		switch p := power[i]; {
		case p <= within && p <= mask[i]/2:
			power[i], state[i] = 0, Off
		case p >= mask[i]-within:
			power[i], state[i] = mask[i], Mask
		default:
			state[i] = On
		}
	}
	m.ToneFloors(floor, k, power, at.Hi)
	for i, p := range power {
		e := &extents[i]
		floor[i] += at.Lo * change[i]
		top := floor[i] + p
		e.total += p
		if p > 0 && top > e.filled {
			e.filled = top
		}
		if p < mask[i] && top < e.open {
			e.open = top
		}
	}
}

// LargestMove returns the variable whose power differs most from the solution's,
// or -1 if none differs by tol of its water level. A smaller difference is
// within what the equilibrium conditions can tell apart.
func LargestMove(power []float64, from *Solution, tol float64) int {
	best := -1
	for base := 0; base < len(power); base += len(from.Level) {
		for i, level := range from.Level {
			if move := math.Abs(power[base+i]-from.Power[base+i]) / level; move > tol {
				best, tol = base+i, move
			}
		}
	}
	return best
}
