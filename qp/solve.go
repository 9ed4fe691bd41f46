package qp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"dslsim/internal/engine/exact"
	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/interior"
	"dslsim/internal/engine/lcp/pivot"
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
	// It is zero for a solution that meets them exactly before it is rounded to doubles.
	Residual   float64
	Iterations int // of the interior-point method
	// Exact says that the status, the objective and the partition were settled in rational arithmetic.
	Exact bool
	// QChange is zero unless Q is indefinite by the rounding of its digits. The answer is then for a
	// semidefinite Q, whose entries differ by at most this share of their diagonal entries' geometric mean.
	QChange float64
}

// Solve solves a convex problem. Infeasible and unbounded are answers, not errors.
func Solve(ctx context.Context, p *Problem) (*Solution, error) {
	convex, err := p.validated(Direction{})
	if err != nil {
		return nil, err
	}
	if convex.Crosses() {
		return &Solution{Status: Infeasible, Certificate: make([]float64, len(p.RowLower))}, nil
	}
	v := &solver{ctx: ctx, task: exact.Task{Problem: convex.Problem, Flat: convex.Flat}}
	s, err := v.solve(v.task.Routine())
	if err != nil {
		return nil, err
	}
	s.QChange = convex.Change
	return s, nil
}

// A solver tries floating point first, and then exact arithmetic.
type solver struct {
	ctx   context.Context
	task  exact.Task
	guess lcp.Partition // the best so far, for exact arithmetic to start from
	sharp bool          // the last solve in floating point left no tie for exact arithmetic to settle
}

// rounding is the relative error within which a floating-point solution is as good as an exact one.
const rounding = 1e-13

// solve returns a checked answer. Even one that passes its check is settled exactly, if the budget suffices.
func (v *solver) solve(budget exact.Budget) (*Solution, error) {
	relaxed, near := v.task.Problem.WithoutFarBounds()
	if relaxed != nil {
		if s, err := v.floating(relaxed, near); err == nil {
			return v.settle(s, budget)
		}
	}
	s, err := v.floating(v.task.Problem, v.task.Problem)
	if err != nil && v.ctx.Err() == nil {
		s, exactErr := v.exactly(exact.Patient)
		if exactErr != nil {
			return nil, fmt.Errorf("%w, and %w", err, exactErr)
		}
		return s, nil
	} else if err != nil {
		return nil, err
	}
	if relaxed != nil && v.task.Problem.Judged(lcp.Direction{}, 0).Swamps(s.X) {
		budget = exact.Moderate
	}
	return v.settle(s, budget)
}

// settle confirms or corrects an answer in exact arithmetic. The answer stands if the budget does not suffice.
func (v *solver) settle(s *Solution, budget exact.Budget) (*Solution, error) {
	if v.sharp && budget < exact.Moderate {
		budget = 0
	}
	if budget == 0 && v.task.InDoubt() > 0 && v.backwardError(s) > rounding {
		budget = v.task.InDoubt()
	}
	if budget == 0 {
		return s, nil
	}
	truth, err := v.exactly(budget)
	if err != nil {
		return s, v.ctx.Err()
	}
	// The floating-point solution is the more central one, and is kept if it is right.
	agrees := v.backwardError(s) <= rounding && math.Abs(s.Objective-truth.Objective) <= rounding*math.Abs(truth.Objective)
	if s.Status == truth.Status && s.Partition.Equal(truth.Partition) && agrees {
		s.Objective, s.Exact = truth.Objective, true
		return s, nil
	}
	truth.Iterations = s.Iterations
	return truth, nil
}

// backwardError returns the share by which the data would have to change for an answer's x, y and s to be exact.
func (v *solver) backwardError(s *Solution) float64 {
	judge := v.task.Problem.Judged(lcp.Direction{}, 0)
	switch s.Status {
	case Optimal:
		return judge.Backward(s.X, s.Y, s.S)
	case Unbounded:
		costless, y, reduced := judge.Costless()
		return costless.Backward(s.X, y, reduced)
	}
	return 0
}

func (v *solver) exactly(budget exact.Budget) (*Solution, error) {
	e, err := exact.Solve(v.ctx, v.task, v.guess, budget)
	if err != nil {
		return nil, err
	}
	s := &Solution{Status: Status(e.Outcome), Objective: e.Objective, X: e.X, Y: e.Y, S: e.S, Certificate: e.Certificate, Exact: true}
	if s.Status == Optimal {
		s.Partition = Partition{lcp.Convert[Class](e.Partition.Columns), lcp.Convert[Class](e.Partition.Rows)}
	}
	return s, nil
}

// floating solves a problem in floating point. A solution has to pass the check of the problem
// named tight, which may have more bounds, and a certificate that of the task itself.
func (v *solver) floating(p, tight *lcp.Problem) (*Solution, error) {
	judge := tight.Judged(lcp.Direction{}, 0)
	f := lcp.NewForm(p, lcp.Direction{})
	optimum, basis, ray, err := pivot.Solve(v.ctx, f, judge.Check)
	v.sharp = optimum.Sharp && len(v.task.Flat) == 0
	if v.guess.Columns == nil || err == nil {
		if v.guess = f.Partition(optimum.Support); basis != nil {
			v.guess = f.Partition(basis.Sides())
		}
	}
	if err != nil {
		return nil, err
	}
	s := &Solution{Status: Optimal, X: optimum.X, Y: optimum.Y, S: optimum.S, Iterations: optimum.Iterations}
	if optimum.Disproof != nil {
		return s, s.adopt((*Problem)(v.task.Problem), optimum.Disproof)
	} else if ray != nil {
		return s, s.certify((*Problem)(v.task.Problem), basis, ray)
	}
	verdict, err := judge.Optimal(s.X, s.Y, s.S)
	s.Objective, s.Residual = lcp.Tidy(verdict.Objective, verdict.Size), verdict.Residual
	s.Partition.Columns, s.Partition.Rows = lcp.Classes[Class](f, optimum.Support)
	return s, err
}

var errCertificate = errors.New("the problem seems to have no optimum, but the certificate fails its check")

func (s *Solution) certify(p *Problem, basis *pivot.Basis, ray *pivot.Ray) error {
	feasibility, proof, err := basis.Infeasible(ray, basis.Q, nil)
	if err != nil {
		return err
	}
	var d interior.Disproof
	if proof != nil {
		d.Weights = basis.RowWeights(feasibility.Move(proof))
	} else {
		d.Ray = basis.Primal(basis.Move(ray).Z)
		d.X, _, _ = basis.Solution(feasibility.Point(feasibility.Solve(basis.WithoutCosts(basis.Q)).Value))
	}
	return s.adopt(p, &d)
}

// adopt takes a disproof as the answer, and fails unless it holds for the problem.
func (s *Solution) adopt(p *Problem, d *interior.Disproof) error {
	judge := p.judged(Direction{}, 0)
	if d.Weights != nil {
		s.Status, s.Certificate = Infeasible, d.Weights
		if !judge.Infeasible(d.Weights, 0) {
			return errCertificate
		}
		return nil
	}
	s.Status, s.X, s.Certificate = Unbounded, d.X, d.Ray
	if !judge.Feasible(d.X) || !judge.Improves(d.Ray, 0) {
		return errCertificate
	}
	return nil
}
