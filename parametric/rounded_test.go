package parametric_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric"
	"dslsim/qp"
)

// portfolio returns a problem on the simplex whose Q = VVᵀ has a low rank, with costs that move.
func portfolio(seed int) (*qp.Problem, qp.Direction) {
	r := rand.New(rand.NewPCG(uint64(seed), 31))
	n := []int{4, 8, 20, 60, 120}[seed%5]
	p, d := qp.Standard(make([]float64, n), nil, [][]float64{slices.Repeat([]float64{1}, n)}, []float64{1}), qp.Direction{C: make([]float64, n)}
	q := make([]float64, n*n)
	for range 1 + r.IntN(n/2) {
		v := make([]float64, n)
		for j := range v {
			if v[j] = r.NormFloat64(); seed%3 == 0 { // with many ties
				v[j] = math.Round(2*v[j]) / math.Sqrt(7)
			}
		}
		for k := range q {
			q[k] += v[k/n] * v[k%n]
		}
	}
	for k, value := range q {
		if k/n >= k%n && math.Abs(value) > 1e-14 {
			p.Q = append(p.Q, qp.Entry{Row: k / n, Col: k % n, Value: value})
		}
	}
	for j := range d.C {
		d.C[j] = -float64(r.IntN(1000)) / 100
	}
	return p, d
}

func TestRoundingASingularQMovesTheValueLittle(t *testing.T) {
	for seed := range testkit.Fewer(*hard / 12) {
		p, d := portfolio(seed)
		want, err := parametric.Trace(t.Context(), p, d, 0, 100)
		if err != nil {
			t.Errorf("seed %d, unrounded: %v", seed, err)
			continue
		}
		for _, digits := range []int{8, 12} {
			rounded, largest := *p, 0.0
			rounded.Q = slices.Clone(p.Q)
			for n, e := range p.Q {
				rounded.Q[n].Value, largest = testkit.Round(e.Value, digits), max(largest, e.Value)
			}
			tolerance := 100 * largest * math.Pow10(-digits)
			got, err := parametric.Trace(t.Context(), &rounded, d, 0, 100)
			s, solveErr := qp.Solve(t.Context(), &rounded)
			if err != nil || solveErr != nil || !testkit.Near(s.Objective, want.Value(0), tolerance) {
				t.Errorf("seed %d, %d digits: %v, %v", seed, digits, err, solveErr)
				continue
			}
			for _, piece := range slices.Concat(got.Pieces, want.Pieces) {
				if lambda := within(piece); !testkit.Near(got.Value(lambda), want.Value(lambda), tolerance) {
					t.Errorf("seed %d, %d digits: φ(%v) is %v, want %v", seed, digits, lambda, got.Value(lambda), want.Value(lambda))
					break
				}
			}
		}
	}
}
