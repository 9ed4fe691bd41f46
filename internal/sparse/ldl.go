package sparse

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// LDL factors a symmetric matrix plus a changing diagonal as LDLᵀ, in a
// fill-reducing order. It does not pivot, so the sum must be quasidefinite:
// the signs of D are known beforehand.
type LDL struct {
	a        *Matrix // both triangles
	diagonal []float64
	order    []int
	upper    *Matrix // of a, permuted
	parent   []int   // the elimination tree
	l        *Matrix
	d, work  []float64
}

// NewLDL orders and analyses a symmetric matrix, of which it is given both triangles.
func NewLDL(a *Matrix) *LDL {
	n := a.Cols()
	f := &LDL{a: a, order: minimumDegree(a), upper: &Matrix{Start: []int{0}}, parent: make([]int, n), d: make([]float64, n), work: make([]float64, n)}
	place := make([]int, n)
	for k, j := range f.order {
		place[j] = k
	}
	counts, visited := make([]int, n+1), make([]int, n)
	for k, j := range f.order {
		f.parent[k], visited[k] = -1, k
		rows, values := a.Column(j)
		for p, i := range rows {
			if i = place[i]; i <= k {
				f.upper.push(i, values[p])
			}
			for ; i < k && visited[i] != k; i = f.parent[i] {
				if f.parent[i] < 0 {
					f.parent[i] = k
				}
				visited[i] = k
				counts[i+1]++
			}
		}
		f.upper.closeColumn()
	}
	for k := range n {
		counts[k+1] += counts[k]
	}
	f.l = &Matrix{counts, make([]int, counts[n]), make([]float64, counts[n])}
	return f
}

// Factor factors the matrix plus diagonal, each entry of which is first moved by
// shift in the direction of its sign: positive for the first entries, then negative.
// A pivot that comes out with the wrong sign is replaced. Factor returns the first such index, or -1.
func (f *LDL) Factor(diagonal []float64, positives int, shift float64) (wrong int) {
	n, y := len(f.d), f.work
	f.diagonal, wrong = diagonal, -1
	filled, visited, pattern := make([]int, n), make([]int, n), make([]int, n)
	clear(y)
	for k, j := range f.order {
		// The pattern of row k is the part of the tree above its entries, children first.
		top := n
		visited[k] = k
		rows, values := f.upper.Column(k)
		for p, i := range rows {
			y[i] = values[p]
			length := 0
			for ; visited[i] != k; i = f.parent[i] {
				pattern[length], visited[i], length = i, k, length+1
			}
			top -= length
			copy(pattern[top:], pattern[:length])
		}
		sign := 1.0
		if j >= positives {
			sign = -1
		}
		pivot := y[k] + diagonal[j] + sign*shift
		y[k] = 0
		for _, i := range pattern[top:] {
			v, end := y[i], f.l.Start[i]+filled[i]
			y[i] = 0
			values := f.l.Value[f.l.Start[i]:end]
			for p, row := range f.l.Index[f.l.Start[i]:end] {
				y[row] -= values[p] * v
			}
			f.l.Index[end], f.l.Value[end] = k, v/f.d[i]
			pivot -= v * v / f.d[i]
			filled[i]++
		}
		if !(sign*pivot > shift/100) {
			if pivot = sign * max(math.Sqrt(shift), math.Abs(pivot)); wrong < 0 {
				wrong = j
			}
		}
		f.d[k] = pivot
	}
	return wrong
}

// apply adds the factored matrix's inverse times b to x.
func (f *LDL) apply(x, b []float64) {
	y := f.work
	for k, j := range f.order {
		y[k] = b[j]
	}
	for k := range y {
		if y[k] != 0 {
			f.l.AddColumn(y, -y[k], k)
		}
	}
	for k := len(y) - 1; k >= 0; k-- {
		sum := y[k] / f.d[k]
		rows, values := f.l.Column(k)
		for p, i := range rows {
			sum -= values[p] * y[i]
		}
		y[k] = sum
		x[f.order[k]] += sum
	}
}

// Solve solves with the matrix plus diagonal, without the shift, by iterative refinement.
func (f *LDL) Solve(b []float64) []float64 {
	x, residual := make([]float64, len(b)), math.Inf(1)
	trial, r := make([]float64, len(b)), append([]float64(nil), b...)
	goal := 1e-16 * floats.Norm(b, math.Inf(1))
	for round := range 20 {
		f.apply(trial, r)
		for i := range r {
			r[i] = b[i] - f.diagonal[i]*trial[i]
		}
		f.a.AddProduct(r, -1, trial)
		before, now := residual, floats.Norm(r, math.Inf(1))
		if now < before || round == 0 {
			copy(x, trial)
			residual = now
		}
		if !(now < 0.7*before) || now <= goal {
			break
		}
	}
	return x
}
