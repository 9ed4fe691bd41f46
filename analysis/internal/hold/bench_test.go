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
	text := "[system]\nprofile = \"vdsl2-17a\"\nfext_sum = \"fsan\"\nfext_offset_db = -16\n[perturbation]\nnoise_db = 6\n"
	for range 25 {
		metres := 100 + 1400*r.Float64()
		text += fmt.Sprintf("[[line]]\nlength_m = %.0f\ntarget_mbps = %.0f\n", metres, min(100, 30e3/metres)*(0.8+0.6*r.Float64()))
	}
	return testkit.Must(scenarios.Parse("street.toml", text))
}

// BenchmarkBinder times, on one core, what a survey of many binders does for each: it
// builds the model, traces and surveys it, and settles a second model at one λ.
func BenchmarkBinder(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	b.ReportAllocs()
	for seed := 0; b.Loop(); seed++ {
		s := streetBinder(seed)
		p := testkit.Must(dsl.Trace(b.Context(), s.Model, s.From, s.To, nil))
		v := testkit.Must(Take(b.Context(), s, p))
		testkit.Must(dsl.Settle(b.Context(), testkit.Must(s.Binder.Model()), s.To, v.Nominal.Power))
	}
}
