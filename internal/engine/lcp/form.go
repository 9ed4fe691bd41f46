package lcp

import (
	"math"

	"errors"

	"dslsim/internal/engine/sparse"
	"dslsim/internal/engine/verify"
)

// Problem is qp.Problem, which converts to it.
type Problem verify.Problem

// Direction is qp.Direction, which converts to it.
type Direction verify.Direction

// A Vector has a value per pair, and the size of the terms that formed it.
type Vector struct {
	Value, Size []float64
	// Basic values also keep how they were before small ones were made zero, and the q they are for.
	Raw []float64
	For *Vector
}

func newVector(n int) Vector { return Vector{Value: make([]float64, n), Size: make([]float64, n)} }

// Add adds a term to a pair, unless that is −1.
func (v Vector) Add(i int, x float64) {
	if i >= 0 {
		v.Value[i] += x
		v.Size[i] += math.Abs(x)
	}
}

// sides names the pairs that hold the lower and the upper bound of a row or column, or -1.
// An equation has only a lower one.
type sides struct{ lower, upper int }

// largestShift is the largest bound from which a variable is measured. A larger
// one would swamp its digits, and gets a row instead.
const largestShift = 1e4

// A Form is a problem, with a direction, as a scaled complementarity problem. The
// first pairs are the problem's columns.
type Form struct {
	Problem *Problem
	M, DM   *sparse.Matrix // M(λ) = M + λ·DM, on one pattern
	Q, DQ   Vector
	Free    []bool
	Columns int     // how many pairs are columns
	Sense   float64 // -1 to maximise
	// Step is a λ at which DM is about as large as M, or 1 if M does not move.
	Step float64

	origin, way []float64
	cols, rows  []sides
	// The problem's own z is scale·z, and its w is w/(scale·Gain).
	scale []float64
	Gain  float64
}

// NewForm converts a problem, which must be valid.
func NewForm(p *Problem, d Direction) *Form {
	f := NewLayout(p)
	f.fill(d)
	f.equilibrate()
	return f
}

// NewLayout returns a form that has its pairs, but no matrix yet.
func NewLayout(p *Problem) *Form {
	n := len(p.C)
	f := &Form{Problem: p, Columns: n, Sense: 1, Free: make([]bool, n), origin: make([]float64, n), way: make([]float64, n)}
	if p.Maximize {
		f.Sense = -1
	}
	var bounds []float64 // per added pair, its constant in w
	addSides := func(s sides, lower, upper float64) sides {
		add := func(constant float64, free bool) int {
			f.Free, bounds = append(f.Free, free), append(bounds, constant)
			return len(f.Free) - 1
		}
		if s.lower < 0 && !math.IsInf(lower, 0) {
			s.lower = add(-lower, lower == upper)
		}
		if s.upper < 0 && !math.IsInf(upper, 0) && lower != upper {
			s.upper = add(upper, false)
		}
		return s
	}
	for i := range p.RowLower {
		f.rows = append(f.rows, addSides(sides{-1, -1}, p.RowLower[i], p.RowUpper[i]))
	}
	for j := range n {
		s, lower, upper := sides{-1, -1}, p.Lower[j], p.Upper[j]
		switch f.way[j] = 1; {
		case lower != upper && math.Abs(lower) <= largestShift:
			s.lower, f.origin[j] = j, lower
		case lower != upper && math.Abs(upper) <= largestShift:
			s.upper, f.origin[j], f.way[j] = j, upper, -1
		default:
			f.Free[j] = true
		}
		f.cols = append(f.cols, addSides(s, lower, upper))
	}
	f.Q = newVector(len(f.Free))
	for i, constant := range bounds {
		f.Q.Add(n+i, constant)
	}
	return f
}

