package num

import (
	"math"

	"dslsim/internal/numeric/vec"
)

// preferDiagonal is the threshold of the pivoting: rows are exchanged only for a
// hundredfold better pivot, which is a usual value for threshold pivoting.
const preferDiagonal = 1e-2

// Invert replaces the n × n matrix a by its inverse, or returns false if it is singular.
//
// Near-far binders give matrices D⁻¹SD with S tame and D spanning dozens of
// decades. Partial pivoting would chase D, so a row is chosen by the products
// a_ij·a_ji, which D does not change, and singularity is judged against the
// terms that formed each entry.
func Invert(a []float64, n int) bool {
	size := make([]float64, len(a))
	for i, x := range a {
		size[i] = math.Abs(x)
	}
	swapped := make([]int, n)
	for j := range n {
		best, score := -1, -1.0
		for i := j; i < n; i++ {
			x := math.Abs(a[i*n+j])
			if !(x > FlatTol*size[i*n+j]) {
				continue
			}
			if i == j {
				x /= preferDiagonal
			} else {
				x = math.Sqrt(x) * math.Sqrt(math.Abs(a[j*n+i]))
			}
			if x > score {
				best, score = i, x
			}
		}
		if best < 0 {
			return false
		}
		swapped[j] = best
		for c := range n {
			a[j*n+c], a[best*n+c] = a[best*n+c], a[j*n+c]
			size[j*n+c], size[best*n+c] = size[best*n+c], size[j*n+c]
		}
		eliminate(a, size, n, j)
	}
	for j := n - 1; j >= 0; j-- {
		for i := range n {
			a[i*n+j], a[i*n+swapped[j]] = a[i*n+swapped[j]], a[i*n+j]
		}
	}
	return true
}

// eliminate does one Gauss-Jordan step on the diagonal entry j.
func eliminate(a, size []float64, n, j int) {
	pivotRow := a[j*n : (j+1)*n]
	inverse := 1 / pivotRow[j]
	pivotRow[j] = 1
	for c := range pivotRow {
		pivotRow[c] *= inverse
	}
	for i := range n {
		row := a[i*n : (i+1)*n]
		f := row[j]
		if i == j || f == 0 {
			continue
		}
		row[j] = 0
		vec.AddScaled(row, -f, pivotRow)
		for c := j + 1; c < n && i > j; c++ {
			size[i*n+c] += math.Abs(f * pivotRow[c])
		}
	}
}
