package training_test

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/training"
)

// bitsWithSpare returns a user's bits when its noise and crosstalk are raised by so many dB.
func bitsWithSpare(m *channel.Model, power []float64, user int, db float64) float64 {
	lowered := slices.Clone(power)
	for v := user; v < len(power); v += len(m.Users) {
		lowered[v] /= channel.FromDB(db)
	}
	return testkit.Bits(m, lowered, 0, user)
}

func TestTrainedLinesKeepTheirRule(t *testing.T) {
	for _, flat := range []bool{false, true} {
		b := testkit.Binder("adsl", channel.Downstream, 400, 2000, 3000, 5500)
		for i := range b.Lines {
			b.Lines[i].Flat = flat
		}
		m := testkit.Step(b, 10, 3)
		full, none := m.Budget[0], math.NaN()
		outcome := testkit.Must(training.Train(t.Context(), m, []float64{9, 12, math.Inf(1), 6}, []float64{none, 2, 1, 8}))
		power := testkit.Waterfill(m, 0)
		if !outcome.Settled || !testkit.Near(m.Mbps(bitsWithSpare(m, power, 1, 6)), 2, 1e-6) {
			t.Errorf("flat %v: %+v, and %g Mbit/s with 6 dB to spare", flat, outcome, m.Mbps(bitsWithSpare(m, power, 1, 6)))
		}
		// Only a line that passes its own target has its budget lowered, and its step stays 3 dB.
		if m.Budget[0] != full || m.Budget[1] >= full || m.Budget[2] != full || m.Budget[3] != full || !testkit.Near(m.BudgetAt(1, 1)/m.Budget[1], channel.FromDB(3), 1e-12) {
			t.Errorf("flat %v: the budgets are %v", flat, m.Budget)
		}
		uncapped := *m
		uncapped.BitCap = 0
		if bits := bitsWithSpare(&uncapped, power, 0, 3); bits > 15*float64(len(m.Tones))*(1+1e-9) || m.Modem(2).Trained || !m.Modem(0).Trained {
			t.Errorf("flat %v: the first line could carry %g bits with 3 dB to spare; modems %+v", flat, bits, m.Modems)
		}
	}
}

// Each line needs as much power as the other, and a hair more, so the powers creep up for far longer than training lasts.
func TestTrainingSaysWhenItDoesNotSettle(t *testing.T) {
	m := testkit.Must(channel.NewModel(2, 1))
	m.Budget, m.Noise = []float64{1e9, 1e9}, []float64{1, 1}
	m.Crosstalk[1], m.Crosstalk[2] = 0.1001, 0.1001
	target := m.Mbps(1)
	if outcome := testkit.Must(training.Train(t.Context(), m, []float64{10, 10}, []float64{target, target})); outcome.Settled || !(outcome.MissDB > 1e-3) {
		t.Errorf("%+v with budgets %v", outcome, m.Budget)
	}
}
