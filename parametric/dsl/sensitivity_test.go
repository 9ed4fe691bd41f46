package dsl_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

// compareSlopes tests the slopes of some variables against central differences of equilibria that are solved afresh.
// It passes over a variable at a kink, where the two one-sided differences disagree, and returns how many it compared.
func compareSlopes(t *testing.T, m *channel.Model, variables []int) (compared int) {
	t.Helper()
	const step = 1e-5
	p := testkit.Must(dsl.Trace(t.Context(), m, 0, 0, nil))
	nominal := testkit.Must(p.At(0))
	slopes, err := p.NoiseSlopes()
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range variables {
		change := func(h float64) (bits float64, sameStates bool) {
			moved := *m
			moved.Noise = slices.Clone(m.Noise)
			moved.Noise[v] *= math.Exp(h)
			sol := testkit.Must(dsl.Solve(t.Context(), &moved, 0, nominal.Power))
			for u := v % len(m.Users); u < len(m.Noise); u += len(m.Users) {
				bits += m.Bits(sol.Power[u], sol.Floor[u]) - m.Bits(nominal.Power[u], nominal.Floor[u])
			}
			return bits / h, slices.Equal(sol.State, nominal.State)
		}
		up, sameUp := change(step)
		down, sameDown := change(-step)
		if !sameUp || !sameDown || math.Abs(up-down) > 1e-3*math.Abs(up)+1e-6 {
			continue
		}
		compared++
		if want := (up + down) / 2; !(math.Abs(slopes[v]-want) <= 1e-5*math.Abs(want)+1e-6) {
			t.Errorf("variable %d (%v): slope %g, differences give %g", v, nominal.State[v], slopes[v], want)
		}
	}
	return compared
}

func TestNoiseSlopesOnSmallModels(t *testing.T) {
	compared, drawn := 0, 0
	seeds := []int{2547} // its basis has variables that rest on their masks
	for seed := range *models {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		m := smallModel(seed, []float64{0.9, 0.9, 2.7}[seed%3], seed%2 == 0)
		m.BitCap = []float64{0, 0, 0.7, 1.2, 0}[seed%5]
		variables := rand.New(rand.NewPCG(uint64(seed), 1)).Perm(len(m.Noise))[:min(12, len(m.Noise))]
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			compared, drawn = compared+compareSlopes(t, m, variables), drawn+len(variables)
		})
	}
	if 10*compared < 8*drawn {
		t.Errorf("only %d of %d slopes were compared", compared, drawn)
	}
}

// Both users send on a tone whose crosstalk matrix is singular, so the basis has an extra unknown.
func TestNoiseSlopesOnASingularTone(t *testing.T) {
	m := testkit.Must(channel.NewModel(2, 3))
	m.Budget, m.Noise = []float64{6, 6.5}, []float64{1, 1.2, 2, 3, 2.5, 2}
	m.Crosstalk = []float64{1, 1, 1, 1, 1, 0.1, 0.2, 1, 1, 0.3, 0.1, 1}
	sol := testkit.Must(dsl.Solve(t.Context(), m, 0, nil))
	if sol.State[0] != dsl.On || sol.State[1] != dsl.On || compareSlopes(t, m, []int{0, 1, 2, 3, 4, 5}) != 6 {
		t.Errorf("the states are %v", sol.State)
	}
}

func TestNoiseSlopesOnBinders(t *testing.T) {
	compared := 0
	for seed := range *binders {
		m, _, _, about := randomBinder(seed)
		r := rand.New(rand.NewPCG(uint64(seed), 2))
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Log(about)
			compared += compareSlopes(t, m, []int{r.IntN(len(m.Noise)), r.IntN(len(m.Noise) / 8)})
		})
	}
	if compared < *binders {
		t.Errorf("only %d slopes were compared", compared)
	}
}
