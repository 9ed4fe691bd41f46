package advise

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// tracedCouplings is the tones × lines² up to which a binder is small: its advice follows the path, as a run does.
const tracedCouplings = 3e5

func (c *Case) small() bool { return len(c.Scenario.Model.Crosstalk) <= tracedCouplings }

// trained reports whether a line trains to a maximum margin when the scenario is read, and trains whether any does.
func (c *Case) trained(i int) bool {
	return c.Scenario.Binder != nil && !math.IsInf(c.Scenario.MaxMarginDB[i], 1)
}
func (c *Case) trains() bool { return c.where(c.trained) != nil }

// keepsModel reports whether a change is not worth reading, since the binder is large and its model stays as it is.
func (c *Case) keepsModel(x change) bool { return x.lever == SoldRate && !c.trains() && !c.small() }

// A trial is a change that has been solved.
type trial struct {
	set      []scenarios.Setting
	mbps     []float64
	protects []int
}

// bestOf returns the best of one lever's changes, or nil. Unsolved says that the path of one ended early.
func (c *Case) bestOf(ctx context.Context, changes []change) (best *Advice, unsolved bool, err error) {
	for _, x := range changes {
		a, err := c.try(ctx, x, best)
		var stop *dsl.StopError
		switch {
		case ctx.Err() != nil:
			return nil, false, ctx.Err()
		case errors.As(err, &stop):
			unsolved = true
		case err != nil:
			return nil, false, fmt.Errorf("trying the lever %s: %w; --no-remedies leaves the advice out", x.lever, err)
		case a != nil:
			best = a
		}
	}
	return best, unsolved, nil
}

// try returns the advice that a change gives, if that is better than the best so far.
func (c *Case) try(ctx context.Context, x change, best *Advice) (*Advice, error) {
	var t trial
	better := func() *Advice {
		if a := c.judge(x, t); a != nil && (best == nil || c.compare(*a, *best) < 0) {
			return a
		}
		return nil
	}
	if c.keepsModel(x) {
		t.set = x.forms[0]
		for _, l := range c.Lines {
			t.mbps = append(t.mbps, l.Mbps)
		}
		return better(), nil
	}
	s, set := c.read(ctx, x)
	if s == nil {
		return nil, nil
	}
	t.set, t.protects = set, c.protected(s)
	// Water-filling at λ is quick. Where there may be several equilibria, only the path says which one the lines reach.
	sol, err := dsl.Settle(ctx, s.Model, c.Lambda, nil)
	if err == nil {
		t.mbps = NetRates(s.Model, sol)
		if a := better(); a == nil || !c.small() && !c.Jumps || s.Model.Structure().Definite {
			return a, nil
		}
	}
	if sol, err = Follow(ctx, s.Model, c.Lambda); err != nil {
		return nil, err
	}
	t.mbps = NetRates(s.Model, sol)
	return better(), nil
}

// Follow returns the equilibrium that the path from 0 reaches at λ.
func Follow(ctx context.Context, m *channel.Model, lambda float64) (*dsl.Solution, error) {
	p, err := dsl.Trace(ctx, m, min(0, lambda), max(0, lambda), nil)
	if err != nil {
		return nil, err
	}
	return p.At(lambda)
}

// NetRates returns each line's net rate in a solution.
func NetRates(m *channel.Model, sol *dsl.Solution) []float64 {
	rates, _ := m.BitsPerSymbol(sol.Power, sol.Floor)
	for i, bits := range rates {
		rates[i] = m.NetMbps(i, bits)
	}
	return rates
}

// read returns the scenario with the first form of a change that does what is meant, or nil.
func (c *Case) read(ctx context.Context, x change) (*scenarios.Scenario, []scenarios.Setting) {
	for _, set := range x.forms {
		s, err := c.Scenario.With(ctx, set...)
		if err != nil || !c.sameQuestion(s) || x.doubts(s) > x.doubts(c.Scenario) {
			continue
		}
		if x.took == nil || !slices.ContainsFunc(x.lines, func(i int) bool { return !x.took(s, i) }) {
			return s, set
		}
	}
	return nil, nil
}

// sameQuestion reports whether a changed scenario has the same lines, and the same λ to survive. A λ that is written in dB can move.
func (c *Case) sameQuestion(s *scenarios.Scenario) bool {
	const sameLambda = 1e-9 // relative
	was, is := c.Scenario.Remedy.Lambda, s.Remedy.Lambda
	if math.IsNaN(was) {
		was, is = c.Scenario.To, s.To
	}
	low, high := s.Model.Domain()
	return slices.Equal(s.Model.Users, c.Scenario.Model.Users) && low <= c.Lambda && c.Lambda <= high &&
		(is == was || math.Abs(is-was) <= sameLambda*math.Abs(was))
}

// doubts counts the warnings that a key does nothing, or that training does not settle. A key that is only overridden is no doubt,
// and neither is one that a new kind of protection leaves behind.
func (x change) doubts(s *scenarios.Scenario) (count int) {
	for _, w := range s.Warnings {
		overridden := x.lever == Protection || strings.Contains(w, "wins over it") || strings.Contains(w, "names its own cable")
		if strings.Contains(w, "has no effect") && !overridden || strings.Contains(w, "training does not settle") {
			count++
		}
	}
	return count
}
