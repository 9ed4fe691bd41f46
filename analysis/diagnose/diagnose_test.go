package diagnose_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dslsim/analysis/diagnose"
	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/scenarios"
	"dslsim/scenarios/capture"
)

const tones, spacingHz = 4096, 4312.5

func spectrum(level func(tone int) float64) []float64 {
	values := make([]float64, tones)
	for k := range values {
		values[k] = level(k)
	}
	return values
}

// hlog is that of 400 m of cable, with a tap halfway if its length is not 0.
func hlog(tap float64) []float64 {
	cable, _ := channel.CableByName("awg24")
	loop := channel.Loop{{Cable: cable, Length: 200}, {Cable: cable, Length: tap, Tap: true}, {Cable: cable, Length: 200}}
	return spectrum(func(k int) float64 { return channel.ToDB(loop.Gain(float64(max(1, k)) * spacingHz)) })
}

// noise is flat, but for a peak of ten tones in the 40 m amateur band.
func noise(peakDB float64) []float64 {
	return spectrum(func(k int) float64 {
		if 1650 <= k && k < 1660 {
			return -120 + peakDB
		}
		return -120
	})
}

// measured returns a binder of so many lines, each with the same measurement.
func measured(lines int, m channel.Measurement) *scenarios.Scenario {
	s := &scenarios.Scenario{Binder: testkit.Binder("vdsl2-17a", channel.Downstream, slices.Repeat([]float64{400}, lines)...)}
	own := s.Binder.Profile
	own.GapDB += 2
	for i := range lines {
		l := &s.Binder.Lines[i]
		l.Measured, l.Profile, l.Efficiency = &m, &own, 0.8
		s.Measured = append(s.Measured, scenarios.MeasuredLine{Line: i, Capture: &capture.Capture{Hlog: m.Hlog, QLN: m.QLN}})
	}
	s.Model = testkit.Must(s.Binder.Model())
	return s
}

func TestCostsAreThoseOfMendingTheLine(t *testing.T) {
	for _, coupled := range []bool{false, true} {
		// The second line's rate is worked out afresh, by plain water-filling in a rebuilt binder.
		rate := func(tap, peakDB float64) float64 {
			b := measured(2, channel.Measurement{Hlog: hlog(40), QLN: noise(40), AddCrosstalk: coupled}).Binder
			b.Lines[1].Measured = &channel.Measurement{Hlog: hlog(tap), QLN: noise(peakDB), AddCrosstalk: coupled}
			m := testkit.Must(b.Model())
			return m.NetMbps(1, testkit.Bits(m, testkit.Waterfill(m, 0), 0, 1))
		}
		s := measured(2, channel.Measurement{Hlog: hlog(40), QLN: noise(40), AddCrosstalk: coupled})
		before := slices.Clone(s.Model.Noise)
		d := testkit.Must(diagnose.Run(t.Context(), s))[1]
		if len(d.Fit.Taps) != 1 || len(d.Peaks) != 1 || d.Fit.Cable != "awg24" || d.Peaks[0].Radio != "amateur radio" || !slices.Equal(before, s.Model.Noise) {
			t.Fatalf("coupled %v: taps %+v, peaks %+v", coupled, d.Fit.Taps, d.Peaks)
		}
		faulty, tap, peak := rate(40, 40), d.Fit.Taps[0], d.Peaks[0]
		for _, c := range []struct {
			name           string
			got, want, tol float64
		}{
			{"rate", d.Mbps, faulty, 1e-6},
			{"length", d.Fit.Loop.Length(), 400, 0.01},
			{"tap", tap.Length, 40, 0.01},
			{"tap's cost", tap.CostMbps, rate(0, 40) - faulty, 0.01},
			{"peak's cost", peak.CostMbps, rate(40, 0) - faulty, 1e-4},
			{"height", peak.HeightDB, 40, 1e-9},
			{"width", peak.WidthHz, 10 * spacingHz, 1e-9},
			{"frequency", peak.Hz, 1654.5 * spacingHz, 1e-9},
		} {
			if !(math.Abs(c.got/c.want-1) <= c.tol) {
				t.Errorf("coupled %v: %s is %g, not %g", coupled, c.name, c.got, c.want)
			}
		}
	}
}

func TestOnlyNarrowPeaksCount(t *testing.T) {
	within := func(k, first, last int, db float64) float64 {
		if first <= k && k <= last {
			return db
		}
		return 0
	}
	for name, c := range map[string]struct {
		shape func(k int) float64
		peaks int
	}{
		"scatter": {func(int) float64 { return 0 }, 0},
		"step":    {func(k int) float64 { return within(k, 512, tones, 20) }, 0},
		"plateau": {func(k int) float64 { return within(k, 400, 479, 20) }, 0},
		"band edges": {func(k int) float64 {
			return within(k, 0, 47, 20) + within(k, 856, 1223, 20) + within(k, 4080, tones, 20)
		}, 0},
		"back-off": {func(k int) float64 { return within(k, 400, 511, 0.3*float64(k-400)) }, 0},
		"carriers": {func(k int) float64 { return within(k, 200, 207, 25) + within(k, 232, 239, 30) }, 2},
		"skirts":   {func(k int) float64 { return channel.ToDB(1 + 1e4/(1+math.Pow(float64(k-1600), 2))) }, 1},
		"no SNR":   {func(k int) float64 { return within(k, 1592, 1615, 25) + within(k, 1600, 1607, math.NaN()) }, 1},
	} {
		for seed := range uint64(10) {
			rng, group, level := rand.New(rand.NewPCG(seed, 0)), []int{1, 8}[seed%2], 0.0
			qln := spectrum(func(k int) float64 {
				if k%group == 0 {
					level = -130 + c.shape(k) + 1.5*rng.NormFloat64()
				}
				return level
			})
			d := testkit.Must(diagnose.Run(t.Context(), measured(1, channel.Measurement{QLN: qln})))[0]
			if len(d.Peaks) != c.peaks || d.Fit != nil {
				t.Errorf("%s, seed %d: peaks %+v", name, seed, d.Peaks)
			}
		}
	}
}

func TestWorkIsBounded(t *testing.T) {
	if testing.Short() {
		t.Skip("fits 50 loops")
	}
	comb := spectrum(func(k int) float64 {
		if k%200 == 100 {
			return -80
		}
		return -120
	})
	for _, coupled := range []bool{false, true} {
		unpriced := 0
		for _, d := range testkit.Must(diagnose.Run(t.Context(), measured(25, channel.Measurement{Hlog: hlog(40), QLN: comb, AddCrosstalk: coupled}))) {
			if len(d.Peaks) != 12 || d.SmallerPeaks != 2 || !(d.Fit.Taps[0].CostMbps > 0) {
				t.Fatalf("%d and %d peaks, and taps %+v", len(d.Peaks), d.SmallerPeaks, d.Fit.Taps)
			}
			for _, p := range d.Peaks {
				if math.IsNaN(p.CostMbps) {
					unpriced++
				}
			}
		}
		if coupled != (unpriced > 0) {
			t.Errorf("coupled %v: %d peaks have no cost", coupled, unpriced)
		}
	}
}

func TestCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := diagnose.Run(ctx, measured(1, channel.Measurement{Hlog: hlog(0)})); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
