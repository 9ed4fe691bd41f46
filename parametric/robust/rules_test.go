package robust

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

// A power of 30 over a noise of 1 + λ carries two bits up to λ = 9. With a margin of 10 dB, errors begin at λ = 99.
func TestErrorsBeginWhereTheMarginIsSpent(t *testing.T) {
	m := testkit.Must(channel.NewModel(1, 1))
	modem := m.Modem(0)
	modem.MarginDB = 10
	m.Budget[0], m.Noise[0], m.DeltaNoise[0], m.Modems = 30, 1, 1, []channel.Modem{modem}
	p := testkit.Must(dsl.Trace(t.Context(), m, 0, 200, nil))
	g := testkit.Must(Margins(t.Context(), p, testkit.Must(p.At(0)), []float64{m.NetMbps(0, 2)}, 1))[0]
	if !testkit.Near(g.Adaptive, 9, 1e-10) || !testkit.Near(g.Errors, 99, 1e-10) || !testkit.Near(g.SNRMarginDB, 20, 1e-6) {
		t.Errorf("got %+v", g)
	}
}

func TestASilentLineGetsNoDefaultTarget(t *testing.T) {
	m := testkit.Must(channel.NewModel(1, 1))
	m.Budget[0], m.Noise[0], m.DeltaNoise[0] = 1, 1e9, 1e9
	p := testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil))
	if g := testkit.Must(Margins(t.Context(), p, testkit.Must(p.At(0)), []float64{math.NaN()}, 0.8))[0]; g.TargetMbps != 0 || !math.IsNaN(g.Adaptive) {
		t.Errorf("got %+v", g)
	}
}

// A signal of 15 over a floor of 1 falls to two bits under a noise of 4, whose price is 20/3.
func TestWrongGuaranteesAreRefused(t *testing.T) {
	v := newVictim(testkit.Must(channel.NewModel(1, 1)))
	v.tones, v.ratios, v.target = []loadedTone{{0, 15, 1, 15}}, []float64{15}, math.Log(4)
	for noise, right := range map[float64]bool{4: true, 0: false, 3: false, 5: false} {
		if err := v.checkBound(trial{price: 20.0 / 3}, []float64{noise}); (err == nil) != right {
			t.Errorf("the bound of a noise of %v: %v", noise, err)
		}
		if err := v.checkWorst(AnyNoise{Safe: noise, Worst: []float64{noise}, Enough: noise}); (err == nil) != right {
			t.Errorf("a worst noise of %v: %v", noise, err)
		}
	}
	for _, safe := range []float64{3, 5} {
		if v.checkWorst(AnyNoise{Safe: safe, Worst: []float64{4}, Enough: 4}) == nil {
			t.Errorf("a guarantee of %v passes", safe)
		}
	}
	v.capRatio = 3.5 // to reach the cap then costs more than the bits below it are worth
	if v.checkBound(trial{price: 20.0 / 3}, []float64{4}) == nil {
		t.Error("leaving the cap at a loss passes")
	}
}

// The first line carries ten bits, and its crosstalk is most of the second line's floor.
func TestWhoDominates(t *testing.T) {
	for name, c := range map[string]struct {
		targetBits, coupling, victimPower float64
		trained, dominates                bool
	}{
		"far above its target": {2, 0.1, 100, false, true},
		"near its target":      {9, 0.1, 100, false, false},
		"trained":              {2, 0.1, 100, true, false},
		"under half the floor": {2, 0.0008, 0.01, false, false},
		"little to gain":       {2, 0.002, 1e9, false, false},
	} {
		m := testkit.Must(channel.NewModel(2, 1))
		m.Budget, m.Noise, m.Crosstalk[2] = []float64{1023, c.victimPower}, []float64{1, 1}, c.coupling
		m.Modems = []channel.Modem{m.Modem(0), m.Modem(1)}
		m.Modems[0].Trained = c.trained
		p := testkit.Must(dsl.Trace(t.Context(), m, 0, 0, nil))
		sol := testkit.Must(p.At(0))
		found := Dominances(m, sol, testkit.Must(Margins(t.Context(), p, sol, []float64{m.NetMbps(0, c.targetBits), math.NaN()}, 0.8)))
		if (len(found) == 1 && found[0].Victim == 1 && slices.Equal(found[0].AboveTarget, []int{0})) != c.dominates {
			t.Errorf("%s: %+v", name, found)
		}
	}
}
