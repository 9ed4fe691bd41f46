package analysis_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"dslsim/analysis"
	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

// One user spends a budget of 2 on two tones, whose noises are 1 + 4λ and 1. The first goes off at λ = 1/2.
const twoTones = "[model]\nbudget = [2]\nnoise = [1, 1]\ndelta_noise = [4, 0]\n"

func TestRunGivesTheHandCalculation(t *testing.T) {
	s := testkit.Must(scenarios.Parse("s.toml", twoTones))
	var shares []float64
	r := testkit.Must(analysis.Run(t.Context(), s, analysis.Options{At: []float64{0.25, 0.25, 7}, Progress: func(_ string, share float64) { shares = append(shares, share) }}))
	if len(r.Solutions) != 1 || !slices.Equal(r.Solutions[0].Power, []float64{0.5, 1.5}) || len(r.Notes) != 1 {
		t.Errorf("solutions %v, notes %q", r.Solutions, r.Notes)
	}
	// The rate is log2((2+2λ)² / (1+4λ)), which starts at 2 bits and falls to 90% of that.
	c := math.Exp2(1.8)
	if want := (c - 2 - math.Sqrt((c-2)*(c-2)-4+c)) / 2; !testkit.Near(r.Margins[0].Adaptive, want, 1e-9) {
		t.Errorf("the margin is %v, want %v", r.Margins[0].Adaptive, want)
	}
	if r.Remedies == nil || r.Samples == nil || !slices.IsSorted(shares) || len(shares) < 4 {
		t.Errorf("remedies %v, %d samples, progress %v", r.Remedies, len(r.Samples), shares)
	}
}

func TestDataOnlySearchesOnlyWhatWasAsked(t *testing.T) {
	for extra, remedies := range map[string]bool{"": false, "target_mbps = [0.007]": true, "[remedy]": true} {
		r := testkit.Must(analysis.Run(t.Context(), testkit.Must(scenarios.Parse("s.toml", twoTones+extra)), analysis.Options{DataOnly: true}))
		if r.Samples != nil || (r.Remedies != nil) != remedies {
			t.Errorf("%q: %d samples, remedies %v", extra, len(r.Samples), r.Remedies)
		}
	}
}

func TestRunLeavesTheScenarioAlone(t *testing.T) {
	s := testkit.Must(scenarios.Parse("s.toml", "[model]\nbudget = [2, 2]\nnoise = [1, 1]\ndelta_noise = [[1, 9], 0]\ncrosstalk = [[1, 0], [0, 1]]\n[remedy]\nlines = ['1', '2']"))
	testkit.Must(analysis.Run(t.Context(), s, analysis.Options{At: []float64{1}}))
	if s.At != nil || !slices.Equal(s.Remedy.Users, []int{0, 1}) {
		t.Errorf("the scenario has become %+v", s)
	}
}

func TestRunCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := analysis.Run(ctx, testkit.Must(scenarios.Parse("s.toml", twoTones)), analysis.Options{}); r != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", r, err)
	}
}
