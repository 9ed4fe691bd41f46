package study

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestStepsCountTheDrawsThatHaveFailed(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, draws := range []int{1, 40, 3 * mostSteps} {
		headroom := make([]float64, draws)
		for n := range headroom {
			headroom[n] = []float64{0, math.Inf(1), 0.5, random.Float64(), random.Float64(), random.Float64()}[random.IntN(6)]
		}
		slices.Sort(headroom)
		s := &Summary{Plan: Plan{Lambdas: []float64{-1, 0, 1}}, Traced: draws}
		steps := s.steps(headroom, map[int]Estimate{})
		if steps[0].Lambda != 0 || steps[len(steps)-1].Lambda != 1 || len(steps) > mostSteps+2 {
			t.Fatalf("%d draws: %d steps from %g to %g", draws, len(steps), steps[0].Lambda, steps[len(steps)-1].Lambda)
		}
		for _, step := range steps {
			failed := len(slices.DeleteFunc(slices.Clone(headroom), func(x float64) bool { return x > step.Lambda }))
			if e := step.Failed; e.Value != float64(failed)/float64(draws) || e.Low > e.Value || e.High < e.Value {
				t.Fatalf("%d of %d draws have failed, but the step is %v", failed, draws, step)
			}
		}
		for _, x := range headroom {
			if draws < mostSteps && x <= 1 && !slices.ContainsFunc(steps, func(step Step) bool { return step.Lambda == x }) {
				t.Errorf("there is no step at %g", x)
			}
		}
	}
}
