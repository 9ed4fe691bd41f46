package testkit

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"

	"dslsim/qp"
)

// A Hard is a small problem that floating point finds hard.
type Hard struct {
	Kind      string
	Problem   *qp.Problem
	Direction qp.Direction
	// Unrounded is nil, unless Q is a singular one that has been rounded. It is then the problem
	// before that, with its objective multiplied by Multiple to keep its numbers whole.
	Unrounded *qp.Problem
	Multiple  float64
	rounding  float64 // what rounding Q can do to the objective
}

// Round writes x to so many digits.
func Round(x float64, digits int) float64 {
	return Must(strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64))
}

// HardProblem draws a [SmallProblem], and gives it huge bounds, rounds its data, or breaks its degeneracy slightly.
func HardProblem(seed int) Hard {
	r := rand.New(rand.NewPCG(uint64(seed), 29))
	kind := []string{"huge bounds", "near degeneracy", "rounded A", "rounded Q"}[seed%4]
	p, d := SmallProblem(seed, kind == "rounded Q" || r.IntN(2) == 0, r.IntN(2) == 0)
	h, digits := Hard{Kind: kind, Problem: p, Direction: d}, 8+4*r.IntN(2)
	box := func(lower, upper []float64, size func() float64) {
		for n := range lower {
			lower[n], upper[n] = max(lower[n], -size()), min(upper[n], size())
		}
	}
	switch kind {
	case "huge bounds":
		sizes := []float64{1e10, 1e15, 1e19, 1e20, 1e30}
		usual := sizes[r.IntN(len(sizes))]
		size := func() float64 {
			return []float64{usual, usual, usual, sizes[r.IntN(len(sizes))], math.Inf(1)}[r.IntN(5)]
		}
		for j := range p.Lower {
			if r.IntN(4) == 0 {
				p.Lower[j] = math.Inf(-1)
			}
		}
		box(p.Lower, p.Upper, size)
		box(p.RowLower, p.RowUpper, size)
		if i := r.IntN(4 * len(p.RowLower)); i < len(p.RowLower) { // a row that may slightly contradict another
			p.RowLower[i], p.RowUpper[i] = Round(p.RowLower[i]+1e-3, 12), Round(p.RowUpper[i]+1e-3, 12)
		}
	case "near degeneracy":
		step := math.Pow10(-6 - r.IntN(7))
		nudge := func(x float64, by int) float64 { return Round(x+step*float64(by), 14) }
		for j := range p.C {
			p.C[j] = nudge(p.C[j], r.IntN(3)-1)
		}
		for i := range p.RowLower {
			by := r.IntN(3) - 1
			p.RowLower[i], p.RowUpper[i] = nudge(p.RowLower[i], by), nudge(p.RowUpper[i], by)
		}
		for n := 0; n < len(p.A) && seed%8 < 4; n++ {
			p.A[n].Value = nudge(p.A[n].Value, r.IntN(3)-1)
		}
	case "rounded A": // each row and column is divided by a root, like the direction cosines of a truss
		roots := func(n int) (list []float64) {
			for range n {
				list = append(list, math.Sqrt([]float64{1, 2, 5, 9, 10}[r.IntN(5)]))
			}
			return list
		}
		rows, columns := roots(len(p.RowLower)), roots(len(p.C))
		for n, e := range p.A {
			p.A[n].Value = Round(e.Value/rows[e.Row]/columns[e.Col], digits)
		}
		for i, root := range rows {
			p.RowLower[i], p.RowUpper[i], d.B[i] = Round(p.RowLower[i]/root, digits), Round(p.RowUpper[i]/root, digits), Round(d.B[i]/root, digits)
		}
		for j, root := range columns {
			p.C[j], d.C[j] = Round(p.C[j]/root, digits), Round(d.C[j]/root, digits)
		}
	case "rounded Q": // in a box, since rounding decides whether a flat direction is endless
		box(p.Lower, p.Upper, func() float64 { return 10 })
		unrounded := *p
		h.rounding = 1e3 * math.Pow10(-digits)
		h.Unrounded, h.Multiple, unrounded.C, p.Q = &unrounded, []float64{3, 7, 11}[r.IntN(3)], slices.Clone(p.C), slices.Clone(p.Q)
		for j := range p.C {
			unrounded.C[j] *= h.Multiple
		}
		for n := range p.Q {
			p.Q[n].Value = Round(p.Q[n].Value/h.Multiple, digits)
		}
	}
	return h
}

