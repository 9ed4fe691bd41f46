package parametric

import (
	"errors"
	"math"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
	"dslsim/internal/engine/lcp/walk"
	"dslsim/internal/engine/verify"
)

// This file checks what a floating-point leg claims beyond its solutions: its formulas and its ends.

var errFormula = errors.New("the optimal value found disagrees with the objective of its solution")

// judged returns the problem at λ, as the independent check takes it.
func (p *Path) judged(lambda float64) verify.At {
	return p.task.Problem.Judged(p.task.Direction, lambda)
}

// reached returns the checked solution at a λ of the current basis. The value there,
// and the formula of the interval that leads there, must give its objective.
func (l *leg) reached(lambda float64) (*walk.State, error) {
	s, err := l.At(lambda)
	if err != nil {
		return nil, err
	}
	objective, size := l.path.judged(lambda).Objective(s.X)
	if !sumsTo(objective, verify.Tolerance*size, s.Value) {
		return nil, errFormula
	}
	if len(l.pieces) == 0 {
		return s, nil
	}
	p := &l.pieces[len(l.pieces)-1]
	t := lambda - p.near.Lambda
	// The far end of an interval is known only to the rounding of λ.
	allowed := verify.Tolerance*(size+math.Abs(p.near.Value)+math.Abs(t*p.near.First)) + lcp.ZeroTol*(math.Abs(lambda)+l.Slack)*math.Abs(s.First)
	if !sumsTo(objective, allowed, p.near.Value, t*p.near.First, t*t*p.C2) || !sumsTo(objective, allowed, p.C0, lambda*p.C1, lambda*lambda*p.C2) {
		return nil, errFormula
	}
	p.loose = p.loose || !sumsTo(objective, verify.Tolerance*size, p.near.Value, t*p.near.First, t*t*p.C2)
	return s, nil
}

// fitted is the relative error up to which an interval's coefficients fit the solution where it begins.
const fitted = 1e-10

// sumsTo reports whether terms add up to a total, to within their own rounding and an allowed error.
func sumsTo(total, allowed float64, terms ...float64) bool {
	for _, term := range terms {
		total, allowed = total-term, allowed+lcp.ZeroTol/10*math.Abs(term)
	}
	return math.Abs(total) <= allowed
}

// proveEndless checks that the current basis, which is optimal from a λ on, stays so without end.
func (l *leg) proveEndless(from float64) error {
	s, err := l.reached(l.Outward(from))
	if err != nil {
		return err
	}
	return l.ProveEndless(l.path.task.Problem, s)
}

// proveEnd returns the checked reason why no λ ahead has an optimum.
func (l *leg) proveEnd(cause *pivot.Ray) (End, error) {
	unbounded, err := l.ProveEnd(l.path.task.Problem, cause)
	if unbounded {
		return Unbounded, err
	}
	return Infeasible, err
}
