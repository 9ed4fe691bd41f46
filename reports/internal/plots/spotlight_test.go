package plots

import (
	"slices"
	"testing"

	"dslsim/analysis"
)

func TestSpotlightNamesFewLinesAndDrawsThemLast(t *testing.T) {
	for _, n := range []int{1, MostColoured, MostColoured + 1, 50} {
		s := NewSpotlight(make([]string, n), analysis.Rank(n, func(i int) []float64 { return []float64{float64(-i)} }))
		firstLit, lit := slices.IndexFunc(s.Order, func(i int) bool { return s.Lit[i] }), n
		if n > MostColoured {
			lit = 5
		}
		if len(slices.Compact(slices.Sorted(slices.Values(s.Order)))) != n || s.Weakest() != n-1 || firstLit != n-lit || len(s.Keys) > MostColoured {
			t.Errorf("%d lines: order %v, lit %v", n, s.Order, s.Lit)
		}
	}
}