// Computed returns the problem with one more column, which stays at zero. Its cost of one third looks computed,
// so the problem is not settled exactly as a matter of course: like a large one, it goes to floating point first.
func (h Hard) Computed() (*qp.Problem, qp.Direction) {
	p, d, cost := *h.Problem, h.Direction, 1.0/3
	if p.Maximize {
		cost = -cost
	}
	more := func(v []float64, x float64) []float64 { return append(slices.Clip(v), x) }
	p.Columns, p.C, p.Lower, p.Upper, d.C = nil, more(p.C, cost), more(p.Lower, 0), more(p.Upper, math.Inf(1)), more(d.C, 0)
	return &p, d
}

// Forms returns the problem as it is, and [Hard.Computed].
func (h Hard) Forms() ([2]*qp.Problem, [2]qp.Direction) {
	p, d := h.Computed()
	return [2]*qp.Problem{h.Problem, p}, [2]qp.Direction{h.Direction, d}
}

// HasFineTies reports whether the data can break a tie by less than floating point takes for zero.
func (h Hard) HasFineTies() bool { return h.Kind == "near degeneracy" || h.Kind == "rounded A" }

// Violation returns the largest error of x, y and s in the rows and in c + Qx = Aᵀy + s at λ, as
// a share of the terms of its equation plus 1. The sums are exact. Without y, it looks only at the rows.
func Violation(p *qp.Problem, d qp.Direction, lambda float64, x, y, s []float64) (worst float64) {
	n := len(x)
	exactly := func(v []float64) (out vector) {
		for _, value := range v {
			out = append(out, new(big.Rat).SetFloat64(value))
		}
		return out
	}
	sum := func(coefficients vector, values []float64) (total, size float64) {
		for k, c := range coefficients {
			coefficient, _ := c.Float64()
			size += math.Abs(coefficient * values[k])
		}
		total, _ = dot(coefficients, exactly(values)).Float64()
		return total, 1 + size
	}
	a, at := dense(p.A, len(p.RowLower), n, false), p.At(d, lambda)
	for i, row := range a {
		activity, size := sum(row, x)
		worst = max(worst, (at.RowLower[i]-activity)/size, (activity-at.RowUpper[i])/size)
	}
	for j, row := range dense(p.Q, n, n, true) {
		if y == nil {
			break
		}
		for i := range a {
			row = append(row, neg(a[i][j]))
		}
		miss, size := sum(append(row, Decimal(1), Decimal(-1)), slices.Concat(x, y, []float64{at.C[j], s[j]}))
		worst = max(worst, math.Abs(miss)/size)
	}
	return worst
}

// Truth returns the answer at λ, and the tolerance for its objective. A rounded Q has the answer of the unrounded one.
func (h Hard) Truth(lambda *big.Rat) (truth Truth, tolerance float64) {
	if h.Unrounded == nil {
		return SolveRationally(h.Problem, h.Direction, lambda), 1e-8
	}
	d := qp.Direction{B: h.Direction.B, C: slices.Clone(h.Direction.C)}
	for j := range d.C {
		d.C[j] *= h.Multiple
	}
	truth = SolveRationally(h.Unrounded, d, lambda)
	truth.Objective /= h.Multiple
	return truth, h.rounding
}

// Trimmed returns a partition without the idle column.
func (h Hard) Trimmed(p qp.Partition) qp.Partition {
	p.Columns = p.Columns[:min(len(p.Columns), len(h.Problem.C))]
	return p
}

// Agrees reports whether a partition is the true one. Rounding Q breaks ties, so any partition agrees then.
func (h Hard) Agrees(got, want qp.Partition) bool {
	return h.Unrounded != nil || h.Trimmed(got).Equal(want)
}
