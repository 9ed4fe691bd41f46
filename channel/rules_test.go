package channel_test

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

func TestRuleOfTheCouplingWeights(t *testing.T) {
	coupling := func(change func(*channel.Binder)) float64 {
		b := testkit.Binder("adsl", channel.Downstream, 900, 900, 900)
		change(b)
		return testkit.Must(b.Model()).Matrix(50)[1]
	}
	plain, quiet := coupling(func(*channel.Binder) {}), slices.Repeat([]float64{-140}, 256)
	for name, c := range map[string]struct {
		change func(*channel.Binder)
		want   float64
	}{
		"power sum":     {func(b *channel.Binder) { b.PowerSum = true }, math.Pow(2, 0.6) / 2},
		"vectoring":     {func(b *channel.Binder) { b.Vectoring = []channel.VectoringGroup{{Lines: []int{0, 1}, DepthDB: 20}} }, 0.01},
		"QLN holds it":  {func(b *channel.Binder) { b.Lines[0].Measured = &channel.Measurement{QLN: quiet} }, 0},
		"QLN lacks it":  {func(b *channel.Binder) { b.Lines[0].Measured = &channel.Measurement{QLN: quiet, AddCrosstalk: true} }, 1},
		"the own gap":   {func(b *channel.Binder) { p := b.Profile; p.MarginDB += 10; b.Lines[0].Profile = &p }, 10},
		"another's gap": {func(b *channel.Binder) { p := b.Profile; p.MarginDB += 10; b.Lines[1].Profile = &p }, 1},
	} {
		if got := coupling(c.change) / plain; !testkit.Near(got, c.want, 1e-12) {
			t.Errorf("%s scales the coupling by %v, not %v", name, got, c.want)
		}
	}
}

func TestRuleOfTheMask(t *testing.T) {
	b := testkit.Binder("adsl", channel.Downstream, 900, 900, 900)
	hlog := slices.Repeat([]float64{-20}, 256)
	hlog[100] = math.NaN()
	b.Lines[0].Measured = &channel.Measurement{Hlog: hlog}
	b.Lines[1].Flat, b.Lines[1].PowerDBm = true, 0
	b.Lines[2].Shaping = &channel.DownstreamBackoff{ESEL: 20, A: 1, TopHz: 1e6, UsableDBmHz: -100}
	m := testkit.Must(b.Model())
	k := slices.Index(m.Tones, 100)
	if m.Mask[3*k] != 0 || m.Mask[3*k+3] == 0 {
		t.Error("a line must send on just the tones that have Hlog")
	}
	if want := 1 / float64(len(m.Tones)); !testkit.Near(m.Mask[3*k+1]/want, 1, 1e-9) {
		t.Errorf("1 mW loaded flat is %v a tone, not %v", m.Mask[3*k+1], want)
	}
	if got := channel.ToDB(m.Mask[3*k+2] / m.SpacingHz); !testkit.Near(got, -60, 1e-12) {
		t.Errorf("-40 dBm/Hz less 20 dB is %v", got)
	}
}

func TestRuleOfWhoBacksOff(t *testing.T) {
	lowered := func(a, b float64, skips bool) bool {
		binder := testkit.Binder("vdsl2-17a", channel.Upstream, 300)
		binder.Backoff, binder.Lines[0].SkipsBackoff = []channel.Backoff{{Band: channel.Band{Low: 3750e3, High: 5200e3}, A: a, B: b}}, skips
		return !math.IsInf(slices.Min(testkit.Must(binder.Model()).Mask), 1)
	}
	if !lowered(47.3, 21, false) || lowered(47.3, 21, true) || lowered(40, 0, false) {
		t.Error("back-off must apply unless the line skips it, or a = 40 and b = 0")
	}
}

func TestRuleOfTheSNRMargin(t *testing.T) {
	m := testkit.Must(channel.NewModel(1, 2))
	m.BitCap, m.Modems = 4, []channel.Modem{{Efficiency: 0.5, Gap: 1, MarginDB: 6}}
	// With 10 dB more noise, one tone carries 2 bits, and the other still its cap.
	if got := m.SNRMarginDB(0, []float64{30, 1e6}, []float64{1, 1}, 6); !testkit.Near(got, 16, 1e-9) {
		t.Errorf("the margin is %v dB, not 16", got)
	}
	if m.SymbolRate = 4000; m.NetMbps(0, 1000) != 2 {
		t.Errorf("half of 4 Mbit/s is %v", m.NetMbps(0, 1000))
	}
}
