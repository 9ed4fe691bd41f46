package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/sparse"
	"dslsim/internal/numeric/vec"
)

const (
	// pivotNoise is the share of its terms that is added to each pivot. Dependent rows
	// then leave a pivot that is larger than its rounding error.
	pivotNoise = 1e-15
	// These are added to the pivots of a signed variable, a row, and a row without entries.
	leastSigned, leastRow, leastEmpty = 1e-16, 1e-20, 1e-8
	// A free variable's pivot can be zero however well the problem is posed. It gets
	// freeShare of the least diagonal of any signed variable, within these limits.
	freeShare, leastFree, mostFree = 1e-4, 1e-10, 1e-7
	// mostGrowth is the most that a row may add to the pivot of a later column, relative to 1 or to that column's diagonal.
	// It splits the digits evenly between what the growth loses and what the limit falsifies.
	mostGrowth = 1e8
)

// A newton solves systems with M plus a nonnegative diagonal, which is quasidefinite once its dual rows are negated.
type newton struct {
	*lcp.Form
	byRows  *sparse.Matrix // Mᵀ
	ldl     *sparse.LDL
	flipped []float64 // the diagonal that is factored
	// fragility is positive for the columns, whose digits a row that goes before them can swamp.
	fragility []float64
	// The Krylov method's residual, and its steps with their weighted images.
	rest          []float64
	steps, images [][]float64
}

// newNewton orders the factors. Columns go before their rows where they can, since the normal
// equations that this leaves are positive definite, and so stable however small the diagonal is.
func newNewton(f *lcp.Form) *newton {
	n := len(f.Free)
	symmetric, byRows := f.M.With(slices.Clone(f.M.Value)), f.M.With(slices.Clone(f.M.Value))
	s := &newton{Form: f, byRows: byRows, flipped: make([]float64, n), fragility: make([]float64, n), rest: make([]float64, n)}
	turns := make([]sparse.Turn, n)
	for j := range n {
		curved, coupled := false, false
		for p := f.M.Start[j]; p < f.M.Start[j+1]; p++ {
			i := f.M.Index[p]
			symmetric.Value[p] *= s.flip(i)
			byRows.Value[p] *= s.flip(i) * s.flip(j)
			curved, coupled = curved || i == j, coupled || i != j && s.flip(i) == s.flip(j)
		}
		switch {
		case f.Free[j] && !curved:
			turns[j] = sparse.Late
		case j < f.Columns && !coupled:
			turns[j] = sparse.Early
		}
	}
	s.ldl = sparse.NewLDLInTurns(symmetric, turns)
	return s
}

// flip is the sign by which row i of M is multiplied to make it symmetric.
func (s *newton) flip(i int) float64 {
	if i < s.Columns {
		return 1
	}
	return -1
}

// factor prepares to solve with M plus a diagonal.
func (s *newton) factor(diagonal []float64) {
	for i, d := range diagonal {
		s.flipped[i] = s.flip(i) * d
	}
	free := mostFree
	for j := range s.Columns {
		if !s.Free[j] {
			free = max(leastFree, min(free, freeShare*diagonal[j]))
		}
		s.fragility[j] = 1 / max(1, diagonal[j])
	}
	s.ldl.FactorWith(s.flipped, s.fragility, func(p sparse.Pivot) float64 {
		j, pivot, terms, least := p.Column, s.flip(p.Column)*p.Value, p.Terms, leastSigned
		switch row := j >= s.Columns; {
		case row && terms == 0:
			least = leastEmpty
		case row && s.M.Start[j+1]-s.M.Start[j] == 1: // it changes one pivot, and nothing else
			least = leastRow
		case row:
			least = max(leastRow, p.Strain/mostGrowth-pivot)
		case s.Free[j]:
			least = free
		}
		if pivot < pivotNoise*terms {
			pivot = max(-pivot, 10*pivotNoise*terms)
		}
		return s.flip(j) * (pivot + pivotNoise*terms + least)
	})
}

// A span is the pairs from one number up to another.
type span struct{ from, to int }

// A system is some of the equations (M + diagonal)·x = b, with a weight for each.
type system struct {
	diagonal []float64 // nil for none
	// weight is 1 over the error allowed in each equation. A pair with weight 0 has no equation, and its x is zero.
	weight []float64
	steps  int  // the most to take
	held   span // a run of pairs whose x is zero, though they keep their equations
}

// solve sets x to a solution of the system, as nearly as it can.
//
// The factors are only near the matrix, so they serve as the preconditioner of the generalised conjugate
// residual method. That removes an error in a few directions in as many steps, where plain refinement would stall.
func (s *newton) solve(x, b []float64, sys system) {
	const patience = 2 // how many steps in a row may gain little
	clear(x)
	floats.MulTo(s.rest, sys.weight, b)
	before, slow := math.Inf(1), 0
	for k := range sys.steps {
		if k == len(s.steps) {
			s.steps, s.images = append(s.steps, make([]float64, len(x))), append(s.images, make([]float64, len(x)))
		}
		step, image := s.steps[k], s.images[k]
		s.precondition(step, s.rest, sys.weight)
		clear(step[sys.held.from:sys.held.to])
		s.weighedProduct(image, step, sys)
		for old := range k {
			overlap := vec.Dot(image, s.images[old])
			vec.AddScaled(image, -overlap, s.images[old])
			vec.AddScaled(step, -overlap, s.steps[old])
		}
		norm := math.Sqrt(vec.Dot(image, image))
		if !(norm > 0 && norm < math.Inf(1)) {
			return
		}
		length := vec.Dot(image, s.rest) / norm
		vec.AddScaled(x, length/norm, step)
		vec.AddScaled(s.rest, -length/norm, image)
		now := vec.Dot(s.rest, s.rest)
		if slow++; now < before/2 {
			slow = 0
		}
		if now <= 1 || slow == patience || !slices.ContainsFunc(s.rest, func(r float64) bool { return math.Abs(r) > 1 }) {
			return
		}
		floats.Scale(1/norm, step)
		floats.Scale(1/norm, image)
		before = now
	}
}

// precondition sets step to the factors' solution for a weighted residual.
func (s *newton) precondition(step, rest, weight []float64) {
	for i, w := range weight {
		step[i] = 0
		if w > 0 {
			step[i] = s.flip(i) * rest[i] / w
		}
	}
	s.ldl.Apply(step, step)
	for i, w := range weight {
		if w == 0 {
			step[i] = 0
		}
	}
}

// weighedProduct sets y to the weighted left-hand side of a system at x.
func (s *newton) weighedProduct(y, x []float64, sys system) {
	for i, w := range sys.weight {
		sum := 0.0
		if sys.diagonal != nil {
			sum = sys.diagonal[i] * x[i]
		}
		if w > 0 {
			cols, values := s.byRows.Column(i)
			for p, j := range cols {
				sum += values[p] * x[j]
			}
		}
		y[i] = w * sum
	}
}
