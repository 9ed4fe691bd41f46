package robust_test

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
)

func margins(t *testing.T, m *channel.Model, targets []float64) []robust.Margin {
	p := testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil))
	return testkit.Must(robust.Margins(t.Context(), p, testkit.Must(p.At(0)), targets, 0.8))
}

func TestMarginsAgainstWaterfilling(t *testing.T) {
	for _, d := range []channel.Direction{channel.Downstream, channel.Upstream} {
		m := testkit.Step(testkit.Binder("adsl2+", d, 1500, 2500, 3500), 50, 1)
		nominal := testkit.Waterfill(m, 0)
		for i, g := range margins(t, m, []float64{math.NaN(), math.NaN(), math.NaN()}) {
			adaptive := m.Mbps(testkit.Bits(m, testkit.Waterfill(m, g.Adaptive), g.Adaptive, i))
			frozen := m.Mbps(testkit.Bits(m, nominal, g.Frozen, i))
			if want := 0.8 * m.Mbps(testkit.Bits(m, nominal, 0, i)); !g.Default || !testkit.Near(g.TargetMbps, want, 1e-10) || !testkit.Near(adaptive, want, 1e-10) || !testkit.Near(frozen, want, 1e-10) {
				t.Errorf("%v, line %d: %+v gives %v and %v, want %v", d, i, g, adaptive, frozen, want)
			}
		}
	}
}

// Noise moves from one tone to the other. With levels 1 + 8λ and 9 − 8λ and both
// tones on, the rate is log2(400/((1 + 8λ)(9 − 8λ))): least at λ = ½, with no transition anywhere.
func TestNarrowDipIsFound(t *testing.T) {
	m := testkit.Must(channel.NewModel(1, 2))
	m.Budget[0], m.Noise, m.DeltaNoise = 30, []float64{1, 9}, []float64{8, -8}
	const halfWidth = 1e-4
	target := m.Mbps(math.Log2(400 / (25 - 64*halfWidth*halfWidth)))
	if g := margins(t, m, []float64{target})[0]; math.Abs(g.Adaptive-(0.5-halfWidth)) > 1e-9 {
		t.Errorf("the dip begins at %v", g.Adaptive)
	}
	if g := margins(t, m, []float64{m.Mbps(4 - 1e-9)})[0]; !math.IsNaN(g.Adaptive) {
		t.Errorf("a target below the dip fails at %v", g.Adaptive)
	}
	if g := margins(t, m, []float64{1})[0]; g.Adaptive != 0 || g.Frozen != 0 {
		t.Errorf("a target above the nominal rate gives %+v", g)
	}
}

// One tone with a budget of 3 + λ over a noise of 1 carries log2(4 + λ) bits.
func TestRecoveryAndNegativeLambda(t *testing.T) {
	m := testkit.Must(channel.NewModel(2, 1))
	m.Budget, m.DeltaBudget, m.Noise = []float64{3, 3}, []float64{1, 1}, []float64{1, 1}
	p := testkit.Must(dsl.Trace(t.Context(), m, -3, 5, nil))
	g := testkit.Must(robust.Margins(t.Context(), p, testkit.Must(p.At(0)), []float64{m.Mbps(1), m.Mbps(3)}, 1))
	testkit.Must(0, robust.AddCrossings(t.Context(), p, g))
	if !testkit.Near(g[0].Backward, -2, 1e-10) || !math.IsNaN(g[0].Adaptive) || !math.IsNaN(g[0].Recovered) {
		t.Errorf("a target of one bit gives %+v", g[0])
	}
	if !testkit.Near(g[1].Recovered, 4, 1e-10) || g[1].Adaptive != 0 || g[1].Backward != 0 {
		t.Errorf("a target of three bits gives %+v", g[1])
	}
}

func TestScale(t *testing.T) {
	m := testkit.Must(channel.NewModel(1, 2))
	m.SpacingHz, m.Budget[0], m.NoiseRise[0], m.Noise, m.DeltaNoise = 1, 1, 9, []float64{1, 2}, []float64{9, 18}
	if s := robust.ScaleOf(m, 0, 1); s.Peak || !testkit.Near(s.Position(1), 10, 1e-14) {
		t.Errorf("a rise of the background gives %+v", s)
	}
	if s := robust.NewScale(testkit.Must(dsl.Trace(t.Context(), m, -1, 11, nil))); !testkit.Near(s.Position(s.From), -20, 1e-12) {
		t.Errorf("a range from no noise to +20 dB gives %+v", s)
	}
	m.DeltaNoise[1] = 2 * 999
	if s := robust.ScaleOf(m, 0, 1); !s.Peak || !testkit.Near(s.Position(1), 30, 1e-14) || m.Peaks()[0].Tone != 1 {
		t.Errorf("an interferer gives %+v", s)
	}
}

