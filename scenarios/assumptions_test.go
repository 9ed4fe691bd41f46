package scenarios_test

import (
	"strings"
	"testing"
)

func TestStepsAreWorded(t *testing.T) {
	for tail, want := range map[string]string{
		"[perturbation]\npower_db = -inf":                "noise is unchanged and each power budget has fallen to nothing.",
		"[perturbation]\nnoise_db = -inf\npower_db = -3": "noise has fallen to nothing and each power budget has changed by -3 dB.",
		"noise_db = 20": "noise has changed by +20 dB and the budget is unchanged.",
	} {
		if said := strings.Join(load(t, "[system]\nprofile = 'adsl'\n[[line]]\nlength_m = 900\n"+tail).Assumptions, " "); !strings.Contains(said, want) {
			t.Errorf("%q: %s", tail, said)
		}
	}
}
