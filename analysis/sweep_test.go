package analysis_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

var binders = flag.Int("binders", 27, "how many random binders TestSweep analyses")

// netWithGain returns a line's net rate if its own signal alone were stronger by so many dB.
func netWithGain(m *channel.Model, sol *dsl.Solution, line int, db float64) float64 {
	power := slices.Clone(sol.Power)
	for v := line; v < len(power); v += len(m.Users) {
		power[v] *= channel.FromDB(db)
	}
	return testkit.Bits(m, power, sol.Lambda, line) * m.SymbolRate / 1e6 * m.Modem(line).Efficiency
}

// checkResult checks a result against plain calculations from the model and the powers.
func checkResult(t *testing.T, r *analysis.Result) {
	const rateTol, nudge = 1e-6, 1e-9
	m := r.Path.Model
	if r.Stop != nil {
		t.Error(r.Stop)
	}
	for _, sol := range r.Solutions {
		if residual := testkit.Residual(m, sol.Power, sol.Lambda); !(residual <= dsl.Tolerance) {
			t.Errorf("at λ = %g the residual is %g", sol.Lambda, residual)
		}
	}
	for i, g := range r.Margins {
		design := m.Modem(i).MarginDB
		if math.Abs(g.SNRMarginDB) < math.Inf(1) && !testkit.Near(netWithGain(m, r.Nominal, i, design-g.SNRMarginDB)/g.TargetMbps, 1, rateTol) {
			t.Errorf("line %d does not meet its target with an SNR margin of %g dB", i+1, g.SNRMarginDB)
		}
		if i >= 3 { // each crossing costs two solutions
			continue
		}
		for gain, lambda := range map[float64]float64{0: g.Adaptive, design: g.Errors} {
			if !(lambda > 0) {
				continue
			}
			before := netWithGain(m, testkit.Must(r.Path.At(lambda*(1-nudge))), i, gain)
			after := netWithGain(m, testkit.Must(r.Path.At(min(r.Path.To, lambda*(1+nudge)))), i, gain)
			if before < g.TargetMbps*(1-rateTol) || after > g.TargetMbps*(1+rateTol) {
				t.Errorf("line %d with a gain of %g dB goes from %g to %g at λ = %g, and its target is %g", i+1, gain, before, after, lambda, g.TargetMbps)
			}
		}
	}
}

func TestSweep(t *testing.T) {
	var mu sync.Mutex
	var transitions, unsettled int
	t.Cleanup(func() {
		t.Logf("%d binders, %d transitions; training did not settle on %d", *binders, transitions, unsettled)
	})
	for seed := range *binders {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			text := randomScenario(seed)
			defer func() {
				if t.Failed() {
					t.Log(text)
				}
			}()
			s, err := scenarios.Parse("random.toml", text)
			if err != nil {
				t.Fatal(err)
			}
			r, err := analysis.Run(t.Context(), s, analysis.Options{DataOnly: true})
			if err != nil {
				t.Fatal(err)
			}
			checkResult(t, r)
			mu.Lock()
			defer mu.Unlock()
			transitions += len(r.Path.Transitions)
			if strings.Contains(strings.Join(s.Warnings, ""), "does not settle") {
				unsettled++
			}
		})
	}
}
