// Package verify judges answers to convex quadratic and linear programs from the
// problem's data alone. It shares no arithmetic, scaling or threshold with the solver.
//
// Each row and column is judged against its own terms, which are summed in twice
// the working precision. What a large value may excuse is capped, so an answer that
// double precision cannot confirm fails, and has to be settled in exact arithmetic.
// Every check takes time in proportion to the nonzeros.
package verify

import "dslsim/internal/engine/sparse"

// Problem is qp.Problem, which converts to it.
type Problem struct {
	Name               string
	Columns, Rows      []string
	Maximize           bool
	Offset             float64
	C                  []float64
	Q, A               []sparse.Entry
	Lower, Upper       []float64
	RowLower, RowUpper []float64
}

// Direction is qp.Direction, which converts to it.
type Direction struct {
	B, C []float64
	A    []sparse.Entry
}

// At is a problem at one λ along a direction.
type At struct {
	*Problem
	Direction Direction
	Lambda    float64
}

func (p *Problem) sense() float64 {
	if p.Maximize {
		return -1
	}
	return 1
}

// entry returns one entry of a direction's vector, which may be nil.
func entry(change []float64, n int) float64 {
	if change == nil {
		return 0
	}
	return change[n]
}
