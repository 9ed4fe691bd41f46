package analysis_test

import (
	"slices"
	"strings"
	"testing"

	"dslsim/analysis"
	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

// At λ = 5/9 these users' equilibrium ends in a tangle that pivoting does not get through.
const tangled = `[model]
budget = [4, 3, 1, 2]
delta_budget = [1, 3, 3, 1]
noise = [4, 1]
delta_noise = [3, 2]
crosstalk = [[1, 0.5, 1.5, 0], [1.5, 1, 0.5, 1], [1, 1, 1, 0], [1.5, 2, 0, 1]]
`

func TestOnlyARunWithARestartSaysSo(t *testing.T) {
	for text, want := range map[string]bool{tangled: true, twoTones: false} {
		r := testkit.Must(analysis.Run(t.Context(), testkit.Must(scenarios.Parse("s.toml", text)), analysis.Options{DataOnly: true}))
		said := slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, "the path is not exact") })
		if said != want || (len(r.Path.Restarts) > 0) != want || r.Stop != nil {
			t.Errorf("restarts %v, stop %v, notes %q", r.Path.Restarts, r.Stop, r.Notes)
		}
		for _, gap := range r.Path.Restarts {
			if !testkit.Near(gap.From, 5.0/9, 1e-6) || !testkit.Near(gap.To, 5.0/9, 1e-6) {
				t.Errorf("the gap %v is not at 5/9", gap)
			}
		}
	}
}