func TestRemediesAgainstWaterfilling(t *testing.T) {
	m := testkit.Step(testkit.Binder("adsl2+", channel.Downstream, 1500, 2500, 3500), 30, 0)
	var targets []float64
	for i := range m.Users {
		targets = append(targets, 0.9*m.Mbps(testkit.Bits(m, testkit.Waterfill(m, 0), 0, i)))
	}
	targets[0] /= 10
	for i, r := range testkit.Must(robust.Remedies(t.Context(), m, 1, targets, []int{0, 1, 2}, 3)) {
		for together, fix := range map[bool]robust.Fix{false: r.Alone, true: r.Together} {
			raised := m.At(1)
			for j := range raised.Budget {
				if together || j == i {
					raised.Budget[j] *= channel.FromDB(fix.ExtraDB)
				}
			}
			got := m.Mbps(testkit.Bits(raised, testkit.Waterfill(raised, 0), 0, i))
			if i == 0 && (fix != robust.Fix{Outcome: robust.Met}) || i > 0 && (fix.Outcome != robust.Restored || !testkit.Near(got, targets[i], 1e-9)) {
				t.Errorf("line %d, together %v: %+v gives %v, want %v", i, together, fix, got, targets[i])
			}
		}
	}
}

func TestWhatPowerCannotMend(t *testing.T) {
	for n, c := range []struct {
		want   robust.Outcome
		alone  robust.Outcome // no line is raised alone, so only a limit that needs no search shows
		adjust func(*channel.Model)
	}{
		{robust.CrosstalkLimited, robust.NotSearched, func(m *channel.Model) { m.Crosstalk[1], m.Crosstalk[2] = 0.5, 0.5 }},
		{robust.MaskLimited, robust.MaskLimited, func(m *channel.Model) { m.Mask[0] = 2 }},
		// Four bits need 15 times the floor, which is 1.5 until the other line rises too.
		{robust.MaskLimited, robust.NotSearched, func(m *channel.Model) { m.Mask[0], m.Crosstalk[1] = 20, 0.5 }},
		{robust.CrosstalkLimited, robust.NotSearched, func(m *channel.Model) { m.Mask[0], m.Crosstalk[1] = 30, 0.5 }},
		{robust.CapLimited, robust.CapLimited, func(m *channel.Model) { m.BitCap = 3 }},
		{robust.CapLimited, robust.CapLimited, func(m *channel.Model) { m.BitCap, m.Mask[0] = 3, 100 }},
		{robust.NoiseLimited, robust.NotSearched, func(m *channel.Model) { m.Noise[0] = 1e9 }},
	} {
		m := testkit.Must(channel.NewModel(2, 1))
		m.Budget, m.Noise = []float64{1, 1}, []float64{1, 1}
		c.adjust(m)
		if r := testkit.Must(robust.Remedies(t.Context(), m, 0, []float64{m.Mbps(4), 0}, nil, 0))[0]; r.Together.Outcome != c.want || r.Alone.Outcome != c.alone {
			t.Errorf("case %d: got %+v, want %s, and %s alone", n, r, c.want, c.alone)
		}
	}
}

// With a budget of 4 on floors 1, 1 + 8λ and 4, the third tone comes on at λ = ¼ and the second goes off at 7/16.
func TestBandChanges(t *testing.T) {
	m := testkit.Must(channel.NewModel(1, 3))
	m.Tones, m.Budget[0], m.Noise, m.DeltaNoise = []int{1, 2, 7}, 4, []float64{1, 1, 4}, []float64{0, 8, 0}
	p := testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil))
	bands := robust.BandChanges(p, testkit.Must(p.At(0)), testkit.Must(p.At(1)))
	want := robust.BandChange{First: 0, Last: 1, Loaded: [2]int{2, 1}, Power: [2]float64{4, 3.5}, FirstOff: 7.0 / 16, OffTone: 1, Moved: -2, MovedTone: 1}
	if len(bands) != 2 || bands[0] != want || bands[1].Moved != 0.5 || !slices.Equal(robust.Bands(m), [][2]int{{0, 1}, {2, 2}}) {
		t.Errorf("got %+v", bands)
	}
}
