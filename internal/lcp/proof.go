package lcp

import "math"

// Rates returns how the current basis's x, y and s change per unit of distance ahead.
func (w *Walk) Rates() (dx, dy, ds []float64) {
	move := w.Point(w.Solve(w.ahead()).Value)
	ds = make([]float64, len(w.cols))
	for j, c := range w.cols {
		ds[j] = w.multiplier(c, move)
	}
	dx = w.Primal(move.Z)
	for j, c := range w.cols {
		if c.lower >= len(dx) && move.W[c.lower] == 0 || c.upper >= len(dx) && move.W[c.upper] == 0 {
			dx[j] = 0
		}
	}
	return dx, w.Dual(move), ds
}

// A Beyond is the evidence that no λ ahead of a walk has an optimum.
type Beyond struct {
	// Weights on the rows show that the problem is infeasible there. They are nil if it is unbounded.
	Weights []float64
	// Ray improves the objective without end, and X is feasible at Lambda, a little ahead.
	Ray, X []float64
	Lambda float64
}

// Beyond says why the problem just ahead, where a ray rules out an optimum, has none.
func (w *Walk) Beyond(cause *Ray) (Beyond, error) {
	ahead := w.ahead()
	b, proof, err := w.Infeasible(cause, w.here(), &ahead)
	if err != nil {
		return Beyond{}, err
	}
	if proof != nil {
		weights := w.Dual(b.Move(proof))
		for i := range weights {
			weights[i] *= w.sense
		}
		return Beyond{Weights: weights}, nil
	}
	v, dv := b.Solve(w.WithoutCosts(w.here())), b.Solve(w.WithoutCosts(ahead))
	step := min(b.Room(b.Point(v.Value), b.Point(dv.Value), 0)/2, 1+math.Abs(w.Lambda))
	lambda := w.Lambda + w.Sign*step
	x, _, _ := b.Solution(b.Point(b.Solve(w.WithoutCosts(w.Q.Along(w.dq, lambda, 0))).Value))
	return Beyond{Ray: w.Primal(w.Move(cause).Z), X: x, Lambda: lambda}, nil
}
