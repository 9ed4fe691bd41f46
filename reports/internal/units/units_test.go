package units

import (
	"math/rand/v2"
	"slices"
	"testing"

	"dslsim/scenarios"
)

func TestRoundingIsToTheSafeSide(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		x := 200*random.Float64() - 100
		const forgiven = 1e-6
		if down, up := Down(x, 2), Up(x, 2); down > x+forgiven || down < x-0.01 || up < x-forgiven || up > x+0.01 {
			t.Fatalf("%v is rounded to %v and %v", x, down, up)
		}
	}
	for got, want := range map[string]string{
		Digits(950.89, Down): "950.8", Digits(950.81, Up): "950.9", Digits(-33.711, Down): "-33.72", Digits(0.00030079, inward): "0.0003007",
		SNRMargin(5.99, 1): "5.9 dB", SNRMargin(6-1e-9, 1): "6.0 dB", SNRMargin(-0.01, 1): "-0.1 dB",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestALimitIsRoundedTowardTheStart(t *testing.T) {
	noise, carrier, power := Plain([]float64{1}), Plain([]float64{0}), Plain([]float64{0})
	carrier.Causes, carrier.Frequencies, carrier.Peaks[0].Narrow = []scenarios.Cause{{Name: "it", Level: -30, Unit: "dBm"}}, true, true
	power.Budget, power.DeltaBudget, power.NoiseMoves = []float64{1}, []float64{-1}, false
	for _, c := range []struct {
		gauge            Gauge
		lambda           float64
		cell, when, past string
	}{
		{noise, 0.5, "1.76 dB", "the noise has risen by 1.76 dB", "the noise has risen by 1.77 dB"},    // 1.7609
		{noise, 2.5, "5.44 dB", "the noise has risen by 5.44 dB", "the noise has risen by 5.45 dB"},    // 5.4407
		{noise, 4, "6.98 dB", "the noise has risen by 6.98 dB", "the noise has risen by 6.99 dB"},      // 6.9897
		{carrier, 0.5, "-33.02 dBm", "it reaches -33.02 dBm", "it reaches -33.01 dBm"},                 // -33.0103
		{power, 0.8, "-6.98 dB", "the power has fallen by 6.98 dB", "the power has fallen by 6.99 dB"}, // -6.9897
	} {
		got := []string{c.gauge.Measure(0).Cell(c.lambda, 10), c.gauge.When(0, c.lambda), Gauge{c.gauge.Changes, true}.When(0, c.lambda)}
		if !slices.Equal(got, []string{c.cell, c.when, c.past}) {
			t.Errorf("at λ = %g: %q", c.lambda, got)
		}
	}
}
