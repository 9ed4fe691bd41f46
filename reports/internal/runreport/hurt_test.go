package runreport

import (
	"slices"
	"strings"
	"testing"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
)

func TestHurtGridFindsTheStretch(t *testing.T) {
	// Both lines send at their mask. Only the first has tones below the bit cap: a lone one, and three together.
	m := testkit.Must(channel.NewModel(2, 30))
	m.SpacingHz, m.BitCap, m.Budget = 1e5, 2, []float64{100, 100}
	for v := range m.Noise {
		m.Noise[v], m.Mask[v] = 0.01, 1
	}
	for _, k := range []int{3, 10, 11, 12} {
		m.Noise[2*k] = 1
	}
	r := New(&analysis.Result{Path: testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil))})
	if g := r.hurtGrid(); g.Rows != nil || r.hurtFigures() != nil {
		t.Errorf("a run without the losses has %v", g)
	}
	r.Hurts = testkit.Must(robust.Hurts(r.Path, testkit.Must(r.Path.At(0))))
	// At a ratio of 1, a dB costs half of 0.3322 bits, 4000 times a second.
	want := [][]string{{"1", "1.100 to 1.300 MHz", "1.99 kbit/s", "2.66 kbit/s"}, {"2", "nowhere", "nothing", "nothing"}}
	if got := r.hurtGrid().Rows; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %q", got)
	}
}

func TestAnyNoiseSentences(t *testing.T) {
	r := New(&analysis.Result{Path: &dsl.Path{Model: testkit.Must(channel.NewModel(3, 1))}})
	if s := r.anyNoiseSentences(); s != nil {
		t.Errorf("a model without gains has %q", s)
	}
	r.AnyNoise = []robust.AnyNoise{{Safe: 1, Enough: 1}, {Safe: 0.002, Enough: 0.01}, {}}
	got := strings.Join(r.anyNoiseSentences(), " ")
	for _, want := range []string{"less than -27.0 dBm", "a line with rate to spare", "lowest for “2”", "has -20.0 dBm", "no such guarantee for “3”"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}
