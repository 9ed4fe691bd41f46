package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func symmetric(n int, lower []Entry) *Matrix {
	for _, e := range lower {
		lower = append(lower, Entry{Row: e.Col, Col: e.Row, Value: e.Value})
	}
	return New(n, lower)
}

// fill counts the entries of L below the diagonal.
func fill(m *Matrix) (sum int) {
	_, counts := eliminationTree(m, minimumDegree(m, nil))
	for _, count := range counts {
		sum += count
	}
	return sum
}

// Taken in its own order, an arrow that points the wrong way fills completely.
func TestOrderingAvoidsFill(t *testing.T) {
	for _, n := range []int{30, 3000} {
		var entries []Entry
		for i := 1; i < n; i++ {
			entries = append(entries, Entry{Row: i, Col: 0, Value: 1})
		}
		if got := fill(symmetric(n, entries)); got != n-1 {
			t.Errorf("L has %d entries for an arrow of %d", got, n)
		}
	}
}

// Taken row by row, a grid fills its band, which is side³ entries.
func TestOrderingOfAGridBeatsItsBand(t *testing.T) {
	const side = 60
	var entries []Entry
	for i := range side * side {
		if i%side > 0 {
			entries = append(entries, Entry{Row: i, Col: i - 1, Value: 1})
		}
		if i >= side {
			entries = append(entries, Entry{Row: i, Col: i - side, Value: 1})
		}
	}
	if got := fill(symmetric(side*side, entries)); got > side*side*side*3/10 {
		t.Errorf("L has %d entries", got)
	}
}

// The factors must be right without refinement, for supernodes of all widths, dense rows and any turns.
func TestFactorsInvertTheMatrix(t *testing.T) {
	for seed := range 60 {
		r := rand.New(rand.NewPCG(uint64(seed), 3))
		cols, rows := 1+r.IntN(300), 1+r.IntN(200)
		n := cols + rows
		var entries []Entry
		for range r.IntN(6 * n) {
			entries = append(entries, Entry{Row: cols + r.IntN(rows), Col: r.IntN(cols), Value: r.NormFloat64()})
		}
		for j := range cols * (seed % 2) {
			entries = append(entries, Entry{Row: cols, Col: j, Value: r.NormFloat64()})
		}
		m, turns, want := symmetric(n, entries), make([]Turn, n), make([]float64, n)
		for j := range n {
			turns[j], want[j] = Turn(r.IntN(1+seed%3)), r.NormFloat64()
		}
		diagonal := append(slices.Repeat([]float64{2}, cols), slices.Repeat([]float64{-0.5}, rows)...)
		got := floats.MulTo(make([]float64, n), diagonal, want)
		m.AddProduct(got, 1, want)
		f := NewLDLInTurns(m, turns)
		f.Factor(floats.ScaleTo(make([]float64, n), 7, diagonal), cols, 0) // nothing of this may remain
		wrong := f.Factor(diagonal, cols, 0)
		f.Apply(got, got)
		if wrong >= 0 || !floats.EqualApprox(got, want, 1e-10) {
			t.Fatalf("seed %d: a wrong pivot %d or solution", seed, wrong)
		}
	}
}
