package dsl

import (
	"context"
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
)

// Options adjusts [Trace]. The zero value and nil are the defaults.
type Options struct {
	// Progress, if not nil, is called now and then with the λ reached.
	Progress func(lambda float64)
	// Start, if not nil, is called with the equilibrium at λ = 0 before the path is followed. It must not change it.
	Start func(*Solution)
}

// A StopError says that the path could not be continued beyond Lambda.
type StopError struct {
	Lambda float64
	Cause  error
}

func (e *StopError) Error() string {
	return fmt.Sprintf("the trace stopped at λ = %.12g: %v", e.Lambda, e.Cause)
}

func (e *StopError) Unwrap() error { return e.Cause }

// Trace follows the equilibrium from λ = 0 over the range [from, to], whose ends
// may be infinite. The range is cut to the model's domain.
//
// If the path cannot be continued, Trace returns the verified part together
// with a [*StopError]. The path keeps the model, which must not change afterwards.
func Trace(ctx context.Context, m *channel.Model, from, to float64, opt *Options) (*Path, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	low, high := m.Domain()
	if !(max(from, low) <= min(to, high)) || math.IsInf(from, 1) || math.IsInf(to, -1) {
		return nil, fmt.Errorf("the range [%g, %g] has no λ in [%g, %g], where budgets and noises are nonnegative", from, to, low, high)
	}
	p := &Path{Model: m, From: max(from, low), To: min(to, high), Structure: m.Structure(), s: newSystem(m)}
	nominal, err := p.s.settle(ctx, 0, nil, !p.Structure.Definite)
	if err != nil {
		return nil, fmt.Errorf("at λ = 0: %w", err)
	}
	if opt != nil && opt.Start != nil {
		opt.Start(nominal)
	}
	start := slices.Clone(p.s.state)
	var left, right *record
	var stop error
	leg := func(sign, end float64) (*record, error) {
		p.s.m, p.s.origin, p.s.t = m, wide{}, 0
		if sign < 0 {
			p.s.m = m.Reversed()
		}
		p.s.setBasis(start)
		t := newTracer(ctx, p.s, sign*end, p.Structure.QP)
		if opt != nil && opt.Progress != nil {
			t.progress = func(lambda float64) { opt.Progress(sign * lambda) }
		}
		if p.From < 0 {
			nominal = nil // the system is no longer as settle left it
		}
		err := t.run(nominal)
		if sign > 0 && err == nil {
			p.keep(t.rec, nominal, t.good.solution)
		}
		p.s.m, p.s.held, p.Residual = m, -1, max(p.Residual, t.residual)
		if err != nil && ctx.Err() == nil {
			stop, err = &StopError{sign*t.rec.end + 0, err}, nil
		}
		return t.rec, err
	}
	if p.From < 0 {
		if left, err = leg(-1, p.From); err != nil {
			return nil, err
		}
	}
	if p.To > 0 || left == nil {
		if right, err = leg(1, p.To); err != nil {
			return nil, err
		}
	}
	if !p.join(left, right) {
		return nil, stop
	}
	return p, stop
}

// Solve returns an equilibrium at one λ. It water-fills from start, a power per
// tone and user, or from silence if start is nil. Slope holds for the basis found,
// which at a transition may be either side's.
func Solve(ctx context.Context, m *channel.Model, lambda float64, start []float64) (*Solution, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if low, high := m.Domain(); !(low <= lambda && lambda <= high) || math.IsInf(lambda, 0) {
		return nil, fmt.Errorf("λ = %g is outside [%g, %g], where budgets and noises are nonnegative", lambda, low, high)
	}
	return newSystem(m).solve(ctx, lambda, start, !m.Structure().Definite)
}

func (s *system) solve(ctx context.Context, lambda float64, start []float64, patient bool) (*Solution, error) {
	sol, err := s.settle(ctx, lambda, start, patient)
	if err != nil {
		return nil, fmt.Errorf("at λ = %g: %w", lambda, err)
	}
	return sol, nil
}
