package envelope

import (
	"math"
	"math/rand/v2"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

func TestTheEnvelopeHoldsEveryLaterEquilibrium(t *testing.T) {
	const users, tones, from, end = 3, 8, 0.5, 4
	tight := 0
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 1))
		m := testkit.Must(channel.NewModel(users, tones))
		for v := range m.Noise {
			m.Noise[v], m.Mask[v] = math.Exp(2*r.NormFloat64()), []float64{0, math.Inf(1), r.Float64(), r.Float64()}[r.IntN(4)]
			for j := range users {
				if j != v%users {
					m.Crosstalk[v*users+j] = 0.4 * r.Float64()
				}
			}
		}
		budgets := make([]float64, users)
		for i := range users {
			m.Budget[i], m.DeltaBudget[i] = 1+r.Float64(), float64(r.IntN(2))
			budgets[i] = m.BudgetAt(i, from)
		}
		e := New(m, end)
		for range 6 {
			e.Tighten(budgets)
		}
		for _, lambda := range []float64{from, 1, end} {
			power := testkit.Waterfill(m, lambda)
			for v, p := range power {
				if p < e.low.power[v]-1e-10 || p > e.high.power[v]+1e-10 {
					t.Fatalf("seed %d, λ = %g: power %d is %g, outside [%g, %g]", seed, lambda, v, p, e.low.power[v], e.high.power[v])
				}
			}
			bits, most := testkit.Bits(m, power, lambda, 0), e.MostBits(0)
			if bits > most {
				t.Fatalf("seed %d, λ = %g: %g bits pass the bound %g", seed, lambda, bits, most)
			} else if lambda == end && most < 1.2*bits {
				tight++
			}
		}
	}
	if tight < 30 {
		t.Errorf("only %d bounds are within 20%%", tight)
	}
}
