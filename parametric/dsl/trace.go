package dsl

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/record"
	"dslsim/parametric/dsl/internal/walk"
)

// Options adjusts [Trace]. The zero value and nil are the defaults.
type Options struct {
	// Progress, if not nil, is called now and then with the λ reached.
	Progress func(lambda float64)
	// Split, if it lies between 0 and the end of the range, is a λ from which a second core traces the rest of the path
	// meanwhile. The path is the same, to about ten digits of λ. It is ignored unless the model is definite. It costs
	// a second equilibrium and a second set of tableaux, so it pays only on a long path and while a core is idle.
	Split float64
	// Start, if not nil, is called with the equilibrium at λ = 0 before the path is followed. It must not change it.
	//
	// Deprecated: Call [Path.At] with λ = 0 on the traced path.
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
	if opt == nil {
		opt = &Options{}
	}
	p := &Path{Model: m, From: max(from, low), To: min(to, high), Structure: m.Structure()}
	var ahead *walk.Ahead
	if p.Structure.Definite && 0 < opt.Split && opt.Split < p.To {
		ahead = walk.StartAhead(ctx, m, opt.Split, walk.Plan{To: p.To, QP: p.Structure.QP})
		defer ahead.Stop()
	}
	p.s = basis.New(m)
	nominal, err := walk.Equilibrium(ctx, p.s, 0, nil, !p.Structure.Definite)
	if err != nil {
		return nil, fmt.Errorf("at λ = 0: %w", err)
	}
	first := published(nominal)
	if opt.Start != nil {
		opt.Start(first)
	}
	start := slices.Clone(p.s.States())
	var stop error
	leg := func(model *channel.Model, sign float64, plan walk.Plan) (walk.Result, error) {
		plan.QP = p.Structure.QP
		if opt.Progress != nil {
			plan.Progress = func(lambda float64) { opt.Progress(sign * lambda) }
		}
		p.s.StartOver(model, start)
		result, err := walk.Follow(ctx, p.s, plan)
		p.s = result.System
		p.s.SetModel(m)
		p.Residual = max(p.Residual, result.Residual)
		for _, gap := range result.Restarts {
			p.Restarts = append(p.Restarts, Restart{min(sign*gap[0], sign*gap[1]) + 0, max(sign*gap[0], sign*gap[1]) + 0})
		}
		slices.SortFunc(p.Restarts, func(a, b Restart) int { return cmp.Compare(a.From, b.From) })
		if err != nil && ctx.Err() == nil {
			stop = &StopError{sign*result.Leg.End() + 0, err} // adding 0 turns −0 into 0
		}
		return result, err
	}
	var left, right walk.Result
	if p.From < 0 {
		nominal, first = nil, nil // the system will no longer be on that solution
		left, err = leg(m.Reversed(), -1, walk.Plan{To: -p.From})
		if err != nil && ctx.Err() != nil {
			return nil, err
		}
	}
	if p.To > 0 || left.Leg == nil {
		right, err = leg(m, 1, walk.Plan{To: p.To, Start: nominal, Ahead: ahead})
		if err != nil && ctx.Err() != nil {
			return nil, err
		}
		if err == nil {
			p.keep(right, first)
		}
	}
	p.recorded = record.Join(left.Leg, right.Leg, p.From, p.To)
	if p.recorded == nil {
		return nil, stop
	}
	p.From, p.To = p.recorded.Range()
	p.listChanges()
	return p, stop
}

// keep remembers the solutions at the ends of the forward leg, if they are on its first and last piece.
func (p *Path) keep(forward walk.Result, first *Solution) {
	if first != nil && forward.Leg.StartsUnchanged() {
		p.known = append(p.known, first)
	}
	if forward.Last.Lambda == forward.Leg.End() && forward.Leg.EndsUnchanged() {
		p.known = append(p.known, published(forward.Last))
	}
}

// Solve returns an equilibrium at one λ. It water-fills from start, a power per
// tone and user, or from silence if start is nil. Slope holds for the basis found,
// which at a transition may be either side's.
func Solve(ctx context.Context, m *channel.Model, lambda float64, start []float64) (*Solution, error) {
	if err := solvable(m, lambda); err != nil {
		return nil, err
	}
	sol, err := walk.Solve(ctx, basis.New(m), lambda, start, !m.Structure().Definite)
	if err != nil {
		return nil, err
	}
	return published(sol), nil
}

// solvable returns an error if the model is faulty, or λ is outside its domain.
func solvable(m *channel.Model, lambda float64) error {
	if err := m.Validate(); err != nil {
		return err
	}
	if low, high := m.Domain(); !(low <= lambda && lambda <= high) || math.IsInf(lambda, 0) {
		return fmt.Errorf("λ = %g is outside [%g, %g], where budgets and noises are nonnegative", lambda, low, high)
	}
	return nil
}
