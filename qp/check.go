package qp

import "dslsim/internal/engine/verify"

// Tolerance is the largest residual of any reported solution or certificate.
const Tolerance = 1e-8

// judged returns the problem at λ along a direction, as the independent check takes it.
func (p *Problem) judged(d Direction, lambda float64) verify.At {
	return verify.At{Problem: (*verify.Problem)(p), Direction: verify.Direction(d), Lambda: lambda}
}

// Checker returns a function that checks a solution (x, y, s) of the problem at λ
// along a direction. It returns the worst relative error in the bounds, in c + Qx = Aᵀy + s,
// in complementarity and in the objective, and an error unless that is within [Tolerance].
//
// Each row and column is judged on its own data, and a huge x or y excuses no error. So a
// solution whose terms cancel beyond double precision fails, even if it is an exact one rounded.
func (p *Problem) Checker(d Direction, lambda float64) func(x, y, s []float64) (residual float64, err error) {
	return p.judged(d, lambda).Check
}
