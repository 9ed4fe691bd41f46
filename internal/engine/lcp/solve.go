package lcp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Start returns an optimal basis at λ, or else a basis and its ray. It begins at
// the interior-point method's guess, which is made with the M of λ = 0.
func (f *Form) Start(ctx context.Context, lambda float64) (*Basis, *Ray, error) {
	centre, guess, _ := f.Interior(ctx, f.Q.Along(f.DQ, lambda, 0))
	return f.Crossover(ctx, lambda, 0, f.vertex(ctx, lambda, centre, guess))
}

// Crossover returns an optimal basis at λ, or else a basis and its ray. If the guess leads to trouble it starts from nothing.
func (f *Form) Crossover(ctx context.Context, lambda, slack float64, guess []Side) (b *Basis, ray *Ray, err error) {
	q := f.Q.Along(f.DQ, lambda, slack)
	if b, err = f.NewBasis(ctx, lambda, slack, guess); err == nil {
		ray, err = b.Optimise(q)
	}
	if guess != nil && (err == ErrNumerical || err == nil && ray == nil && !b.satisfies(q, b.Point(b.Solve(q).Value))) {
		return f.Crossover(ctx, lambda, slack, nil)
	}
	return b, ray, err
}

// An Optimum is a maximally complementary solution.
type Optimum struct {
	Point
	Checked
	Support    []Side
	Iterations int
	// Sharp says that the support was proved in twice the precision, and rests on no tie that rounding could hide.
	Sharp bool
	// Disproof, if not nil, says that there is no optimum after all.
	Disproof *Disproof
}

// manyPairs is the size from which pivots cost more than the interior point, and are made only if that leaves a doubt.
const manyPairs = 100

// Solve returns a checked maximally complementary solution at λ = 0, or else a disproof or a basis and its ray.
//
// If the interior point leads to a strictly complementary solution, that proves the partition. Otherwise
// pivots from the point find the partition, and the solution is its projection onto the partition's face.
func (f *Form) Solve(ctx context.Context, check Check) (o Optimum, b *Basis, ray *Ray, err error) {
	adopt := func(p Point, ok bool) bool {
		var c Checked
		c.X, c.Y, c.S = f.Solution(p)
		if c.Residual, err = check(c.X, c.Y, c.S); ok && err == nil {
			o.Point, o.Checked = p, c
		}
		return ok && err == nil
	}
	a, disproof, settled := f.prove(ctx, func(p Point) bool { return adopt(p, true) })
	centre, guess := a.centre, a.guess
	o.Support, o.Iterations, o.Sharp, o.Disproof = guess, a.iterations, a.sharp, disproof
	if settled || ctx.Err() != nil {
		return o, nil, nil, ctx.Err()
	}
	b, ray, err = f.Crossover(ctx, 0, 0, f.vertex(ctx, 0, centre, guess))
	if err == ErrNumerical && guess != nil {
		if adopt(f.NewFace(guess, centre).Project(f.Q)) {
			return o, nil, nil, ctx.Err()
		}
		return o, nil, nil, ErrNumerical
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
	o.Support, err = b.support(func(j int) bool { return v.Value[j] == 0 }, nil, func(edge Point) {
		step := min(f.Room(spread, edge, 0)/4, 1/max(largest(edge.Z), largest(edge.W)))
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

// Room returns how far a point can move along d with its signed halves nonnegative.
// Rates below tol times the largest, relative to their values, count as zero.
func (f *Form) Room(p, d Point, tol float64) float64 {
	fastest, largest := 0.0, 0.0
	for j, free := range f.Free {
		for _, half := range [2][2]float64{{p.Z[j], d.Z[j]}, {p.W[j], d.W[j]}} {
			if free {
				largest = max(largest, math.Abs(half[1])/(1+math.Abs(half[0])))
			} else if half[1] != 0 {
				fastest, largest = max(fastest, -half[1]/half[0]), max(largest, min(math.MaxFloat64, math.Abs(half[1]/half[0])))
			}
		}
	}
	if fastest <= tol*largest {
		return math.Inf(1)
	}
	return 1 / fastest
}

// Infeasible says why a ray for q rules out a solution: it returns a ray that
// proves the constraints infeasible, or nil if they are feasible and so the problem
// is unbounded. If dq is not nil, the question is about q + ε·dq. The basis returned goes with the answer.
func (b *Basis) Infeasible(cause *Ray, q Vector, dq *Vector) (*Basis, *Ray, error) {
	if !b.Moves(cause) {
		return b, cause, nil
	}
	b, q = b.Clone(), b.WithoutCosts(q)
	ray, err := b.restore(q)
	if err == ErrNumerical || err == nil && ray == nil && !b.satisfies(q, b.Point(b.Solve(q).Value)) {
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
	return slices.ContainsFunc(b.Move(ray).Z[:len(b.cols)], func(x float64) bool { return x != 0 })
}
