package waterfill

import (
	"math"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

func nearAndFar() *channel.Model {
	return testkit.Step(testkit.Binder("vdsl2-17a", channel.Downstream, 300, 900, 1500), 20, 0)
}

func TestUnsettledPowersFailTheCheck(t *testing.T) {
	f := New(nearAndFar(), 0, nil)
	if f.Sweep(1); f.checked() != nil {
		t.Error("one sweep passed for an equilibrium")
	}
	if testkit.Must(f.Settle(t.Context())) == nil {
		t.Error("three lines did not settle")
	}
}

func TestASweepDoesNotDependOnTheLastLevels(t *testing.T) {
	m := nearAndFar()
	want := New(m, 1, nil)
	want.Sweep(1)
	for _, factor := range []float64{1e-3, 0.5, 1} {
		f := New(m, 1, nil)
		for i, level := range want.Level {
			f.Level[i] = factor * level
		}
		f.Sweep(1)
		for v, p := range want.Power {
			if math.Abs(f.Power[v]-p) > 1e-11*want.Level[v%len(m.Users)] || f.State[v] != want.State[v] {
				t.Fatalf("from %g of the levels, power %d is %g, want %g", factor, v, f.Power[v], p)
			}
		}
	}
}
