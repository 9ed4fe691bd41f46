package analysis

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
)

func TestRanking(t *testing.T) {
	never := math.NaN()
	m := testkit.Must(channel.NewModel(7, 1))
	m.Modems = make([]channel.Modem, 7)
	m.Modems[2].Calibrated = true
	r := Result{Path: &dsl.Path{Model: m}, Margins: []robust.Margin{
		{NominalMbps: 9, TargetMbps: 5, Adaptive: never, Errors: never, SNRMarginDB: 20},
		{NominalMbps: 9, TargetMbps: 5, Adaptive: never, Errors: never, SNRMarginDB: 10},
		{NominalMbps: 5, TargetMbps: 5, Adaptive: 1e-16, Errors: 0.2}, // its headroom is rounding error
		{NominalMbps: 9, TargetMbps: 5, Adaptive: 0.3, Errors: 0.4},
		{NominalMbps: 9, TargetMbps: 5, Adaptive: 0.1, Errors: 0.9},
		{Default: true, Adaptive: never, Errors: never},
		{NominalMbps: 4, TargetMbps: 5},
	}}
	if got := r.Ranking(); !slices.Equal(got, []int{6, 5, 4, 2, 3, 1, 0}) {
		t.Errorf("the order is %v", got)
	}
}
