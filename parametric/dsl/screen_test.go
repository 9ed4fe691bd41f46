package dsl_test

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

// A search for all users is screened first. It must not clear a target a hair above a rate that the path reaches.
func TestScreenClearsNoTargetThatIsMissed(t *testing.T) {
	check := func(seed int, m *channel.Model, to float64) {
		p, err := dsl.Trace(t.Context(), m, 0, to, nil)
		if err != nil {
			return
		}
		probes := []float64{0, p.To / 2, p.To}
		for n := 0; n < len(p.Transitions); n += 1 + len(p.Transitions)/8 {
			probes = append(probes, p.Transitions[n].Lambda)
		}
		targets := slices.Repeat([]float64{math.Inf(1)}, len(m.Users))
		for _, lambda := range probes {
			power := testkit.Must(p.At(lambda)).Power
			for i := range targets {
				targets[i] = min(targets[i], testkit.Bits(m, power, lambda, i)*(1+1e-7))
			}
		}
		for i, crossing := range testkit.Must(p.FirstBelow(t.Context(), targets)) {
			if math.IsNaN(crossing) && 1e-6 < targets[i] && targets[i] < 1e9 {
				t.Errorf("seed %d, to %g: user %d is said to keep %v bits", seed, to, i, targets[i])
			}
		}
	}
	for seed := range *models {
		check(seed, smallModel(seed, 0.4*float64(1+seed%5), seed%2 == 0), 2/float64(1+seed%7))
	}
	for seed := range 6 {
		b := testkit.Binder("adsl2+", channel.Downstream, testkit.Spread(5, 300, 1500+600*float64(seed))...)
		b.Lines[0].Start = 1000 * float64(seed%2)
		check(seed, testkit.Step(b, 6, float64(seed%3-1)), 1)
	}
}
