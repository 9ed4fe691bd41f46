package qp

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/lcp"
)

// Status says whether a problem has an optimum.
type Status string

// The statuses.
const (
	Optimal    Status = "optimal"
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
)

// A Solution is a checked answer, in the problem's own sense and bounds.
type Solution struct {
	Status    Status
	Objective float64
	// X, Y and S are a maximally complementary solution. If the problem is
	// unbounded, X is a feasible point.
	X, Y, S   []float64
	Partition Partition
	// Certificate proves a status other than Optimal. For Unbounded it is a
	// feasible direction in x along which the objective improves without end. For
	// Infeasible it is row weights y such that the rows' bounds force yᵀAx above
	// the most that the columns' bounds allow; it is zero if two bounds cross.
	Certificate []float64
	// Residual is the worst relative error in the optimality conditions.
	Residual   float64
	Iterations int // of the interior-point method
}

// Solve solves a convex problem. Infeasible and unbounded are answers, not errors.
func Solve(ctx context.Context, p *Problem) (*Solution, error) {
	if err := p.Validate(Direction{}); err != nil {
		return nil, err
	}
	if crossed(p.Lower, p.Upper) || crossed(p.RowLower, p.RowUpper) {
		return &Solution{Status: Infeasible, Certificate: make([]float64, len(p.RowLower))}, nil
	}
	f := lcp.NewForm((*lcp.Problem)(p), lcp.Direction{})
	optimum, basis, ray, err := f.Solve(ctx, p.Checker(Direction{}, 0))
	if err != nil {
		return nil, err
	}
	s := &Solution{Status: Optimal, X: optimum.X, Y: optimum.Y, S: optimum.S, Residual: optimum.Residual, Iterations: optimum.Iterations}
	if ray != nil {
		if err := s.certify(p, basis, ray); err != nil {
			return nil, err
		}
		return s, nil
	}
	s.Objective = lcp.Tidy(f.Problem.Objective(p.C, s.X))
	s.Partition.Columns, s.Partition.Rows = lcp.Classes[Class](f, optimum.Support)
	return s, nil
}

func crossed(lower, upper []float64) bool {
	for n := range lower {
		if lower[n] > upper[n] {
			return true
		}
	}
	return false
}

var errCertificate = errors.New("the problem seems to have no optimum, but the certificate fails its check")

func (s *Solution) certify(p *Problem, basis *lcp.Basis, ray *lcp.Ray) error {
	feasibility, proof, err := basis.Infeasible(ray, basis.Q, nil)
	if err != nil {
		return err
	}
	if proof != nil {
		s.Status, s.Certificate = Infeasible, basis.Dual(feasibility.Move(proof))
		if floats.Scale(p.sense(), s.Certificate); !p.provesInfeasible(s.Certificate) {
			return errCertificate
		}
		return nil
	}
	s.Status, s.Certificate = Unbounded, basis.Primal(basis.Move(ray).Z)
	s.X, _, _ = basis.Solution(feasibility.Point(feasibility.Solve(basis.WithoutCosts(basis.Q)).Value))
	if !p.provesUnbounded(s.X, s.Certificate) {
		return errCertificate
	}
	return nil
}
