package dsl

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/root"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/bounds"
	"dslsim/parametric/dsl/internal/envelope"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/record"
	"dslsim/parametric/dsl/internal/walk"
)

// A Base is an equilibrium at λ = 0, kept in factored form so that budgets can be raised from it.
type Base struct {
	Solution *Solution

	s       *basis.System
	patient bool
	// spent holds the systems of clones that have been raised. Fresh memory costs more than the copy into it.
	spent *par.Pool[*basis.System]
}

// NewBase solves a model at λ = 0, as [Solve] does from silence.
func NewBase(ctx context.Context, m *channel.Model) (*Base, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	b := &Base{s: basis.New(m), patient: !m.Structure().Definite, spent: &par.Pool[*basis.System]{New: func() *basis.System { return nil }}}
	sol, err := walk.Solve(ctx, b.s, 0, nil, b.patient)
	if err != nil {
		return nil, err
	}
	b.Solution = published(sol)
	return b, nil
}

// Clone returns a base that can be raised apart from this one. It may be called concurrently.
func (b *Base) Clone() *Base { return &Base{b.Solution, b.s.Clone(b.spent.Get()), b.patient, b.spent} }

// A Climb is what raising the budgets does for the users with targets.
type Climb struct {
	// Crossings holds, per user, the first λ at which its bits per symbol are above its target, or NaN.
	Crossings []float64
	// Stop is nil unless the path ended early. A user without a crossing may then have one beyond that.
	Stop *StopError
	// End is the equilibrium at the end of the range. It is nil if the search did not need to go so far.
	End *Solution
	// Restarts counts the gaps in the path, as [Path.Restarts] lists them.
	Restarts int
}

// Raise gives the same crossings as [Trace] from 0 to an end, followed by [Path.FirstAbove]. But it stops tracing once every
// user with a target has either passed it, or is proved never to. The model may differ from the base's only in its
// masks and in DeltaBudget, which may not be negative, and its noise must not change with λ. Raise uses the base up.
func (b *Base) Raise(ctx context.Context, m *channel.Model, end float64, targets []float64) (Climb, error) {
	if slices.Min(m.DeltaBudget) < 0 || slices.ContainsFunc(m.DeltaNoise, func(x float64) bool { return x != 0 }) || !(end > 0 && end < math.Inf(1)) {
		return Climb{}, errors.New("raising needs a finite range over which budgets only rise, and the noise stays")
	}
	c := &climber{ctx: ctx, m: m, end: end, s: b.s, patient: b.patient, power: b.Solution.Power, floor: b.Solution.Floor}
	c.Crossings = slices.Repeat([]float64{math.NaN()}, len(targets))
	for i, bits := range targets {
		if !math.IsNaN(bits) {
			c.open = append(c.open, bounds.Goal{User: i, Bits: bits, Gain: 1})
		}
	}
	c.states = slices.Clone(b.s.States())
	if !slices.Equal(m.Mask, b.s.Model().Mask) {
		if err := c.settle(m, nil); err != nil {
			return Climb{}, err
		}
	}
	b.s = nil
	defer b.spent.Put(c.s)
	c.prove(0)
	c.dropProved()
	for len(c.open) > 0 && c.at < end && c.Stop == nil {
		if err := c.leg(); err != nil {
			return Climb{}, err
		}
	}
	return c.Climb, nil
}

// A climber traces the path in legs, each on a model whose λ = 0 is where the last one ended.
type climber struct {
	Climb
	ctx     context.Context
	m       *channel.Model
	end     float64
	s       *basis.System
	patient bool
	open    []bounds.Goal // not yet passed, nor proved out of reach before the present leg

	at           float64 // the λ reached,
	states       []kkt.State
	power, floor []float64 // and the equilibrium there, or at the last checkpoint

	envelope *envelope.Envelope
	tried    float64 // 1 + λ at the last try of a proof
	proved   []int   // users that cannot pass their targets beyond some checkpoint of the present leg
}

// These affect the speed, but not the answer.
const (
	// legLevels bounds a leg's memory: it ends at the first checkpoint after so many recorded water levels.
	legLevels = 4e6
	// aimPast is how far beyond a predicted crossing a leg aims, as a factor on 1 + λ.
	aimPast = 1.03
	// proofSpacing is the factor by which 1 + λ must grow between two tries of a proof. It is 0.2 dB.
	proofSpacing = 1.047
	// A try goes on while a round closes worthwhileRound of the gap between some user's bound and its target.
	mostRounds      = 12
	worthwhileRound = 0.25
)

// settle finds the equilibrium of a model at λ = 0 from the given powers, or from silence.
func (c *climber) settle(m *channel.Model, start []float64) error {
	c.s.SetModel(m)
	sol, err := walk.Solve(c.ctx, c.s, 0, start, c.patient)
	if err == nil {
		c.states, c.power, c.floor = append(c.states[:0], c.s.States()...), sol.Power, sol.Floor
	}
	return err
}

