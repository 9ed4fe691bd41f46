package waterfill

import (
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

func TestBudgetSurvivesHugeNoise(t *testing.T) {
	m := testkit.Must(channel.NewModel(1, 2))
	m.Budget[0], m.Noise = 3, []float64{2e20, 1e20}
	f := New(m, 0, nil)
	f.Sweep(1)
	if !slices.Equal(f.Power, []float64{0, 3}) {
		t.Errorf("powers %v", f.Power)
	}
}
