package dsl_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

func TestRaiseEqualsAWholeTrace(t *testing.T) {
	const end = 1e6
	var crossed, never, cutShort int
	for seed := range uint64(24) {
		r := rand.New(rand.NewPCG(seed, 9))
		direction := channel.Direction(seed % 2)
		b := testkit.Binder("adsl2+", direction, 800+500*r.Float64(), 2000+500*r.Float64(), 3000, 4500+2000*r.Float64())
		if seed%4 < 3 {
			b.Profile, _ = channel.ProfileByName("adsl2+", direction)
		}
		b.Profile.NoiseDBmHz = -120
		for i := range b.Lines {
			b.Lines[i].PowerDBm -= 10
		}
		m := testkit.Step(b, 0, 0)
		base, targets := testkit.Must(dsl.NewBase(t.Context(), m)), make([]float64, len(m.Users))
		raised := *m
		raised.DeltaBudget = make([]float64, len(m.Users))
		for i := range targets {
			targets[i] = math.NaN()
			if seed%3 == 0 || i == int(seed/3%4) {
				raised.DeltaBudget[i], targets[i] = m.Budget[i], testkit.Bits(m, base.Solution.Power, 0, i)*(1+r.Float64())
			}
		}
		climb := testkit.Must(base.Clone().Raise(t.Context(), &raised, end, targets))
		for i, want := range testkit.Must(testkit.Must(dsl.Trace(t.Context(), &raised, 0, end, nil)).FirstAbove(t.Context(), targets)) {
			switch got := climb.Crossings[i]; {
			case math.IsNaN(want) != math.IsNaN(got) || !math.IsNaN(want) && !testkit.Near(got, want, 1e-9) || climb.Stop != nil:
				t.Errorf("seed %d, user %d: %g, but the whole trace gives %g; stop %v", seed, i, got, want, climb.Stop)
			case !math.IsNaN(want):
				crossed++
			case !math.IsNaN(targets[i]):
				never++
				if climb.End == nil {
					cutShort++
				}
			}
		}
	}
	if crossed < 5 || cutShort < 5 {
		t.Errorf("too few cases: %d crossed, and %d did not, of which %d were proved early", crossed, never, cutShort)
	}
}
