package dsl

import (
	"context"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/walk"
)

// Resolve returns an equilibrium at λ = 0 of a model that differs from the base's only in its masks and budgets.
// Start holds the powers of a nearby one. A series of such steps costs less than [Solve] for each, because
// the base's factors are reused. The base can no longer be raised afterwards.
func (b *Base) Resolve(ctx context.Context, m *channel.Model, start []float64) (*Solution, error) {
	b.s.SetModel(m)
	sol, err := walk.Nearby(ctx, b.s, start, b.patient)
	if err != nil {
		return nil, err
	}
	return published(sol), nil
}
