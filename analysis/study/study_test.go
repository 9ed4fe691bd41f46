package study

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

func scenario() *scenarios.Scenario {
	return testkit.Must(scenarios.Parse("s.toml", "[system]\nprofile='adsl'\n[[line]]\nlength_m=3000\ncount=3\n[perturbation]\nnoise_db=30\n[study]\nlength_spread=0.2"))
}

func TestOffsetsHaveTheStatedMoments(t *testing.T) {
	s := scenario()
	var offsets, lengths []float64
	for number := range 20_000 {
		b := randomBinder(s, 5, number)
		offsets, lengths = append(offsets, b.OffsetsDB[1]), append(lengths, b.Lines[2].Loop.Length())
	}
	mean, deviation := stat.MeanStdDev(offsets, nil)
	if math.Abs(mean+16.25) > 0.2 || math.Abs(deviation-7.86) > 0.15 || math.Abs(stat.StdDev(lengths, nil)-600/math.Sqrt(3)) > 5 || s.Binder.Lines[2].Loop.Length() != 3000 {
		t.Errorf("offsets of %v ± %v dB, lengths ± %v m", mean, deviation, stat.StdDev(lengths, nil))
	}
}

func TestConfirm(t *testing.T) {
	s := scenario()
	now := testkit.Must(NewPlan(s, Options{Seed: 1, Draws: 3, Version: "new"}))
	scale := func(factor float64) func(*Plan, []Draw) {
		return func(_ *Plan, draws []Draw) {
			draws[1].Lines[2].Mbps[7] *= factor
			draws[1].Transitions++
		}
	}
	for name, c := range map[string]struct {
		change func(earlier *Plan, draws []Draw)
		want   string
	}{
		"rounding":        {scale(1 + 1e-9), ""},
		"one rate":        {scale(1 + 1e-5), `in draw 2, line "3" had mbps_at_`},
		"a margin":        {func(_ *Plan, d []Draw) { d[0].Lines[0].Frozen *= 1.001 }, "lambda_frozen"},
		"never":           {func(_ *Plan, d []Draw) { d[2].Lines[0].Adaptive = math.Inf(1) }, "lambda_adaptive = +Inf"},
		"not recorded":    {func(_ *Plan, d []Draw) { d[0].Lines[0].Frozen = math.NaN() }, ""},
		"an old failure":  {func(_ *Plan, d []Draw) { d[0] = Draw{Number: 1, Cause: "stuck"} }, ""},
		"another grid":    {func(p *Plan, _ []Draw) { p.Lambdas = append(slices.Clone(p.Lambdas[:20]), 1-1e-9) }, "other values of λ"},
		"another model":   {func(p *Plan, _ []Draw) { p.Fingerprint = Fingerprint{"Noise": 0, "Gone": 1} }, "differs in its Noise"},
		"the same number": {func(p *Plan, d []Draw) { p.Version, d[2].Lines[0].NominalMbps = "new", 1 }, "nominal_mbps"},
	} {
		earlier := now
		earlier.Version, earlier.Fingerprint = "old", nil
		var draws []Draw
		for d := range Trace(t.Context(), s, now, 1) {
			draws = append(draws, d)
		}
		c.change(&earlier, draws)
		var changed *ChangeError
		err := Confirm(t.Context(), s, now, earlier, sequence(draws))
		if c.want == "" && err != nil || c.want != "" && !(errors.As(err, &changed) && strings.Contains(changed.Reason, c.want)) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestFingerprintSeesAnyEntryButNoRounding(t *testing.T) {
	m := scenario().Model
	before, r := fingerprintOf(m), rand.New(rand.NewPCG(1, 2))
	for name, values := range map[string][]float64{"Noise": m.Noise, "DeltaNoise": m.DeltaNoise, "Crosstalk": m.Crosstalk, "Budget": m.Budget} {
		for n := range values {
			values[n] *= 1 + 1e-12*r.NormFloat64()
		}
		for range 20 {
			n := r.IntN(len(values))
			kept := values[n]
			values[n] *= 1 + 1e-5
			if got := fingerprintOf(m).Differences(before); !slices.Equal(got, []string{name}) {
				t.Fatalf("a change in %s[%d] shows as %v", name, n, got)
			}
			values[n] = kept
		}
	}
}

// Draw n has the rate n, the margin n/100 and the target 10.5. One more draw fails, and two are never made.
func TestStatistics(t *testing.T) {
	s := scenario()
	plan := testkit.Must(NewPlan(s, Options{Seed: 1, Draws: 103}))
	plan.Users, plan.Lambdas = plan.Users[:1], []float64{0.5}
	s.Binder.Profile.SpacingHz = 0
	var draws []Draw
	for n := 1; n <= 100; n++ {
		o := Outcome{TargetMbps: 10.5, Adaptive: float64(n) / 100, Frozen: math.Inf(1), Mbps: []float64{float64(n)}}
		draws = append(draws, Draw{Number: n, Lines: []Outcome{o}})
	}
	if _, err := Summarise(t.Context(), plan, sequence(append(draws, draws[0]))); err == nil {
		t.Error("a draw was counted twice")
	}
	sum := testkit.Must(Summarise(t.Context(), plan, sequence(append(draws, plan.draw(t.Context(), s, 101)))))
	l := sum.Lines[0]
	if sum.Traced != 100 || sum.Missing != 2 || len(sum.Failures) != 1 || sum.Failures[0].Draw != 101 || !strings.Contains(sum.Failures[0].Cause, "spacing") {
		t.Errorf("traced %d, failures %v", sum.Traced, sum.Failures)
	}
	// The 40th and 61st of 100 values are the textbook 95% interval for a median.
	if l.Mbps[0][3] != (Estimate{50, 40, 61}) || !math.IsNaN(l.Mbps[0][0].Low) || l.Adaptive[2].Value != 0.1 || !math.IsInf(l.Frozen[0].Value, 1) {
		t.Errorf("percentiles %v and %v", l.Mbps[0], l.Adaptive)
	}
	atMost := func(count int, p float64) (sum float64) { return distuv.Binomial{N: 101, P: p}.CDF(float64(count)) }
	if o := l.Outage[0]; o.Value != 0.1 || l.Failed[0].Value != 0.5 || !testkit.Near(1-atMost(9, o.Low), 0.025, 1e-9) || !testkit.Near(atMost(11, o.High), 0.025, 1e-9) {
		t.Errorf("outage %v, failed %v", o, l.Failed[0])
	}
}
