package scenarios_test

import (
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

func TestTheCaveatSaysWhatCrosstalkIsAssumed(t *testing.T) {
	s := testkit.Must(scenarios.Parse("s.toml", "[system]\nprofile = 'adsl'\n[[line]]\nlength_m = 900\ncount = 2"))
	for setting, want := range map[string]string{
		"name=x": "the 1% worst case on every pair at once", "system.fext_offset_db=-16": "16 dB below", "system.fext_offset_db=2": "2 dB above",
		"system.fext=none": "No crosstalk", "line.1.count=1": "No crosstalk",
	} {
		if got := testkit.Must(s.With(t.Context(), testkit.Must(scenarios.ParseSetting(setting)))).Caveat(); !strings.Contains(got, want) {
			t.Errorf("%s: %q", setting, got)
		}
	}
}
