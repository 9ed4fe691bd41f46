package analysis_test

import (
	"fmt"
	"slices"
	"testing"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

func analyse(t *testing.T, text string) *analysis.Result {
	t.Helper()
	return testkit.Must(analysis.Run(t.Context(), testkit.Must(scenarios.Parse("s.toml", text)), analysis.Options{DataOnly: true}))
}

// A flat line's remedy is the budget at which a fresh scenario under that noise meets the target.
func TestFlatLinesStayFlatInARemedy(t *testing.T) {
	for _, neighbour := range []string{"flat", "waterfill"} {
		scenario := func(noise, own, other float64) string {
			return fmt.Sprintf("[system]\nprofile = 'adsl2+'\nefficiency = 0.8\nnoise_dbm_hz = %v\n[perturbation]\nnoise_db = 20\n"+
				"[[line]]\nlength_m = 2500\nloading = 'flat'\ntarget_mbps = 4\npower_dbm = %v\n[[line]]\nlength_m = 2000\nloading = %q\npower_dbm = %v\n", noise, own, neighbour, other)
		}
		remedy := analyse(t, scenario(-140, 5, 5)).Remedies[0]
		for fix, others := range map[robust.Fix]float64{remedy.Alone: 0, remedy.Together: remedy.Together.ExtraDB} {
			got := analyse(t, scenario(-120, 5+fix.ExtraDB, 5+others)).Margins[0].NominalMbps
			if fix.Outcome != robust.Restored || !testkit.Near(got, 4, 1e-6) {
				t.Errorf("beside a %s line, %+v gives %g Mbit/s", neighbour, fix, got)
			}
		}
	}
}

func TestARemedyCountsFromTheTrainedBudgetAndLiftsTheLimits(t *testing.T) {
	r := analyse(t, "[system]\nprofile = 'adsl'\nmax_margin_db = 6\n[perturbation]\nnoise_db = 25\n[[line]]\nlength_m = 800\ntarget_mbps = 13.3\n")
	m, fix := r.Path.Model.At(1), r.Remedies[0].Alone
	if slices.Equal(m.Mask, m.Limits()) || m.Budget[0] > 1 {
		t.Fatalf("the line was not cut back: its budget is %g mW", m.Budget[0])
	}
	m.Mask = m.Limits()
	m.Budget[0] *= channel.FromDB(fix.ExtraDB)
	if got := m.Mbps(testkit.Bits(m, testkit.Waterfill(m, 0), 0, 0)); fix.Outcome != robust.Restored || !testkit.Near(got, 13.3, 1e-8) {
		t.Errorf("%+v gives %g Mbit/s", fix, got)
	}
}
