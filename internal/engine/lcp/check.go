package lcp

import (
	"errors"

	"dslsim/internal/engine/verify"
)

// A Check returns the residual of a solution, and an error if that is too large.
type Check func(x, y, s []float64) (residual float64, err error)

// A Checked is a solution in the problem's terms, with its residual.
type Checked struct {
	X, Y, S  []float64
	Residual float64
}

// Judged returns the problem at λ along a direction, as the independent check takes it.
func (p *Problem) Judged(d Direction, lambda float64) verify.At {
	return verify.At{Problem: (*verify.Problem)(p), Direction: verify.Direction(d), Lambda: lambda}
}

// Checks returns the checks of a walk along a direction. If wary, they also refuse a solution that swamps the problem's small numbers.
func (p *Problem) Checks(d Direction, wary bool) func(lambda float64) Check {
	return func(lambda float64) Check {
		judge := p.Judged(d, lambda)
		return func(x, y, s []float64) (float64, error) {
			residual, err := judge.Check(x, y, s)
			if err == nil && wary && judge.Swamps(x) {
				err = errSwamped
			}
			return residual, err
		}
	}
}

var errSwamped = errors.New("the solution reaches huge bounds, beside which floating point cannot place a transition")
