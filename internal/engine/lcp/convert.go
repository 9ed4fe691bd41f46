package lcp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/numeric/twosum"
)

// A Point has both halves of every pair.
type Point struct{ Z, W []float64 }

// NewPoint returns the zero point of n pairs.
func NewPoint(n int) Point { return Point{make([]float64, n), make([]float64, n)} }

// Clone returns a copy.
func (p Point) Clone() Point { return Point{slices.Clone(p.Z), slices.Clone(p.W)} }

// AtZero returns the z at which a column's x is zero.
func (f *Form) AtZero(j int) float64 { return -f.origin[j] / (f.way[j] * f.scale[j]) }

// Primal returns the change in the problem's x for a change in z.
func (f *Form) Primal(z []float64) []float64 {
	x := make([]float64, f.Columns)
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
		if sign := f.Sense * float64(1-2*side); pair >= f.Columns {
			y += sign * f.scale[pair] * p.Z[pair]
		} else if pair >= 0 {
			y += sign * p.W[pair] / (f.scale[pair] * f.Gain)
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

// RowWeights returns the weights on the problem's rows with which a ray proves them infeasible.
func (f *Form) RowWeights(ray Point) []float64 {
	weights := f.Dual(ray)
	floats.Scale(f.Sense, weights)
	return weights
}

// Solution returns the problem's x, y and s at a complementary point. A variable on a bound is exactly on it.
func (f *Form) Solution(p Point) (x, y, s []float64) {
	x, s = f.Primal(p.Z), make([]float64, f.Columns)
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

// Rates returns the changes in x, y and s along a complementary move.
func (f *Form) Rates(move Point) (dx, dy, ds []float64) {
	dx, ds = f.Primal(move.Z), make([]float64, f.Columns)
	for j, c := range f.cols {
		ds[j] = f.multiplier(c, move)
		if c.lower >= len(dx) && move.W[c.lower] == 0 || c.upper >= len(dx) && move.W[c.upper] == 0 {
			dx[j] = 0
		}
	}
	return dx, f.Dual(move), ds
}

// largestSize caps the size of an objective, so that huge terms never make a visible value pass for rounding.
const largestSize = 1e6

// Objective returns c·x + ½xᵀQx + offset for the given costs, and the size of its terms.
func (p *Problem) Objective(c, x []float64) (value, size float64) {
	// The terms of an ill-conditioned Q cancel, so what rounding drops from them is kept too.
	sum, dropped := Sum{p.Offset, math.Abs(p.Offset)}, 0.0
	add := func(a, b float64) {
		term := float64(a * b)
		_, lost := twosum.Add(sum.Value, term)
		sum.Add(term)
		dropped += math.FMA(a, b, -term) + lost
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

// BasicSolution is [Form.Solution] for basic values, written into c.
func (f *Form) BasicSolution(c *Checked, isZ []bool, v []float64) {
	n, perGain := f.Columns, f.Sense/f.Gain
	// multiplier returns that of a bound with a pair of its own, and whether the bound is met.
	multiplier := func(pair int) (y float64, met bool) {
		switch {
		case pair < n:
			return 0, false
		case isZ[pair]:
			return f.Sense * f.scale[pair] * v[pair], true
		}
		return 0, v[pair] == 0
	}
	for j, bounds := range f.cols {
		x, s := f.origin[j], 0.0
		if isZ[j] {
			x += f.way[j] * f.scale[j] * v[j]
		} else if !f.Free[j] {
			s = f.way[j] * perGain * v[j] / f.scale[j]
		}
		if y, met := multiplier(bounds.lower); met {
			x, s = f.Problem.Lower[j], s+y
		}
		if y, met := multiplier(bounds.upper); met {
			x, s = f.Problem.Upper[j], s-y
		}
		c.X[j], c.S[j] = x, s
	}
	for i, bounds := range f.rows {
		lower, _ := multiplier(bounds.lower)
		upper, _ := multiplier(bounds.upper)
		c.Y[i] = lower - upper
	}
}

// Room returns how far a point can move along d with its signed halves nonnegative.
// Rates below tol times the largest, relative to their values, count as zero.
func (f *Form) Room(p, d Point, tol float64) float64 {
	fastest, largest := 0.0, 0.0
	for j, free := range f.Free {
		for _, half := range [2][2]float64{{p.Z[j], d.Z[j]}, {p.W[j], d.W[j]}} {
			if free {
				largest = max(largest, math.Abs(half[1])/(1+math.Abs(half[0])))
			} else if half[1] != 0 {
				fastest, largest = max(fastest, -half[1]/half[0]), max(largest, min(math.MaxFloat64, math.Abs(half[1]/half[0])))
			}
		}
	}
	if fastest <= tol*largest {
		return math.Inf(1)
	}
	return 1 / fastest
}
