package pivot

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/interior"
)

// Start returns an optimal basis at λ, or else a basis and its ray. It begins at
// the interior-point method's guess, which is made with the M of λ = 0.
func Start(ctx context.Context, f *lcp.Form, lambda float64) (*Basis, *Ray, error) {
	a := interior.Follow(ctx, f, f.Q.Along(f.DQ, lambda, 0))
	return Crossover(ctx, f, lambda, 0, vertex(ctx, f, lambda, a.Centre, a.Guess))
}

// Crossover returns an optimal basis at λ, or else a basis and its ray. If the guess leads to trouble it starts from nothing.
func Crossover(ctx context.Context, f *lcp.Form, lambda, slack float64, guess []lcp.Side) (b *Basis, ray *Ray, err error) {
	q := f.Q.Along(f.DQ, lambda, slack)
	if b, err = NewBasis(ctx, f, lambda, slack, guess); err == nil {
		ray, err = b.Optimise(q)
	}
	if guess != nil && (err == lcp.ErrNumerical || err == nil && ray == nil && !b.satisfies(q, b.Point(b.Solve(q).Value))) {
		return Crossover(ctx, f, lambda, slack, nil)
	}
	return b, ray, err
}

// An Optimum is a maximally complementary solution.
type Optimum struct {
	lcp.Point
	lcp.Checked
	Support    []lcp.Side
	Iterations int
	// Sharp says that the support was proved in twice the precision, and rests on no tie that rounding could hide.
	Sharp bool
	// Disproof, if not nil, says that there is no optimum after all.
	Disproof *interior.Disproof
}

// Solve returns a checked maximally complementary solution at λ = 0, or else a disproof or a basis and its ray.
//
// If the interior point leads to a strictly complementary solution, that proves the partition. Otherwise
// pivots from the point find the partition, and the solution is its projection onto the partition's face.
func Solve(ctx context.Context, f *lcp.Form, check lcp.Check) (o Optimum, b *Basis, ray *Ray, err error) {
	adopt := func(p lcp.Point, ok bool) bool {
		var c lcp.Checked
		c.X, c.Y, c.S = f.Solution(p)
		if c.Residual, err = check(c.X, c.Y, c.S); ok && err == nil {
			o.Point, o.Checked = p, c
		}
		return ok && err == nil
	}
	a, disproof, settled := interior.Prove(ctx, f, func(p lcp.Point) bool { return adopt(p, true) })
	centre, guess := a.Centre, a.Guess
	o.Support, o.Iterations, o.Sharp, o.Disproof = guess, a.Iterations, a.Sharp, disproof
	if settled || ctx.Err() != nil {
		return o, nil, nil, ctx.Err()
	}
	b, ray, err = Crossover(ctx, f, 0, 0, vertex(ctx, f, 0, centre, guess))
	if err == lcp.ErrNumerical && guess != nil {
		if adopt(f.NewFace(guess, centre).Project(f.Q)) {
			return o, nil, nil, ctx.Err()
		}
		return o, nil, nil, lcp.ErrNumerical
	}
	if ray != nil || err != nil {
		return o, b, ray, err
	}
	v := b.Solve(f.Q)
	spread := b.Point(v.Value)
	if o.Checked, err = b.Checked(v, check); err != nil {
		return o, b, nil, err
	}
	// Going part of the way along each edge in turn also gives a point with the whole support, if less central.
	o.Support, err = b.support(func(j int) bool { return v.Value[j] == 0 }, nil, func(edge lcp.Point) {
		step := min(f.Room(spread, edge, 0)/4, 1/max(Largest(edge.Z), Largest(edge.W)))
		floats.AddScaled(spread.Z, step, edge.Z)
		floats.AddScaled(spread.W, step, edge.W)
	})
	if o.Point = spread; err != nil {
		return o, b, nil, err
	}
	// On an unbounded face the interior point drifts far out, where the objective loses its digits.
	drifted := floats.Norm(centre.Z, math.Inf(1)) > 100*(1+floats.Norm(spread.Z, math.Inf(1)))
	if drifted || !adopt(f.NewFace(o.Support, centre).Project(f.Q)) {
		adopt(spread, true)
	}
	return o, b, nil, nil
}

// Infeasible says why a ray for q rules out a solution: it returns a ray that
// proves the constraints infeasible, or nil if they are feasible and so the problem
// is unbounded. If dq is not nil, the question is about q + ε·dq. The basis returned goes with the answer.
func (b *Basis) Infeasible(cause *Ray, q lcp.Vector, dq *lcp.Vector) (*Basis, *Ray, error) {
	if !b.Moves(cause) {
		return b, cause, nil
	}
	b, q = b.Clone(), b.WithoutCosts(q)
	ray, err := b.Restore(q)
	if err == lcp.ErrNumerical || err == nil && ray == nil && !b.satisfies(q, b.Point(b.Solve(q).Value)) {
		clear(b.isZ)
		if err = b.refactor(); err == nil {
			ray, err = b.Optimise(q)
		}
	}
	if ray == nil && err == nil && dq != nil {
		_, _, ray, err = b.Lean(q, b.WithoutCosts(*dq))
	}
	return b, ray, err
}

// Moves reports whether a ray changes x.
func (b *Basis) Moves(ray *Ray) bool {
	return slices.ContainsFunc(b.Move(ray).Z[:b.Columns], func(x float64) bool { return x != 0 })
}
