package hold

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// streetBinder draws 25 masked VDSL2 17a lines of 100 to 1500 m, with targets that some of them miss.
func streetBinder(seed int) *scenarios.Scenario {
	r := rand.New(rand.NewPCG(uint64(seed), 1))
	text := "[system]\nprofile = \"vdsl2-17a\"\npreset = \"typical\"\n[perturbation]\nnoise_db = 6\n"
	for range 25 {
		metres := 100 + 1400*r.Float64()
		text += fmt.Sprintf("[[line]]\nlength_m = %.0f\ntarget_mbps = %.0f\n", metres, min(100, 30e3/metres)*(0.8+0.6*r.Float64()))
	}
	return testkit.Must(scenarios.Parse("street.toml", text))
}

// BenchmarkBinder times, on one core, what a survey of many binders does for each: it builds the model,
// traces it, finds safe rates and margins, and settles a second model with the worst-case crosstalk.
func BenchmarkBinder(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	b.ReportAllocs()
	for seed := 0; b.Loop(); seed++ {
		s := streetBinder(seed)
		p := testkit.Must(dsl.Trace(b.Context(), s.Model, 0, 1, nil))
		nominal, end := testkit.Must(p.At(0)), testkit.Must(p.At(1))
		testkit.Must(SafeRates(b.Context(), p, nominal, end, 1))
		for i := range s.Model.Users {
			s.Model.SNRMarginDB(i, nominal.Power, nominal.Floor, s.Targets[i])
		}
		worst := testkit.Must(s.With(b.Context(), scenarios.Setting{Key: "system.fext_offset_db", Value: "0"}))
		testkit.Must(dsl.Settle(b.Context(), worst.Model, 0, nominal.Power))
	}
}
