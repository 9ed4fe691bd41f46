package lcp

import (
	"math"
	"slices"
)

// A Point has both halves of every pair.
type Point struct{ Z, W []float64 }

// Primal returns the change in the problem's x for a change in z.
func (f *Form) Primal(z []float64) []float64 {
	x := make([]float64, len(f.cols))
	for j := range x {
		x[j] = f.way[j]*f.scale[j]*z[j] + 0
	}
	return x
}

// Weights returns the weights on z, and the constant, that give Σ weights·x for the problem's x.
func (f *Form) Weights(weights []float64) (onZ []float64, constant Sum) {
	onZ = make([]float64, len(f.Free))
	for j, w := range weights {
		onZ[j] = w * f.way[j] * f.scale[j]
		constant.Add(w * f.origin[j])
	}
	return onZ, constant
}

// A Sum is a value and the size of its terms.
type Sum struct{ Value, Size float64 }

// Add adds a term.
func (s *Sum) Add(term float64) { s.Value, s.Size = s.Value+term, s.Size+math.Abs(term) }

// multiplier returns the problem's multiplier of a row or a column's bounds.
func (f *Form) multiplier(s sides, p Point) (y float64) {
	for side, pair := range [2]int{s.lower, s.upper} {
		if sign := f.sense * float64(1-2*side); pair >= len(f.cols) {
			y += sign * f.scale[pair] * p.Z[pair]
		} else if pair >= 0 {
			y += sign * p.W[pair] / (f.scale[pair] * f.gain)
		}
	}
	return y + 0
}

// Dual returns the problem's y for a point, or its change for a change in the point.
func (f *Form) Dual(p Point) []float64 {
	y := make([]float64, len(f.rows))
	for i, s := range f.rows {
		y[i] = f.multiplier(s, p)
	}
	return y
}

// Solution returns the problem's x, y and s at a complementary point. A variable on a bound is exactly on it.
func (f *Form) Solution(p Point) (x, y, s []float64) {
	x, s = f.Primal(p.Z), make([]float64, len(f.cols))
	for j, c := range f.cols {
		x[j], s[j] = Tidy(x[j]+f.origin[j], math.Abs(f.origin[j])), f.multiplier(c, p)
		if c.lower >= len(x) && p.W[c.lower] == 0 {
			x[j] = f.Problem.Lower[j]
		} else if c.upper >= len(x) && p.W[c.upper] == 0 {
			x[j] = f.Problem.Upper[j]
		}
	}
	return x, f.Dual(p), s
}

// A Side says which half of a pair is positive in some solution.
type Side uint8

// The sides. Free pairs count as SideZ.
const (
	Neither Side = iota
	SideZ
	SideW
)

// Class is qp.Class, which converts from it.
type Class uint8

// The classes, in the order of qp's.
const (
	Inside Class = iota
	Lower
	Upper
	WeakLower
	WeakUpper
	Fixed
)

// Classes converts the sides of the pairs to the classes of the problem's columns and rows.
func Classes[C ~uint8](f *Form, support []Side) (columns, rows []C) {
	convert := func(all []sides) []C {
		classes := make([]C, len(all))
		for n, s := range all {
			for side, pair := range [2]int{s.lower, s.upper} {
				switch {
				case pair < 0:
				case f.Free[pair]:
					classes[n] = C(Fixed)
				case support[pair] == Neither:
					classes[n] = C(WeakLower) + C(side)
				case (support[pair] == SideW) == (pair < len(f.cols)):
					classes[n] = C(Lower) + C(side)
				}
			}
		}
		return classes
	}
	return convert(f.cols), convert(f.rows)
}

// largestSize caps the size of an objective, so that huge terms never make a visible value pass for rounding.
const largestSize = 1e6

// Objective returns c·x + ½xᵀQx + offset for the given costs, and the size of its terms.
func (p *Problem) Objective(c, x []float64) (value, size float64) {
	// The terms of an ill-conditioned Q cancel, so what rounding drops from them is kept too.
	sum, dropped := Sum{p.Offset, math.Abs(p.Offset)}, 0.0
	add := func(a, b float64) {
		before, term := sum.Value, float64(a*b)
		sum.Add(term)
		part := sum.Value - before
		dropped += math.FMA(a, b, -term) + (before - (sum.Value - part)) + (term - part)
	}
	for j := range x {
		add(c[j], x[j])
	}
	eachOfQ(p, func(i, j int, q float64) {
		first := float64(q * x[i])
		add(first, x[j]/2)
		dropped += math.FMA(q, x[i], -first) * x[j] / 2
	})
	return sum.Value + dropped, min(sum.Size, largestSize)
}

// Tidy returns zero for a sum that is within rounding of it.
func Tidy(value, size float64) float64 {
	if math.Abs(value) <= 1e-14*size {
		return 0
	}
	return value
}

// Sensitivity returns the change in the optimal value, Δc·x + Δb·y, for a change in the data,
// and the size of its terms. For the changes in x and y it gives the second derivative.
func (d Direction) Sensitivity(x, y []float64) (value, size float64) {
	var sum Sum
	for j, change := range d.C {
		sum.Add(change * x[j])
	}
	for i, change := range d.B {
		sum.Add(change * y[i])
	}
	return sum.Value, sum.Size
}

// A Check returns the residual of a solution, and an error if that is too large.
type Check func(x, y, s []float64) (residual float64, err error)

// A Checked is a solution in the problem's terms, with its residual.
type Checked struct {
	X, Y, S  []float64
	Residual float64
}

// Checked converts basic values to a solution that passes the check.
//
// It prefers their exact zeros. But a value that cannot be told from zero may
// still be needed in a small equation; and an ill-conditioned basis leaves errors
// that only a fit of the nonzero values, or pivots with a finer idea of zero, remove.
func (b *Basis) Checked(v Vector, check Check) (c Checked, err error) {
	passes := func(p Point) bool {
		c.X, c.Y, c.S = b.Solution(p)
		c.Residual, err = check(c.X, c.Y, c.S)
		return err == nil
	}
	// A variable that is measured from a bound can be zero too, and its equations may have no other terms.
	exact := b.Point(v.Value)
	for j, origin := range b.origin {
		if zero := -origin / (b.way[j] * b.scale[j]); exact.Z[j] != 0 && math.Abs(exact.Z[j]-zero) <= ZeroTol*v.Size[j] {
			exact.Z[j] = zero
		}
	}
	if passes(exact) || passes(b.Point(v.Value)) {
		return c, nil
	}
	raw, support := slices.Clone(v.raw), b.Sides()
	for j, x := range raw {
		if !b.Free[j] && x < 0 {
			raw[j] = 0
		}
		if b.Free[j] {
			support[j] = SideZ
		} else if v.Value[j] <= 0 {
			support[j] = Neither
		}
	}
	if passes(b.Point(raw)) {
		return c, nil
	}
	here := *b.Form
	here.M = b.m
	if fit, _ := here.NewFace(support, b.Point(v.Value)).Project(*v.q); passes(fit) {
		return c, nil
	}
	strict := b.Clone()
	strict.zeroTol /= 1000
	if ray, failed := strict.restore(*v.q); ray == nil && failed == nil {
		passes(strict.Point(strict.Solve(*v.q).Value))
	}
	return c, err
}
