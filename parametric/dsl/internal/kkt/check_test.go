package kkt

import (
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl/internal/num"
)

func TestCheckAcceptsOnlyTheEquilibrium(t *testing.T) {
	m := testkit.Must(channel.NewModel(1, 2))
	m.Budget[0], m.Noise = 3, []float64{1, 2}
	for power, want := range map[[2]float64]float64{{2, 1}: 0, {3, 0}: 0.5, {1, 0}: 2.0 / 3} {
		sol := NewSolution(m)
		copy(sol.Power, power[:])
		sol.Check(m, num.Wide{}, []float64{0})
		if sol.Residual != want {
			t.Errorf("powers %v have residual %v, want %v", power, sol.Residual, want)
		}
	}
}
