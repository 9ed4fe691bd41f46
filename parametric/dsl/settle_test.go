package dsl_test

import (
	"math"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

func TestSettleAgreesWithSolve(t *testing.T) {
	for seed := range *models {
		m := smallModel(seed, []float64{0.3, 0.95, 3}[seed%3], seed%2 == 0)
		_, high := m.Domain()
		lambda := min(1, high/2)
		want := testkit.Must(dsl.Solve(t.Context(), m, lambda, nil))
		for _, start := range [][]float64{nil, want.Power} {
			got, err := dsl.Settle(t.Context(), m, lambda, start)
			if err != nil || !(got.Residual <= dsl.Tolerance) || got.Slope != nil {
				t.Fatalf("seed %d: %+v, %v", seed, got, err)
			}
			if !m.Structure().Definite {
				continue
			}
			for v, p := range want.Power {
				if math.Abs(got.Power[v]-p) > 1e-9 || math.Abs(got.Floor[v]-want.Floor[v]) > 1e-9 {
					t.Fatalf("seed %d, variable %d: power %g, want %g", seed, v, got.Power[v], p)
				}
			}
		}
		if _, err := dsl.Settle(t.Context(), m, math.Inf(1), nil); err == nil {
			t.Fatalf("seed %d: an infinite λ was accepted", seed)
		}
	}
}
