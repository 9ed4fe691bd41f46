// Package envelope bounds every equilibrium of a model whose budgets only rise, without tracing it.
//
// A user's power is its water level less its floor, cut to its mask. Lower bounds on the others' powers
// bound its floors from below, and so its level too. Upper bounds on them bound its floors from above.
// Together these bound its power from below, and in the same way from above. Starting from 0 and the
// masks, each such round tightens bounds that hold in all equilibria, however many there are.
package envelope

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/root"
	"dslsim/internal/numeric/vec"
)

const (
	// slack widens each bound by far more than its rounding error.
	slack = 1e-9
	// Levels are bracketed by their natural logarithms, to logLevelTol. The safe end is taken, so this affects only tightness.
	logLevelTol, firstLogStep = 1e-4, 0.05
	// levelCost is roughly the operations per tone in bracketing one level.
	levelCost = 30
)

// An Envelope holds, per tone and user, bounds on the powers and floors at all λ from some value on.
// The model's noise must not change with λ, and no budget may fall.
type Envelope struct {
	m         *channel.Model
	low, high side
}

// A side is the lower or the upper bounds.
type side struct {
	power, floor []float64
	budget       []float64 // per user
	logLevel     []float64 // per user, the last found, as a guess for the next
	stale        bool      // the floors are older than the powers
}

// New returns the widest envelope of the equilibria with λ up to an end.
func New(m *channel.Model, end float64) *Envelope {
	e := &Envelope{m: m}
	for _, s := range []*side{&e.low, &e.high} {
		*s = side{mem.Make[float64](len(m.Mask)), mem.Make[float64](len(m.Mask)), slices.Clone(m.Budget), make([]float64, len(m.Users)), true}
		for i, budget := range m.Budget {
			s.logLevel[i] = math.Log(budget / float64(len(m.Tones)))
		}
	}
	for i := range m.Users {
		e.high.budget[i] = m.BudgetAt(i, end)
	}
	for v, mask := range m.Mask {
		e.high.power[v] = min(mask, e.high.budget[v%len(m.Users)])
	}
	return e
}

// Tighten does one round for the equilibria with at least the given budgets. These may only rise from call to call.
func (e *Envelope) Tighten(budgets []float64) {
	copy(e.low.budget, budgets)
	e.refresh(&e.low)
	e.refresh(&e.high)
	users, lowered := len(e.m.Users), make([]bool, len(e.m.Users))
	par.Ranges(users, levelCost*len(e.m.Tones), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			lowered[i] = e.tightenUser(i)
		}
	})
	e.low.stale, e.high.stale = true, slices.Contains(lowered, true)
}

func (e *Envelope) refresh(s *side) {
	users := len(e.m.Users)
	if s.stale {
		par.Ranges(len(e.m.Tones), users*users, func(_, lo, hi int) {
			for k := lo; k < hi; k++ {
				e.m.ToneFloors(s.floor[k*users:(k+1)*users], k, s.power[k*users:(k+1)*users], 0)
			}
		})
	}
	s.stale = false
}

// tightenUser reports whether it lowered any upper bound.
func (e *Envelope) tightenUser(i int) (lowered bool) {
	m := e.m
	mask, lowFloor, highFloor := m.Column(m.Mask, i), m.Column(e.low.floor, i), m.Column(e.high.floor, i)
	lowLevel, _ := e.low.level(i, lowFloor, mask, 1-slack)
	_, highLevel := e.high.level(i, highFloor, mask, 1+slack)
	for k := range mask {
		v := k*len(m.Users) + i
		if least := lowLevel*(1-slack) - highFloor[k]; least > e.low.power[v] {
			e.low.power[v] = min(mask[k], least)
		}
		if most := highLevel*(1+slack) - lowFloor[k]; most < e.high.power[v] && e.high.power[v] > 0 {
			e.high.power[v], lowered = max(0, most), true
		}
	}
	return lowered
}

// level returns a level at which the tones take less than a share of the user's
// budget, and one at which they take at least that. Both are +Inf if the masks cannot hold it.
func (s *side) level(i int, floor, mask []float64, share float64) (below, above float64) {
	budget := share * s.budget[i]
	if floats.Sum(mask) < budget {
		return math.Inf(1), math.Inf(1)
	}
	b, found := root.LogLevel(func(level float64) float64 {
		spent, _ := vec.Fill(floor, mask, 0, level)
		return spent - budget
	}, s.logLevel[i], firstLogStep, logLevelTol)
	if !found {
		return 0, math.Inf(1)
	}
	s.logLevel[i] = b.Other.X
	return math.Exp(b.Negative.X), math.Exp(b.Other.X)
}

// MostBits returns a bound that the user's bits per symbol do not pass in any of the equilibria.
func (e *Envelope) MostBits(user int) float64 {
	e.refresh(&e.low)
	return (1 + slack) * Bits(e.m, user, e.high.power, e.low.floor)
}

// Bits returns a user's bits per symbol with the given powers and floors.
func Bits(m *channel.Model, user int, power, floor []float64) float64 {
	ratios := make([]float64, 0, len(m.Tones))
	for v := user; v < len(power); v += len(m.Users) {
		if power[v] > 0 {
			ratios = append(ratios, power[v]/floor[v])
		}
	}
	return m.RatioBits(ratios, 1)
}
