package dsl

import (
	"context"
	"math"
	"slices"

	"dslsim/internal/numeric/mem"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

// Visit takes up to visitBatch values of λ through one pass over the model, as long
// as they have no more than visitPowers powers in all. These affect only speed and memory.
const (
	visitBatch  = 7
	visitPowers = 600_000
)

// Visit calls see with the equilibrium at each λ in turn. It gives what [Path.At] gives, to rounding and with the same
// check, and is several times as fast for a rising list. The solution has no Slope, and is valid only until see returns.
func (p *Path) Visit(ctx context.Context, lambdas []float64, see func(*Solution)) error {
	n := len(p.Model.Noise)
	room := make([]*kkt.Solution, min(len(lambdas), visitBatch, max(1, visitPowers/n)))
	for i := range room {
		room[i] = &kkt.Solution{Power: mem.Make[float64](n), Floor: mem.Make[float64](n), State: make([]kkt.State, n)}
	}
	for batch := range slices.Chunk(lambdas, max(1, len(room))) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := p.fromLevels(batch, room); err != nil {
			return err
		}
		for i, lambda := range batch {
			sol, err := p.cleanOrAfresh(room[i], lambda)
			if err != nil {
				return err
			}
			see(sol)
		}
	}
	return nil
}

// fromLevels writes the solution at each λ from the water levels that the tracer recorded, and checks it.
func (p *Path) fromLevels(lambdas []float64, into []*kkt.Solution) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	samples, claims := make([]basis.Sample, len(lambdas)), make([]kkt.Claim, len(lambdas))
	for n, lambda := range lambdas {
		j, err := p.pieceFor(lambda)
		if err != nil {
			return err
		}
		// The solution's states and levels hold the recorded ones until the check sets its own.
		sol := into[n]
		copy(sol.State, p.recorded.BasisOn(j))
		sol.Level = p.recorded.LevelsOn(j, lambda)
		snap := make([]float64, len(sol.Level))
		for i, level := range sol.Level {
			snap[i] = num.TieTol * math.Abs(level)
		}
		samples[n] = basis.Sample{Lambda: lambda, States: sol.State, Levels: sol.Level, Power: sol.Power}
		claims[n] = kkt.Claim{Solution: sol, At: num.Wide{Hi: lambda}, Snap: snap}
	}
	p.searcher = nil
	basis.FillSamples(&p.s.Factors, samples)
	kkt.CheckAll(p.Model, claims)
	return nil
}

// cleanOrAfresh returns a solution if its residual is mere rounding, and else solves its λ afresh.
func (p *Path) cleanOrAfresh(sol *kkt.Solution, lambda float64) (*Solution, error) {
	if sol.Residual <= kkt.CleanTol {
		return published(sol), nil
	}
	afresh, err := p.At(lambda)
	if err != nil {
		return nil, err
	}
	afresh.Slope = nil
	return afresh, nil
}
