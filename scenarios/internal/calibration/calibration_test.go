package calibration

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

// flat returns a table with one value on every tone.
func flat(db float64) []float64 { return slices.Repeat([]float64{db}, 200) }

// hundredTones sends -60 dBm/Hz on each of them, and has -80 arrive.
func hundredTones() Line {
	p, _ := channel.ProfileByName("adsl", channel.Downstream)
	l := Line{Profile: p, Hlog: flat(-20), PowerDBm: -60 + channel.ToDB(100*p.SpacingHz)}
	for k := 100; k < 200; k++ {
		l.Tones = append(l.Tones, k)
	}
	return l
}

func TestFitReachesTheModemsFigures(t *testing.T) {
	l := hundredTones()
	for name, c := range map[string]struct{ bits, efficiency, wantBits, wantEfficiency float64 }{
		"bits":             {1000, 0.5, 1000, 0.6},
		"too few bits":     {500, 0, 600, 1},
		"no bits":          {math.NaN(), 0, 750, 0.8},
		"given efficiency": {math.NaN(), 0.75, 800, 0.75},
	} {
		fit, found := l.Fit(flat(-120), Figures{NetMbps: 2.4, MarginDB: 5, Bits: c.bits, Efficiency: c.efficiency})
		gain := channel.ToDB(math.Exp2(c.wantBits/100)-1) - (40 - l.Profile.GapDB - 5)
		if !found || !testkit.Near(fit.Bits, c.wantBits, 1e-12) || !testkit.Near(fit.Efficiency, c.wantEfficiency, 1e-12) || math.Abs(fit.CodingGainDB-gain) > 1e-7 {
			t.Errorf("%s: %+v, want a coding gain of %v", name, fit, gain)
		}
	}
	if fit, found := l.Fit(flat(-120), Figures{NetMbps: 2.4, Bits: 1600}); found {
		t.Errorf("16 bits a tone pass the cap, but give %+v", fit)
	}
}

func TestPlausibleFits(t *testing.T) {
	for fit, want := range map[Fit]bool{{3, 0.8, 1}: true, {-4, 0.8, 1}: false, {10, 0.8, 1}: false, {3, 0.4, 1}: false} {
		if fit.Plausible() != want {
			t.Errorf("%+v: want %v", fit, want)
		}
	}
}

func TestNoiseAndLengthFromSNR(t *testing.T) {
	l := hundredTones()
	if _, noise := l.Noise(flat(30)); !testkit.Near(noise[150], -110, 1e-9) || !math.IsNaN(noise[99]) {
		t.Errorf("the noise is %v, and %v on an unused tone", noise[150], noise[99])
	}
	cable, _ := channel.CableByName("awg24")
	snr := flat(0)
	for n, k := range l.Tones { // three tones in four have 20 dB more than the background
		snr[k] = -60 + channel.ToDB(channel.Loop{{Cable: cable, Length: 1700}}.Gain(float64(k)*l.Profile.SpacingHz)) - l.Profile.NoiseDBmHz - float64(20*min(1, n%4))
	}
	l.Hlog = nil
	if got := l.GuessLength(snr, cable, 10, 1e4); math.Abs(got-1700) > 2 {
		t.Errorf("1700 m is guessed as %v", got)
	}
}
