package dsl_test

import (
	"fmt"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

func TestEarlierSearchesDoNotChangeLaterOnes(t *testing.T) {
	for seed := range *models / 4 {
		m := smallModel(seed, 0.8, true)
		trace := func() *dsl.Path { return testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil)) }
		p := trace()
		nominal := testkit.Must(p.At(0))
		bits, _ := m.BitsPerSymbol(nominal.Power, nominal.Floor)
		for _, try := range []struct{ share, gainDB float64 }{{0.95, 6}, {0.9, 0}, {0.5, 0}, {0.4, 0}, {0.4, -6}, {0.8, 0}} {
			var goals []dsl.Goal
			for i := range bits {
				goals = append(goals, dsl.Goal{User: i, Bits: try.share * bits[i], GainDB: try.gainDB})
			}
			got, want := testkit.Must(p.FirstMissed(t.Context(), goals)), testkit.Must(trace().FirstMissed(t.Context(), goals))
			if fmt.Sprintf("%.9g", got) != fmt.Sprintf("%.9g", want) {
				t.Fatalf("seed %d, %+v: %v, want %v", seed, try, got, want)
			}
		}
	}
}
