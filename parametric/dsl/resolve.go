package dsl

import (
	"context"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/walk"
)

// Resolve is [Solve] at λ = 0 for a model that differs from the base's only in its masks and budgets. It reuses
// the base's factors, which makes a series of nearby solutions cheaper. The base can no longer be raised afterwards.
func (b *Base) Resolve(ctx context.Context, m *channel.Model, start []float64) (*Solution, error) {
	b.s.SetModel(m)
	sol, err := walk.Solve(ctx, b.s, 0, start, b.patient)
	if err != nil {
		return nil, err
	}
	return published(sol), nil
}