func (f *Form) fill(d Direction) {
	p, n := f.Problem, len(f.Problem.C)
	f.DQ = f.unscaled(d)
	room := 2 * (len(p.A) + len(p.Q) + len(d.A) + n)
	entries, changes := make([]sparse.Entry, 0, room), make([]sparse.Entry, 0, room)
	put := func(i, j int, value, change float64) {
		entries, changes = append(entries, sparse.Entry{Row: i, Col: j, Value: value}), append(changes, sparse.Entry{Row: i, Col: j, Value: change})
	}
	couple := func(s sides, j int, value, change float64) {
		for side, pair := range [2]int{s.lower, s.upper} {
			if sign := float64(1 - 2*side); pair >= n {
				put(pair, j, sign*f.way[j]*value, sign*f.way[j]*change)
				put(j, pair, -sign*f.way[j]*value, -sign*f.way[j]*change)
				f.Q.Add(pair, sign*value*f.origin[j])
				f.DQ.Add(pair, sign*change*f.origin[j])
			}
		}
	}
	for j, c := range p.C {
		f.Q.Add(j, f.Sense*f.way[j]*c)
		couple(f.cols[j], j, 1, 0)
	}
	for _, e := range p.A {
		couple(f.rows[e.Row], e.Col, e.Value, 0)
	}
	for _, e := range d.A {
		couple(f.rows[e.Row], e.Col, 0, e.Value)
	}
	eachOfQ(p, func(i, j int, value float64) {
		put(i, j, f.Sense*f.way[i]*f.way[j]*value, 0)
		f.Q.Add(i, f.Sense*f.way[i]*value*f.origin[j])
	})
	f.M = sparse.New(len(f.Free), entries)
	f.DM = f.M.With(make([]float64, len(f.M.Value)))
	if len(d.A) > 0 {
		f.DM.Value = sparse.New(len(f.Free), changes).Value
	}
}

// eachOfQ calls f for the entries of both triangles of Q.
func eachOfQ(p *Problem, f func(i, j int, value float64)) {
	for _, e := range p.Q {
		if f(e.Row, e.Col, e.Value); e.Row != e.Col {
			f(e.Col, e.Row, e.Value)
		}
	}
}

func (f *Form) unscaled(d Direction) Vector {
	v := newVector(len(f.Free))
	for j, c := range d.C {
		v.Add(j, f.Sense*f.way[j]*c)
	}
	for i, b := range d.B {
		v.Add(f.rows[i].lower, -b)
		v.Add(f.rows[i].upper, b)
	}
	return v
}

// Change returns how q changes along a direction's B and C.
func (f *Form) Change(d Direction) Vector { return f.scaled(f.unscaled(d)) }

func (f *Form) scaled(v Vector) Vector {
	for i, s := range f.scale {
		v.Value[i] *= s * f.Gain
		v.Size[i] *= s * f.Gain
	}
	return v
}

// Along returns v + λ·d. Slack is added to |λ| in the sizes, to cover an error in λ.
func (v Vector) Along(d Vector, lambda, slack float64) Vector {
	sum := newVector(len(v.Value))
	for i := range sum.Value {
		sum.Value[i] = math.FMA(lambda, d.Value[i], v.Value[i])
		sum.Size[i] = v.Size[i] + (math.Abs(lambda)+slack)*d.Size[i]
	}
	return sum
}

// Drift returns dq + DM·z: how fast q + Mz changes with λ at a fixed z.
func (f *Form) Drift(dq Vector, z []float64) Vector {
	sum := dq.Along(dq, 0, 0)
	for j, x := range z {
		rows, values := f.DM.Column(j)
		for p := 0; p < len(rows) && x != 0; p++ {
			sum.Add(rows[p], values[p]*x)
		}
	}
	return sum
}

// Zero returns the zero vector.
func (f *Form) Zero() Vector { return newVector(len(f.Free)) }

// WithoutCosts returns q for the problem of finding any feasible point.
func (f *Form) WithoutCosts(q Vector) Vector {
	q = q.Along(q, 0, 0)
	clear(q.Value[:f.Columns])
	clear(q.Size[:f.Columns])
	return q
}

// ZeroTol is the value, relative to the size of its terms, that counts as zero.
const ZeroTol = 1e-13

// ErrNumerical says that rounding errors kept a pivoting method from finishing.
var ErrNumerical = errors.New("the problem is too ill-conditioned for its bases to be told apart")
