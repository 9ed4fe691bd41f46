package verify_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dslsim/internal/engine/verify"
	"dslsim/internal/testkit"
	"dslsim/qp"
)

// Optimal solutions are spoilt by errors of every size. Whatever the screen passes, the full check
// must pass too, with a residual within the screen's bound.
func TestAScreenPassesNothingThatTheCheckRefuses(t *testing.T) {
	passed, refused := 0, 0
	for seed := range 400 {
		r := rand.New(rand.NewPCG(uint64(seed), 5))
		p, d := testkit.SmallProblem(seed, seed%2 == 0, seed%3 == 0)
		if seed%4 == 0 {
			p, d = testkit.Rescale(p, d, seed)
		}
		lambda := float64(r.IntN(5)) / 4
		solution := testkit.Must(qp.Solve(t.Context(), p.At(d, lambda)))
		if solution.Status != qp.Optimal {
			continue
		}
		at := verify.At{Problem: (*verify.Problem)(p), Direction: verify.Direction(d), Lambda: lambda}
		screen := verify.NewScreen(at.Problem, at.Direction)
		for range 60 {
			v := [3][]float64{slices.Clone(solution.X), slices.Clone(solution.Y), slices.Clone(solution.S)}
			if spoilt := v[r.IntN(3)]; len(spoilt) > 0 {
				errors := []float64{r.NormFloat64() * math.Pow(10, -18*r.Float64()), 0, math.NaN(), math.Inf(1), 1e20}
				spoilt[r.IntN(len(spoilt))] += errors[max(0, r.IntN(20)-15)]
			}
			bound, ok := screen.Passes(lambda, v[0], v[1], v[2])
			residual, err := at.Check(v[0], v[1], v[2])
			if ok && (err != nil || residual > bound) {
				t.Fatalf("seed %d: the screen gives %g, but the check %g", seed, bound, residual)
			}
			if ok {
				passed++
			} else if err != nil {
				refused++
			}
		}
	}
	if passed < 1000 || refused < 1000 {
		t.Errorf("only %d passed, and %d refused", passed, refused)
	}
}
