package ranging_test

import (
	"math"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric/ranging"
	"dslsim/qp"
)

// The rows force x2 = 3 and x3 = 1, and the first column is idle.
func TestRangesBesideHugeBounds(t *testing.T) {
	for n, bound := range []float64{1e10, 1e15, 1e19, 1e30, 1e19, 1e19} {
		p := qp.Standard([]float64{0, 4, 0}, nil, [][]float64{{0, 0, 3}, {0, 3, 0}}, []float64{3, 9})
		p.Upper = []float64{bound, bound, bound}
		r := testkit.Must(ranging.Ranges(t.Context(), p, []ranging.Method{ranging.Exact, ranging.LU, ranging.Affine}[max(0, n-3)]))
		inf := math.Inf(1)
		for got, want := range map[ranging.Range]ranging.Range{
			r.Rows[0]:    {From: -3, To: 3*bound - 3},
			r.Rows[1]:    {From: -9, To: 3*bound - 9, Left: 4.0 / 3, Right: 4.0 / 3},
			r.Columns[0]: {From: -inf, To: inf, Left: bound},
		} {
			near := func(a, b float64) bool { return testkit.Near(a, b, 1e-14) }
			if !near(got.From, want.From) || !near(got.To, want.To) || !near(got.Left, want.Left) || !near(got.Right, want.Right) {
				t.Errorf("with bounds of %g: %+v, want %+v", bound, got, want)
			}
		}
	}
}
