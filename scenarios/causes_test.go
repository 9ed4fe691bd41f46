package scenarios_test

import (
	"reflect"
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

func TestCausesAreTheSourcesThatRiseAndAreHeard(t *testing.T) {
	s := testkit.Must(scenarios.Parse("s.toml", `
system = { profile = "adsl", carrier = [{ frequency_khz = 500, power_dbm = -60 }] }
line = [{ length_m = 2000 }, { length_m = 3000 }]
[perturbation]
carrier = [{ frequency_khz = 400, power_dbm = -40, lines = ["2"] }]
interferer = [{ band_khz = [200, 300], level_dbm_hz = -90 }, { band_khz = [5000, 6000], level_dbm_hz = -90 }]
`))
	want := []scenarios.Cause{
		{Name: "the interferer in 200-300 kHz", Level: -90, Unit: "dBm/Hz", Lines: []int{0, 1}},
		{Name: "the carrier at 400 kHz", Level: -40, Unit: "dBm", Lines: []int{1}},
	}
	if !reflect.DeepEqual(s.Causes, want) || !testkit.Near(s.Causes[1].LevelAt(0.01), -60, 1e-12) {
		t.Errorf("the causes are %+v", s.Causes)
	}
}

func TestBadCausesAreRefused(t *testing.T) {
	for cause, want := range map[string]string{
		"name = 'x'\nlevel = 1\nunit = 'watt'":                 "unit",
		"name = 'x'\nunit = 'dBm'":                             "level",
		"name = 'x'\nlevel = 1\nunit = 'dB'\nlines = ['nope']": "nope",
	} {
		_, err := scenarios.Parse("s.toml", "[model]\nbudget = [1]\nnoise = [1]\n[[model.cause]]\n"+cause)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v", cause, err)
		}
	}
}
