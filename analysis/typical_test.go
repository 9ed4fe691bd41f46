package analysis_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"dslsim/analysis"
	"dslsim/analysis/internal/advise"
	"dslsim/analysis/study"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// nominalRates returns the net rates of a scenario at λ = 0.
func nominalRates(t *testing.T, text string) []float64 {
	t.Helper()
	s := testkit.Must(scenarios.Parse("s.toml", text))
	return advise.NetRates(s.Model, testkit.Must(dsl.Settle(t.Context(), s.Model, 0, nil)))
}

func twoLines(profile, system string) string {
	return fmt.Sprintf("line = [{length_m = 400}, {length_m = 800}]\n[perturbation]\nnoise_db = 3\n[system]\nprofile = %q\n%s\n", profile, system)
}

func TestThePresetIsTheKeysThatItNames(t *testing.T) {
	for _, profile := range []string{"adsl2+", "vdsl2-8b"} {
		for _, given := range []string{"", "cable = 'awg24'\n", "neighbours = 2\nefficiency = 0.7\n"} {
			text := twoLines(profile, given+"preset = 'typical'")
			_, keys, _ := strings.Cut(strings.Join(testkit.Must(scenarios.Parse("s.toml", text)).Assumptions, "\n"), `"typical" stands for `)
			keys, _, _ = strings.Cut(keys+"\n", ".\n")
			if got, want := nominalRates(t, text), nominalRates(t, twoLines(profile, given+strings.ReplaceAll(keys, ", ", "\n"))); !slices.Equal(got, want) {
				t.Errorf("%s with %q: %v under the preset, and %v under %s", profile, given, got, want, keys)
			}
		}
	}
}

func TestVectoringAndProtectionActUnderThePreset(t *testing.T) {
	rate := func(more string) float64 {
		return nominalRates(t, twoLines("vdsl2-8b", "preset = 'typical'\n"+more))[0]
	}
	plain, vectored := rate(""), rate("[[vectoring]]\ndepth_db = 25")
	light, heavy := rate("protection = 'fast'"), rate("protection = 'interleaved'\ninp = 4\ndelay_ms = 4")
	if vectored < 1.2*plain || heavy > 0.9*light {
		t.Errorf("%g Mbit/s plain and %g vectored; %g fast and %g interleaved", plain, vectored, light, heavy)
	}
}

func TestTheTypicalRateIsThatOfThePreset(t *testing.T) {
	run := func(system string) *analysis.Result {
		return testkit.Must(analysis.Run(t.Context(), testkit.Must(scenarios.Parse("s.toml", twoLines("adsl2+", system))), analysis.Options{DataOnly: true}))
	}
	worst, typical := run(""), run("preset = 'typical'")
	for i, g := range typical.Margins {
		if !testkit.Near(worst.TypicalMbps[i], g.NominalMbps, 1e-8) || typical.TypicalMbps != nil {
			t.Errorf("line %d: typically %v, but %g under the preset", i, worst.TypicalMbps, g.NominalMbps)
		}
	}
}

// A study's draws are offset from the worst case already, so the preset must not offset them again.
func TestAStudyDrawsInPlaceOfThePresetsOffset(t *testing.T) {
	rate := func(system string) float64 {
		s := testkit.Must(scenarios.Parse("s.toml", twoLines("adsl2+", "preset = 'typical'\nneighbours = 0\n"+system)))
		for d := range study.Trace(t.Context(), s, testkit.Must(study.NewPlan(s, study.Options{Seed: 1, Draws: 1})), 1) {
			return d.Lines[1].NominalMbps
		}
		return 0
	}
	if preset, none, given := rate(""), rate("fext_offset_db = 0"), rate("fext_offset_db = -12"); !testkit.Near(preset, none, 1e-9) || given <= preset {
		t.Errorf("%g Mbit/s under the preset, %g without an offset, and %g with one given", preset, none, given)
	}
}
