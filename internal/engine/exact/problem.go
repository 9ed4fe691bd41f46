package exact

import (
	"errors"
	"math"
	"slices"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/sparse"
	"dslsim/internal/engine/written"
)

// A Task is a problem with its direction.
type Task struct {
	Problem   *lcp.Problem
	Direction lcp.Direction
	// Flat lists columns whose curvature, beyond what the other columns account for, is only the rounding of Q.
	Flat []int
}

const (
	// mostSmall is the most rows and columns of a problem that is settled exactly as a matter of course.
	mostSmall = 50
	// mostFine is the same for a problem with a fine number: one of fineDigits or more, or below fineSize.
	// Such numbers break ties by so little that the product of two of them is lost in floating point.
	mostFine   = 500
	fineDigits = 8
	fineSize   = 1e-6
)

// Routine returns the budget for settling a task exactly even though floating point has not failed. It is zero unless
// the task is small and all its numbers look written. Exact arithmetic then answers the question that was asked;
// on computed data it would take the last bit's rounding for part of the question.
func (t Task) Routine() Budget {
	p, d := t.Problem, t.Direction
	size := len(p.C) + len(p.RowLower)
	if size > mostFine {
		return 0
	}
	numbers := slices.Concat(p.C, p.Lower, p.Upper, p.RowLower, p.RowUpper, d.B, d.C)
	for _, e := range p.A {
		numbers = append(numbers, e.Value)
	}
	fine := len(t.Flat) > 0
	if !fine { // else Q has been repaired, from its written part
		for _, e := range p.Q {
			numbers = append(numbers, e.Value)
		}
	}
	for _, x := range numbers {
		if x == 0 || math.IsInf(x, 0) {
			continue
		} else if !written.IsShort(x) {
			return 0
		}
		fine = fine || written.Digits(x) >= fineDigits || math.Abs(x) < fineSize
	}
	if fine || size <= mostSmall {
		return t.InDoubt()
	}
	return 0
}

// InDoubt returns the budget for settling a task whose floating-point answer passes its check, but not to rounding.
func (t Task) InDoubt() Budget {
	switch size := len(t.Problem.C) + len(t.Problem.RowLower); {
	case size <= mostSmall:
		return quick
	case size <= mostFine:
		return quick / 3
	}
	return 0
}

func allShort(entries []sparse.Entry) bool {
	return !slices.ContainsFunc(entries, func(e sparse.Entry) bool { return !written.IsShort(e.Value) })
}

// bounds are those of a row or a column. An infinite one is nil.
type bounds struct{ lower, upper number }

// A problem is a task in rational numbers. Its objective is negated if the task maximises.
type problem struct {
	*meter
	sense      int
	offset     number
	c, dc, db  []number
	a, q       []line // by columns; q has both triangles
	cols, rows []bounds
}

func newProblem(m *meter, t Task) (*problem, error) {
	from, n := t.Problem, len(t.Problem.C)
	p := &problem{meter: m, sense: 1, a: make([]line, n), q: make([]line, n)}
	if from.Maximize {
		p.sense = -1
	}
	p.offset, p.db = signed(p.sense, read(from.Offset)), readAll(t.Direction.B, len(from.RowLower))
	p.c, p.dc = signedAll(p.sense, readAll(from.C, n)), signedAll(p.sense, readAll(t.Direction.C, n))
	for j := range n {
		p.cols = append(p.cols, bounds{read(from.Lower[j]), read(from.Upper[j])})
	}
	for i := range from.RowLower {
		p.rows = append(p.rows, bounds{read(from.RowLower[i]), read(from.RowUpper[i])})
	}
	for _, e := range from.A {
		p.a[e.Col] = append(p.a[e.Col], cell{e.Row, read(e.Value)})
	}
	for _, e := range from.Q {
		value := signed(p.sense, read(e.Value))
		p.q[e.Col] = append(p.q[e.Col], cell{e.Row, value})
		if e.Row != e.Col {
			p.q[e.Row] = append(p.q[e.Row], cell{e.Col, value})
		}
	}
	for j := range n {
		p.a[j], p.q[j] = m.tidy(p.a[j]), m.tidy(p.q[j])
	}
	return p, p.makeConvex(t.Flat, allShort(from.Q))
}

// noCurvature is the share of its diagonal entry of Q below which what is left of a column may be rounding.
const noCurvature = 1e-12

var errNonconvex = errors.New("in exact arithmetic Q is not convex")

// makeConvex makes Q exactly semidefinite. It eliminates the columns that have clear curvature.
// What then remains is rounding, and is taken off Q, unless Q was written exactly and is convex with it.
func (p *problem) makeConvex(flat []int, asWritten bool) error {
	rest, isFlat, diagonal := slices.Clone(p.q), make([]bool, len(p.q)), make([]float64, len(p.q))
	for _, j := range flat {
		isFlat[j] = true
	}
	for j := range diagonal {
		diagonal[j] = round(p.q[j].at(j))
	}
	// Large pivots come first, so that rounding is not magnified.
	for least := 0.1; least >= noCurvature/2; least /= 10 {
		for j := range rest {
			if !isFlat[j] && round(rest[j].at(j)) > least*diagonal[j] {
				p.eliminate(rest, j)
			}
			if err := p.err(); err != nil {
				return err
			}
		}
	}
	takeOff := func(j int) { p.q[j], rest[j] = p.combine(p.q[j], signed(-1, one), rest[j]), nil }
	for j := range rest {
		if isFlat[j] {
			takeOff(j)
		}
	}
	if asWritten && p.isSemidefinite(slices.Clone(rest)) {
		return nil
	}
	for j := range rest {
		for _, c := range rest[j] {
			if math.Abs(round(c.value)) > 1e3*noCurvature*math.Sqrt(diagonal[j]*diagonal[c.index]) {
				return errNonconvex
			}
		}
		takeOff(j)
	}
	return p.err()
}

// eliminate replaces a symmetric matrix by its Schur complement on a diagonal entry.
func (m *meter) eliminate(matrix []line, j int) {
	column, pivot := matrix[j], matrix[j].at(j)
	for _, c := range column {
		matrix[c.index] = m.combine(matrix[c.index], signed(-1, m.quo(c.value, pivot)), column)
	}
}

// isSemidefinite overwrites the matrix.
func (m *meter) isSemidefinite(matrix []line) bool {
	for j := range matrix {
		if len(matrix[j]) == 0 {
			continue
		}
		if matrix[j].at(j).Sign() <= 0 || slices.ContainsFunc(matrix[j], func(c cell) bool { return len(matrix[c.index]) == 0 }) || m.err() != nil {
			return false
		}
		m.eliminate(matrix, j)
	}
	return true
}

// times returns the product of a matrix, given by columns, and x.
func (m *meter) times(matrix []line, rows int, x []number) []number {
	product := zeros(rows)
	for j, column := range matrix {
		m.addLine(product, x[j], column)
	}
	return product
}

// weigh returns column j of A times y.
func (p *problem) weigh(j int, y []number) number {
	sum := zero
	for _, c := range p.a[j] {
		sum = p.plus(sum, c.value, y[c.index])
	}
	return sum
}

func (p *problem) objective(lambda number, x []number) number {
	rates := p.along(p.along(p.c, lambda, p.dc), p.quo(one, read(2)), p.times(p.q, len(x), x))
	return p.add(p.offset, p.dot(rates, x))
}
