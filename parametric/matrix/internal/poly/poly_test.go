package poly

import (
	"math"
	"math/big"
	"slices"
	"testing"
)

func product(factors ...[]int64) Poly {
	p := Poly{one}
	for _, factor := range factors {
		var q Poly
		for _, c := range factor {
			q = append(q, big.NewInt(c))
		}
		p = p.Times(q)
	}
	return p
}

func TestRootsAreMetOnceAndInOrder(t *testing.T) {
	// The second root is within 10⁻¹⁸ of the first, which is double.
	two := []int64{-2, 0, 1}
	p := product([]int64{-1, 3}, []int64{-1, 3}, []int64{-1e18 - 1, 3e18}, two, two, two, []int64{5, 1}, []int64{1, 0, 1}, []int64{-4e15, 1})
	var roots []float64
	var signs []int
	for x := Rational(new(big.Rat)).NextRoot(p, nil); x != nil; x = x.NextRoot(p, nil) {
		if x.Sign(p) != 0 {
			t.Errorf("%v is no root", x.Float())
		}
		roots, signs = append(roots, x.Float()), append(signs, x.SignAbove(p))
	}
	if !slices.Equal(roots, []float64{1.0 / 3, 1.0 / 3, math.Sqrt2, 4e15}) || !slices.Equal(signs, []int{-1, 1, -1, 1}) {
		t.Errorf("roots %v, with the signs %v above them", roots, signs)
	}
}

func TestComplexRoots(t *testing.T) {
	got := product([]int64{0, 1}, []int64{4, 0, 1}, []int64{-3, 1}, []int64{-3, 1}, []int64{1, 1e12}).Roots()
	if want := []complex128{-1e-12, -2i, 0, 2i, 3, 3}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
