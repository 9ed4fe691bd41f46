package qp

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/sparse"
)

// An Entry is one coefficient of a matrix: its Row and Col, counted from 0, and its Value.
// Repeated entries are summed.
type Entry = sparse.Entry

// A Problem is a quadratic or linear program. Bounds may be infinite.
type Problem struct {
	Name          string
	Columns, Rows []string // names; nil to use numbers from 1
	Maximize      bool
	Offset        float64
	C             []float64
	// Q lists one triangle: an entry off the diagonal stands for both Q_ij and Q_ji.
	Q, A               []Entry
	Lower, Upper       []float64
	RowLower, RowUpper []float64
}

// A Direction is how a problem changes per unit of λ. B shifts both bounds of each row. Any part may be nil.
type Direction struct {
	B, C []float64
	A    []Entry
}

// Entries returns the nonzero entries of a dense matrix, given by rows.
func Entries(dense [][]float64) []Entry {
	var entries []Entry
	for i, row := range dense {
		for j, value := range row {
			if value != 0 {
				entries = append(entries, Entry{Row: i, Col: j, Value: value})
			}
		}
	}
	return entries
}

// Standard returns the problem min cᵀx + ½xᵀQx subject to Ax = b, x ≥ 0, from
// dense matrices. Q must be symmetric, or nil for a linear program.
func Standard(c []float64, q, a [][]float64, b []float64) *Problem {
	return &Problem{
		C: c, Q: slices.DeleteFunc(Entries(q), func(e Entry) bool { return e.Row < e.Col }), A: Entries(a),
		Lower: make([]float64, len(c)), Upper: slices.Repeat([]float64{math.Inf(1)}, len(c)),
		RowLower: slices.Clone(b), RowUpper: slices.Clone(b),
	}
}

// At returns the problem moved by λ along a direction.
func (p *Problem) At(d Direction, lambda float64) *Problem {
	along := func(values, change []float64) []float64 {
		values = slices.Clone(values)
		for n, x := range change {
			values[n] = math.FMA(lambda, x, values[n])
		}
		return values
	}
	moved := *p
	moved.C, moved.RowLower, moved.RowUpper, moved.A = along(p.C, d.C), along(p.RowLower, d.B), along(p.RowUpper, d.B), slices.Clip(p.A)
	for _, e := range d.A {
		moved.A = append(moved.A, Entry{Row: e.Row, Col: e.Col, Value: lambda * e.Value})
	}
	return &moved
}

func name(names []string, n int) string {
	if names == nil {
		return strconv.Itoa(n + 1)
	}
	return names[n]
}

// ColumnName returns a column's name, or its number from 1.
func (p *Problem) ColumnName(j int) string { return name(p.Columns, j) }

// RowName returns a row's name, or its number from 1.
func (p *Problem) RowName(i int) string { return name(p.Rows, i) }

// A NonconvexError says that Q is not positive semidefinite (negative, when maximising).
type NonconvexError struct {
	Column string // one that takes part in a direction of the wrong curvature
}

func (e *NonconvexError) Error() string {
	return fmt.Sprintf("the problem is nonconvex: Q is indefinite or curves the wrong way, in a direction that involves column %q", e.Column)
}

// maxMagnitude bounds a problem's finite numbers, so that their products are finite too.
const maxMagnitude = 1e100

func usable(x float64) bool { return math.Abs(x) <= maxMagnitude }

// Validate checks the shapes and numbers of the problem and of a direction, and
// that the problem is convex, to the rounding of Q's digits. If it is not, the error is a [*NonconvexError].
func (p *Problem) Validate(d Direction) error {
	_, err := p.validated(d)
	return err
}

// validated returns the convex problem that a valid one stands for.
func (p *Problem) validated(d Direction) (lcp.Convex, error) {
	if err := p.checkNumbers(d); err != nil {
		return lcp.Convex{}, err
	}
	convex, wrong := (*lcp.Problem)(p).Convexify()
	if wrong >= 0 {
		return convex, &NonconvexError{p.ColumnName(wrong)}
	}
	return convex, nil
}

func (p *Problem) checkNumbers(d Direction) error {
	n, m := len(p.C), len(p.RowLower)
	if n == 0 {
		return errors.New("the problem has no columns")
	}
	if len(p.Lower) != n || len(p.Upper) != n || len(p.RowUpper) != m || p.Columns != nil && len(p.Columns) != n ||
		p.Rows != nil && len(p.Rows) != m || d.B != nil && len(d.B) != m || d.C != nil && len(d.C) != n {
		return fmt.Errorf("the bounds, names or direction do not fit %d rows and %d columns", m, n)
	}
	for _, part := range []struct {
		name    string
		rows    int
		entries []Entry
	}{{"Q", n, p.Q}, {"A", m, p.A}, {"ΔA", m, d.A}} {
		for _, e := range part.entries {
			if e.Row < 0 || e.Row >= part.rows || e.Col < 0 || e.Col >= n || !usable(e.Value) {
				return fmt.Errorf("the entry %+v of %s is outside the matrix, or not a finite number below 1e100", e, part.name)
			}
		}
	}
	if slices.ContainsFunc(slices.Concat(p.C, d.B, d.C, []float64{p.Offset}), func(x float64) bool { return !usable(x) }) {
		return errors.New("costs and directions must be finite numbers below 1e100")
	}
	if slices.ContainsFunc(slices.Concat(p.Lower, p.RowLower), func(x float64) bool { return !usable(x) && !math.IsInf(x, -1) }) ||
		slices.ContainsFunc(slices.Concat(p.Upper, p.RowUpper), func(x float64) bool { return !usable(x) && !math.IsInf(x, 1) }) {
		return errors.New("a bound is NaN, or infinite on the wrong side")
	}
	return nil
}
