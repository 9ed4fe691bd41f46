package kkt

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl/internal/num"
)

// One user has a budget of 3 + λ, and noises of 1 + λ and 2. Each wrong claim breaks one condition alone.
func TestEachConditionIsChecked(t *testing.T) {
	for name, c := range map[string]struct {
		mask, power [2]float64
		lambda      float64
		residual    float64
	}{
		"overspent":                  {[2]float64{9, 9}, [2]float64{3.5, 2.5}, 0, 1},
		"overspent at the masks":     {[2]float64{3, 3}, [2]float64{3, 3}, 0, 1},
		"unspent with room":          {[2]float64{9, 9}, [2]float64{1.25, 0.25}, 0, 0.5},
		"unspent at the masks":       {[2]float64{1, 1}, [2]float64{1, 1}, 0, 0},
		"a full tone below the rest": {[2]float64{1, 9}, [2]float64{1, 2}, 0, 0},
		"beyond a mask":              {[2]float64{0.5, 9}, [2]float64{2, 1}, 0, 0.5},
		"a tone just empty":          {[2]float64{9, 9}, [2]float64{2, 0}, -1, 0},
		"a dry tone below":           {[2]float64{9, 9}, [2]float64{0, 7}, 4, 4.0 / 9},
		"an unusable tone":           {[2]float64{9, 0}, [2]float64{3, 0}, 0, 0},
		"at another λ":               {[2]float64{9, 9}, [2]float64{2, 2}, 1, 0},
	} {
		m := testkit.Must(channel.NewModel(1, 2))
		m.Budget[0], m.DeltaBudget[0], m.Noise, m.DeltaNoise, m.Mask = 3, 1, []float64{1, 2}, []float64{1, 0}, c.mask[:]
		sol := NewSolution(m)
		copy(sol.Power, c.power[:])
		if sol.Check(m, num.Wide{Hi: c.lambda}, []float64{0}); sol.Residual != c.residual {
			t.Errorf("%s: the residual is %v, want %v", name, sol.Residual, c.residual)
		}
	}
}

func TestStatesLevelsAndLostNumbers(t *testing.T) {
	m := testkit.Must(channel.NewModel(1, 3))
	m.Budget[0], m.Noise, m.Mask = 3, []float64{1, 2, 9}, []float64{1, 9, 9}
	sol, snap := NewSolution(m), []float64{1e-6}
	copy(sol.Power, []float64{1 - 1e-7, 2, 1e-7})
	if sol.Check(m, num.Wide{}, snap); sol.Residual != 0 || sol.Level[0] != 4 || !slices.Equal(sol.State, []State{Mask, On, Off}) {
		t.Errorf("powers near their bounds give %+v", sol)
	}
	sol.Power[1] = math.NaN()
	if sol.Check(m, num.Wide{}, snap); sol.Residual <= Tolerance {
		t.Errorf("a power that is no number passes: %+v", sol)
	}
	clear(sol.Power)
	if sol.Check(m, num.Wide{}, snap); sol.Level[0] != 1 {
		t.Errorf("a silent user's level is %v, not its lowest floor", sol.Level[0])
	}
}