// leg traces on from the λ reached, and searches what it traced.
func (c *climber) leg() error {
	m := *c.m
	m.Budget = c.budgetsAt(c.at)
	to := c.aim()
	plan := walk.Plan{To: to - c.at, Enough: c.enough}
	c.s.StartOver(&m, c.states)
	result, stop := walk.Follow(c.ctx, c.s, plan)
	if stop != nil && result.Last == nil && c.settle(&m, c.power) == nil { // the basis did not survive the rounding of the new budgets
		result, stop = walk.Follow(c.ctx, c.s, plan)
	}
	if err := c.ctx.Err(); err != nil {
		return err
	}
	c.states, c.Restarts = append(c.states[:0], c.s.States()...), c.Restarts+len(result.Restarts)
	reached := result.Leg.End()
	c.s.SetModel(&m)
	if recorded := record.Join(nil, result.Leg, 0, reached); recorded != nil {
		if err := c.search(&Path{Model: &m, recorded: recorded, s: c.s}); err != nil {
			return err
		}
	}
	if stop != nil {
		c.Stop = &StopError{c.at + reached, stop}
		return nil
	}
	c.power, c.floor = result.Last.Power, result.Last.Floor
	c.at += reached
	if reached == plan.To {
		c.at = to
	}
	if c.at == c.end {
		c.End = published(result.Last)
		c.End.Lambda = c.end
	}
	c.prove(c.at)
	c.dropProved()
	return nil
}

// search looks for the open crossings on one leg.
func (c *climber) search(leg *Path) error {
	crossings, err := leg.search(c.ctx, c.open, bounds.Above)
	if err != nil {
		return fmt.Errorf("beyond λ = %g: %w", c.at, err)
	}
	for n, goal := range c.open {
		c.Crossings[goal.User] = c.at + crossings[n]
	}
	c.open = slices.DeleteFunc(c.open, func(g bounds.Goal) bool { return !math.IsNaN(c.Crossings[g.User]) })
	return nil
}

func (c *climber) dropProved() {
	c.open = slices.DeleteFunc(c.open, func(g bounds.Goal) bool { return slices.Contains(c.proved, g.User) })
}

func (c *climber) budgetsAt(lambda float64) []float64 {
	budgets := make([]float64, len(c.m.Users))
	for i := range budgets {
		budgets[i] = c.m.BudgetAt(i, lambda)
	}
	return budgets
}

// aim returns where the next leg is to end. If only the one open user is raised, that
// is a little past where it would meet its target if its floors stayed as they are.
func (c *climber) aim() float64 {
	m, goal := c.m, c.open[0]
	for i, step := range m.DeltaBudget {
		if (step > 0) != (i == goal.User) || len(c.open) > 1 {
			return c.end
		}
	}
	const logTol, firstLogStep = 1e-3, 1
	floor, mask, ratios := m.Column(c.floor, goal.User), m.Column(m.Mask, goal.User), make([]float64, len(m.Tones))
	var spent float64
	surplus := func(level float64) float64 {
		spent = 0
		for k, f := range floor {
			ratios[k] = 0
			if p := min(mask[k], level-f); p > 0 {
				ratios[k], spent = p/f, spent+p
			}
		}
		return m.RatioBits(ratios, 1) - goal.Bits
	}
	b, found := root.LogLevel(surplus, math.Log(m.BudgetAt(goal.User, c.at)/float64(len(floor))), firstLogStep, logTol)
	if !found {
		return c.end
	}
	surplus(math.Exp(b.Other.X))
	predicted := (spent - m.Budget[goal.User]) / m.DeltaBudget[goal.User]
	return min(c.end, aimPast*(1+max(c.at, predicted))-1)
}

// enough reports whether a leg can end at a checkpoint, after so many pieces.
func (c *climber) enough(sol *kkt.Solution, pieces int) bool {
	c.power, c.floor = sol.Power, sol.Floor
	c.prove(c.at + sol.Lambda)
	undecided := func(g bounds.Goal) bool {
		return !slices.Contains(c.proved, g.User) && envelope.Bits(c.m, g.User, sol.Power, sol.Floor) <= g.Bits
	}
	return pieces*len(c.m.Users) > legLevels || !slices.ContainsFunc(c.open, undecided)
}

// prove tries to show that open users stay short of their targets from λ on.
func (c *climber) prove(lambda float64) {
	if 1+lambda < proofSpacing*c.tried || lambda >= c.end {
		return
	}
	// The bound cannot be less than what the whole mask would carry over the present floors.
	goals := slices.DeleteFunc(slices.Clone(c.open), func(g bounds.Goal) bool {
		return slices.Contains(c.proved, g.User) || envelope.Bits(c.m, g.User, c.m.Mask, c.floor) >= g.Bits
	})
	if len(goals) == 0 {
		return
	}
	c.tried = 1 + lambda
	if c.envelope == nil {
		c.envelope = envelope.New(c.m, c.end)
	}
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(c.m.Users))
	for round, closing := 0, true; closing && round < mostRounds; round++ {
		c.envelope.Tighten(c.budgetsAt(lambda))
		closing = false
		goals = slices.DeleteFunc(goals, func(g bounds.Goal) bool {
			gap := c.envelope.MostBits(g.User) - g.Bits
			if gap < 0 {
				c.proved = append(c.proved, g.User)
				return true
			}
			closing, gaps[g.User] = closing || gap < (1-worthwhileRound)*gaps[g.User], gap
			return false
		})
	}
}
