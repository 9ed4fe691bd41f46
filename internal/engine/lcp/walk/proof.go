package walk

import (
	"errors"
	"math"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
)

// This file hands a walk's claims about its ends to the independent check. Each
// claim is about a problem p, which may have huge bounds that the walk's own leaves out.

var (
	errEndless = errors.New("the last interval seems endless, but that fails its check")
	errEnd     = errors.New("the optimum seems to end, but the certificate fails its check")
)

// Outward returns a λ well ahead of a finite one.
func (w *Walk) Outward(from float64) float64 { return from + w.Sign*(1+math.Abs(from)) }

// ProveEndless checks that the current basis stays optimal without end, given its state at a λ beyond the last transition.
func (w *Walk) ProveEndless(p *lcp.Problem, s *State) error {
	dx, dy, ds := w.Rates(w.Point(w.Solve(w.ahead()).Value))
	if !p.Judged(w.direction, s.Lambda).Endless(s.Y, s.S, dx, dy, ds, w.Sign) {
		return errEndless
	}
	return nil
}

// ProveEnd checks that no λ ahead has an optimum, as a ray suggests, and reports whether the problem just ahead is unbounded.
func (w *Walk) ProveEnd(p *lcp.Problem, cause *pivot.Ray) (unbounded bool, err error) {
	ahead, here := w.ahead(), p.Judged(w.direction, w.Lambda)
	b, proof, err := w.Infeasible(cause, w.here(), &ahead)
	if err != nil {
		return false, err
	}
	if proof != nil {
		if !here.Infeasible(w.RowWeights(b.Move(proof)), w.Sign) {
			return false, errEnd
		}
		return false, nil
	}
	// An improving ray makes the problem unbounded only if it is feasible a little ahead.
	v, dv := b.Solve(w.WithoutCosts(w.here())), b.Solve(w.WithoutCosts(ahead))
	lambda := w.Lambda + w.Sign*min(b.Room(b.Point(v.Value), b.Point(dv.Value), 0)/2, 1+math.Abs(w.Lambda))
	x, _, _ := b.Solution(b.Point(b.Solve(w.WithoutCosts(w.Q.Along(w.dq, lambda, 0))).Value))
	if !here.Improves(w.Primal(w.Move(cause).Z), w.Sign) || !p.Judged(w.direction, lambda).Feasible(x) {
		return false, errEnd
	}
	return true, nil
}
