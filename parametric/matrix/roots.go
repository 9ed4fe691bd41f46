package matrix

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dslsim/internal/engine/lcp"
)

// A function is f(t) = value + t·y, where t is the distance in λ from a probe,
// y = slope + t·row·s, and the states s solve s = u + t·G·s.
type function struct {
	value, slope float64
	row          []float64
	size         float64 // of the terms in value
}

// A realisation is the states that all functions of one basis and one right-hand side share.
type realisation struct {
	g [][]float64
	u []float64
	// unit is a typical 1/t, below which nothing else gives a scale.
	unit float64
}

// needed returns the states that a row depends on, directly or not.
func (r *realisation) needed(row []float64) (states []int) {
	seen := make([]bool, len(r.u))
	for next := 0; ; next++ {
		for j, w := range row {
			if w != 0 && !seen[j] {
				seen[j], states = true, append(states, j)
			}
		}
		if next == len(states) {
			return states
		}
		row = r.g[states[next]]
	}
}

// block returns G on the given states, bordered by a zero row and column.
func (r *realisation) block(states []int) *mat.Dense {
	m := mat.NewDense(len(states)+1, len(states)+1, nil)
	for a, i := range states {
		for b, j := range states {
			m.Set(a, b, r.g[i][j])
		}
	}
	return m
}

// poles returns the reciprocals of the t at which the given states have no solution.
func (r *realisation) poles(states []int) ([]complex128, error) {
	return eigenvalues(r.block(states), r.unit, 0)
}

// zeros returns the reciprocals of the t at which f, times the determinant of its states, is zero.
func (r *realisation) zeros(f function) ([]complex128, error) {
	states := r.needed(f.row)
	m, last := r.block(states), len(states)
	for a, i := range states {
		m.Set(last, a, f.row[i])
		m.Set(a, last, -r.u[i]/f.value)
	}
	m.Set(last, last, -f.slope/f.value)
	// Between two zeros that are really one, f stays within its rounding error.
	return eigenvalues(m, r.unit, min(1e-5, lcp.ZeroTol*f.size/math.Abs(f.value)))
}

// polish improves a simple zero of f by Newton's method.
func (r *realisation) polish(f function, t float64) float64 {
	states := r.needed(f.row)
	n, start := len(states), t
	row, u := mat.NewVecDense(n+1, nil), mat.NewVecDense(n+1, nil)
	for a, i := range states {
		row.SetVec(a, f.row[i])
		u.SetVec(a, r.u[i])
	}
	for range 2 {
		m := r.block(states)
		m.Scale(-t, m)
		for a := range n + 1 {
			m.Set(a, a, 1+m.At(a, a))
		}
		var lu mat.LU
		var s, again mat.VecDense
		// Where a pole cancels the zero, f is too ill-conditioned to improve it.
		if lu.Factorize(m); lu.Cond() > 1e9 || lu.SolveVecTo(&s, false, u) != nil || lu.SolveVecTo(&again, false, &s) != nil {
			return start
		}
		t -= (f.value + t*(f.slope+t*mat.Dot(row, &s))) / (f.slope + t*(mat.Dot(row, &s)+mat.Dot(row, &again)))
	}
	if !(math.Abs(t-start) <= 1e-7*math.Abs(start)) {
		return start
	}
	return t
}

// bound returns a bound on each |state| for |t| ≤ radius, from their Taylor series, or nil if that does not converge quickly.
func (r *realisation) bound(radius float64) []float64 {
	term, sum := slices.Clone(r.u), make([]float64, len(r.u))
	next := make([]float64, len(term))
	for range 80 {
		done := true
		for i, row := range r.g {
			sum[i] += math.Abs(term[i])
			next[i] = 0
			for j, w := range row {
				next[i] += radius * w * term[j]
			}
			done = done && math.Abs(next[i]) <= 1e-9*sum[i]
		}
		if term, next = next, term; done {
			return sum
		}
	}
	return nil
}

// eigenvalues returns the nonzero eigenvalues of m, whose entries may have the relative error noise.
//
// Rounding scatters a k-fold eigenvalue over a circle of radius ε^(1/k), but
// keeps its mean. Such circles are put back on their centres.
func eigenvalues(m *mat.Dense, unit, noise float64) ([]complex128, error) {
	var eigen mat.Eigen
	if size := mat.Norm(m, 1); !(size < 1e250) || !eigen.Factorize(m, mat.EigenNone) {
		return nil, lcp.ErrNumerical
	}
	values := slices.DeleteFunc(eigen.Values(nil), func(x complex128) bool { return x == 0 })
	scale, n := unit, m.RawMatrix().Rows
	for i := range n {
		for j := range i + 1 {
			scale = max(scale, math.Sqrt(math.Abs(m.At(i, j)))*math.Sqrt(math.Abs(m.At(j, i))))
		}
	}
	byDistance := func(centre complex128) {
		slices.SortFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a-centre), cmplx.Abs(b-centre)) })
	}
	byDistance(0)
	for k := len(values); k > 0; k-- {
		if scattered(values[:k], 0, scale, 2e-13) {
			values = values[k:]
			break
		}
	}
	var gathered []complex128
	for len(values) > 0 {
		byDistance(values[0])
		for k := min(len(values), 6); ; k-- {
			var mean complex128
			for _, x := range values[:k] {
				mean += x / complex(float64(k), 0)
			}
			if k == 1 || scattered(values[:k], mean, cmplx.Abs(mean), max(1e-11, noise)) {
				gathered, values = append(gathered, slices.Repeat([]complex128{mean}, k)...), values[k:]
				break
			}
		}
	}
	return gathered, nil
}

// scattered reports whether the values are a multiple eigenvalue at the centre,
// to within tol: whether all their power sums around it vanish.
func scattered(values []complex128, centre complex128, scale, tol float64) bool {
	powers := slices.Repeat([]complex128{1}, len(values))
	for range values {
		var sum complex128
		for i, x := range values {
			powers[i] *= (x - centre) / complex(scale, 0)
			sum += powers[i]
		}
		if !(cmplx.Abs(sum) <= tol) {
			return false
		}
	}
	return true
}
