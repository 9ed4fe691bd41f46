package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func random(r *rand.Rand, n int) (entries []Entry, x []float64) {
	for range 3 * n {
		entries = append(entries, Entry{Row: r.IntN(n), Col: r.IntN(n), Value: float64(r.IntN(7) - 3)})
	}
	for range n {
		x = append(x, r.NormFloat64())
	}
	return entries, x
}

func product(m *Matrix, x []float64) []float64 {
	y := make([]float64, len(x))
	m.AddProduct(y, 1, x)
	return y
}

func TestLUFindsRankAndSolves(t *testing.T) {
	for seed := range 300 {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		n := 1 + r.IntN(25)
		entries, want := random(r, n)
		for i := range n * (seed % 2) {
			entries = append(entries, Entry{Row: i, Col: (i + 1) % n, Value: 0.7})
		}
		dense := mat.NewDense(n, n, nil)
		for _, e := range entries {
			dense.Set(e.Row, e.Col, dense.At(e.Row, e.Col)+e.Value)
		}
		var svd mat.SVD
		svd.Factorize(dense, mat.SVDNone)
		m := New(n, entries)
		lu := NewLU(n, m.Column, 1e-11)
		if rank := n - len(lu.Dependent); rank != svd.Rank(1e-13) {
			t.Fatalf("seed %d: rank %d, want %d", seed, rank, svd.Rank(1e-13))
		} else if rank < n {
			continue
		}
		// Replace column 0 by the sum of the columns weighted by want, so that the new solution is the first unit vector.
		got, unit := make([]float64, n), append([]float64{1}, make([]float64, n-1)...)
		lu.Solve(got, product(m, want))
		solved := floats.EqualApprox(got, want, 1e-7)
		rows := make([]int, n)
		for i := range rows {
			rows[i] = i
		}
		lu.Replace(0, rows, product(m, want))
		if lu.Solve(got, product(m, want)); !solved || !floats.EqualApprox(got, unit, 1e-7) {
			t.Fatalf("seed %d: a wrong solution", seed)
		}
	}
}

func TestLDLSolvesQuasidefiniteSystems(t *testing.T) {
	for seed := range 100 {
		r := rand.New(rand.NewPCG(uint64(seed), 2))
		n := 2 + r.IntN(60)
		entries, want := random(r, n)
		entries = slices.DeleteFunc(entries, func(e Entry) bool { return e.Row < n/2 || e.Col >= n/2 })
		for _, e := range entries {
			entries = append(entries, Entry{Row: e.Col, Col: e.Row, Value: e.Value})
		}
		m := New(n, entries)
		diagonal, b := append(slices.Repeat([]float64{2}, n/2), slices.Repeat([]float64{-0.5}, n-n/2)...), product(m, want)
		floats.Add(b, floats.MulTo(make([]float64, n), diagonal, want))
		f := NewLDL(m)
		wrong := f.Factor(diagonal, n/2, 1e-9)
		if got := f.Solve(b); wrong >= 0 || !floats.EqualApprox(got, want, 1e-12) {
			t.Fatalf("seed %d: a wrong pivot %d or solution", seed, wrong)
		}
	}
}
