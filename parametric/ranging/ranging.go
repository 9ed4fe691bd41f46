package ranging

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/numeric/par"
	"dslsim/qp"
)

// Method is a way of ranging.
type Method string

// The methods. The estimates are for linear programs only.
const (
	Exact  Method = "exact"
	LU     Method = "lu"
	Affine Method = "affine"
)

// A Range is about one right-hand side or cost.
//
// From and To are offsets from its present value, between which the optimal
// value is linear on each side of 0 (for a QP, one quadratic). Left and Right
// are the slopes there; NaN on a side that has no optimum. They differ at a
// break point, where an estimate gives the range [0, 0] and slopes between the true ones.
type Range struct {
	From, To    float64
	Left, Right float64
}

// A Selection lists rows and columns by their indices, from 0.
type Selection struct{ Rows, Columns []int }

// A Result has a range for each row and each column asked for, if the problem has an optimum.
type Result struct {
	Solution      *qp.Solution
	Rows, Columns []Range
	// Of says whose the ranges are. It is nil if they are those of all rows and columns, in order.
	Of *Selection
}

// Row returns the index of the row that Rows[n] is about.
func (r *Result) Row(n int) int {
	if r.Of == nil {
		return n
	}
	return r.Of.Rows[n]
}

// Column returns the index of the column that Columns[n] is about.
func (r *Result) Column(n int) int {
	if r.Of == nil {
		return n
	}
	return r.Of.Columns[n]
}

// ErrQuadratic is returned when an estimate is asked for a quadratic program.
var ErrQuadratic = errors.New("the lu and affine estimates are for linear programs; use the exact method")

// Ranges ranges every right-hand side and cost. Moving a right-hand side moves both bounds of its row.
func Ranges(ctx context.Context, p *qp.Problem, method Method) (*Result, error) {
	return ranges(ctx, p, method, nil)
}

// RangesOf is [Ranges] for some rows and columns only, in the order given. It does no work for the others.
func RangesOf(ctx context.Context, p *qp.Problem, method Method, of Selection) (*Result, error) {
	outside := func(indices []int, n int) bool {
		return slices.ContainsFunc(indices, func(i int) bool { return i < 0 || i >= n })
	}
	if outside(of.Rows, len(p.RowLower)) || outside(of.Columns, len(p.C)) {
		return nil, fmt.Errorf("the selection %+v does not fit %d rows and %d columns", of, len(p.RowLower), len(p.C))
	}
	return ranges(ctx, p, method, &Selection{slices.Clone(of.Rows), slices.Clone(of.Columns)})
}

func ranges(ctx context.Context, p *qp.Problem, method Method, of *Selection) (*Result, error) {
	if method != Exact && method != LU && method != Affine {
		return nil, fmt.Errorf("unknown method %q", method)
	}
	if method != Exact && len(p.Q) > 0 {
		return nil, ErrQuadratic
	}
	s, err := qp.Solve(ctx, p)
	if err != nil {
		return nil, err
	}
	result := &Result{Solution: s, Of: of}
	if s.Status != qp.Optimal {
		return result, nil
	}
	convex, _ := (*lcp.Problem)(p).Convexify() // the problem that was solved, if Q is indefinite by rounding
	var ranger ranger
	// Huge bounds swamp the one solve of an estimate. The exact range is an estimate too.
	relaxed, _ := convex.WithoutFarBounds()
	if method == Exact || relaxed != nil {
		ranger = newWalker(ctx, convex, s.Partition).rangeOf
	} else {
		ranger, err = newEstimator(ctx, p, method)
	}
	if err != nil {
		return nil, err
	}
	rows, columns := len(p.RowLower), len(p.C)
	if of != nil {
		rows, columns = len(of.Rows), len(of.Columns)
	}
	result.Rows, result.Columns = make([]Range, rows), make([]Range, columns)
	unit := func(n, at int) []float64 {
		v := make([]float64, n)
		v[at] = 1
		return v
	}
	var jobs []func() error
	add := func(into *Range, name string, direction func() qp.Direction) {
		jobs = append(jobs, func() (err error) {
			if err = ctx.Err(); err == nil {
				*into, err = ranger(direction())
			}
			if err != nil {
				return fmt.Errorf("ranging %s: %w", name, err)
			}
			return nil
		})
	}
	for n := range result.Rows {
		i := result.Row(n)
		add(&result.Rows[n], "row "+p.RowName(i), func() qp.Direction { return qp.Direction{B: unit(len(p.RowLower), i)} })
	}
	for n := range result.Columns {
		j := result.Column(n)
		add(&result.Columns[n], "column "+p.ColumnName(j), func() qp.Direction { return qp.Direction{C: unit(len(p.C), j)} })
	}
	if err := par.All(jobs...); err != nil {
		return nil, err
	}
	return result, nil
}

// A ranger ranges along one direction. It is safe for concurrent use.
type ranger func(qp.Direction) (Range, error)
