package training

import (
	"math"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

// lone returns one line with a margin of 6 dB, a budget of 1000, and one tone whose noise is 1.
func lone() *channel.Model {
	m := testkit.Must(channel.NewModel(1, 1))
	modem := m.Modem(0)
	modem.MarginDB = 6
	m.Budget[0], m.Noise[0], m.Modems = 1000, 1, []channel.Modem{modem}
	return m
}

// Two bits take a power of 3, and 30 with 10 dB to spare.
func TestTheBitCapLeavesTheSpareMargin(t *testing.T) {
	m := lone()
	m.BitCap = 2
	if o := testkit.Must(Train(t.Context(), m, []float64{16}, []float64{math.NaN()})); !o.Settled || !testkit.Near(m.Mask[0], 30, 1e-12) {
		t.Errorf("%+v with a mask of %v, want 30", o, m.Mask[0])
	}
}

func TestAMaximumBelowTheMarginIsRefused(t *testing.T) {
	if _, err := Train(t.Context(), lone(), []float64{5}, []float64{math.NaN()}); err == nil {
		t.Error("no error")
	}
}

// A line that is trained and then finds other noise misses its rule by the change.
func TestTheCheckMeasuresEachRule(t *testing.T) {
	for name, c := range map[string]struct{ bitCap, bits, riseDB float64 }{
		"too little margin": {0, 2, 3}, "too much margin": {0, 2, -3}, "a tone's limit": {2, math.NaN(), 3},
	} {
		m := lone()
		m.BitCap = c.bitCap
		lines := []*line{newLine(m, 0, 16, m.NetMbps(0, c.bits))}
		testkit.Must(0, settle(t.Context(), lines, make([]float64, len(m.Noise))))
		adopt(m, lines)
		m.Noise[0] = channel.FromDB(c.riseDB)
		if o := testkit.Must(check(t.Context(), m, lines, nil)); o.Settled || !testkit.Near(o.MissDB, 3, 1e-5) {
			t.Errorf("%s: %+v, want a miss of 3 dB", name, o)
		}
	}
}
