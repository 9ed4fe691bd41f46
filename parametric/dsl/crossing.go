package dsl

import (
	"context"
	"sync"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/bounds"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/walk"
)

// FirstBelow returns, per user, the first λ in [0, To] at which its bits per
// symbol are below its target: 0 if they start below, and NaN if they never are
// or the target is NaN.
//
// Rates need not be monotone. Every stretch before the crossing is cleared by a
// bound on the rate that holds throughout it, so no dip is missed.
func (p *Path) FirstBelow(ctx context.Context, targets []float64) ([]float64, error) {
	return p.firstCrossings(ctx, targets, bounds.Below)
}

// FirstAbove is [Path.FirstBelow] for the first λ at which the bits are above the target.
func (p *Path) FirstAbove(ctx context.Context, targets []float64) ([]float64, error) {
	return p.firstCrossings(ctx, targets, bounds.Above)
}

// A Goal is the bits per symbol that a user must carry if the gap is narrowed by GainDB, with the
// same powers. With the user's whole margin as the gain, the goal is missed where errors begin.
type Goal struct {
	User         int
	Bits, GainDB float64
}

// FirstMissed is [Path.FirstBelow] for any number of goals, which are searched for together.
func (p *Path) FirstMissed(ctx context.Context, goals []Goal) ([]float64, error) {
	searches := make([]bounds.Goal, len(goals))
	for n, g := range goals {
		searches[n] = bounds.Goal{User: g.User, Bits: g.Bits, Gain: channel.FromDB(g.GainDB)}
	}
	return p.search(ctx, searches, bounds.Below)
}

func (p *Path) firstCrossings(ctx context.Context, targets []float64, side bounds.Side) ([]float64, error) {
	goals := make([]bounds.Goal, len(targets))
	for i, bits := range targets {
		goals[i] = bounds.Goal{User: i, Bits: bits, Gain: 1}
	}
	return p.search(ctx, goals, side)
}

func (p *Path) search(ctx context.Context, goals []bounds.Goal, side bounds.Side) ([]float64, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	exact := &exactSolver{p: p}
	if p.searcher == nil {
		p.searcher = bounds.NewSearcher(p.s, p.recorded)
	}
	return p.searcher.FirstCrossings(ctx, exact.solve, goals, side)
}

// FirstBelowFrozen is [Path.FirstBelow] for lines that keep the powers of the
// nominal solution, which must be the one at λ = 0.
func (p *Path) FirstBelowFrozen(nominal *Solution, targets []float64) []float64 {
	frozen := &kkt.Solution{Lambda: nominal.Lambda, Power: nominal.Power, Floor: nominal.Floor}
	return bounds.FirstBelowFrozen(p.Model, p.recorded, frozen, targets)
}

// An exactSolver solves pieces on a system of its own, while a search for crossings uses the path's.
type exactSolver struct {
	p  *Path
	mu sync.Mutex
	s  *basis.System
}

func (e *exactSolver) solve(piece int, lambda float64) (*kkt.Solution, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.s == nil {
		e.s = basis.New(e.p.Model)
	}
	// Factoring afresh keeps the result independent of which user asked before.
	e.s.Reset(e.p.recorded.BasisOn(piece))
	return walk.SolveBasis(e.s, lambda)
}
