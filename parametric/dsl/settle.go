package dsl

import (
	"context"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/walk"
	"dslsim/parametric/dsl/internal/waterfill"
)

// Settle is [Solve] without the Slope, and with the same check. Where water-filling converges quickly,
// as it does on most binders, it takes a fraction of the time and memory.
func Settle(ctx context.Context, m *channel.Model, lambda float64, start []float64) (*Solution, error) {
	if err := solvable(m, lambda); err != nil {
		return nil, err
	}
	f := waterfill.New(m, lambda, start)
	sol, err := f.Settle(ctx)
	if sol == nil && err == nil {
		sol, err = walk.Solve(ctx, basis.New(m), lambda, f.Power, !m.Structure().Definite)
	}
	if err != nil {
		return nil, err
	}
	sol.Slope = nil
	return published(sol), nil
}
