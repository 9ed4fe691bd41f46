package scenarios_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

const typical17a = "[system]\nprofile = '17a'\npreset = 'typical'\n"

func warns(s *scenarios.Scenario, text string) bool {
	return slices.ContainsFunc(s.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

// lossDB is the attenuation of 600 m of awg26 over ranges of tones.
func lossDB(ranges ...[2]int) float64 {
	cable, _ := channel.CableByName("awg26")
	sum, tones := 0.0, 0.0
	for _, r := range ranges {
		for k := r[0]; k <= r[1]; k++ {
			sum, tones = sum+channel.Loop{{Cable: cable, Length: 600}}.Gain(4312.5*float64(k)), tones+1
		}
	}
	return -10 * math.Log10(sum/tones)
}

func TestAttenuationGivesTheLength(t *testing.T) {
	ds1, ds2, ds3 := [2]int{32, 869}, [2]int{1206, 1971}, [2]int{2783, 4095}
	for _, value := range []string{fmt.Sprint(lossDB(ds1, ds2, ds3)), fmt.Sprintf("[%v]", lossDB(ds1)), fmt.Sprintf("[%v, %v, %v]", lossDB(ds1), lossDB(ds2), lossDB(ds3))} {
		for _, direction := range []string{"down", "up"} {
			s := load(t, typical17a+"direction = '"+direction+"'\n[[line]]\nattenuation_db = "+value)
			if got := s.Binder.Lines[0].Loop.Length(); math.Abs(got-600) > 0.01 || s.Warnings != nil {
				t.Errorf("%s %s: %g m, %q", direction, value, got, s.Warnings)
			}
		}
	}
	if s := load(t, typical17a+"[[line]]\nattenuation_db = [18, 20]"); !warns(s, "the bands disagree") {
		t.Errorf("got %q", s.Warnings)
	}
	s := testkit.Must(loadWith(folder(t, "s.toml", typical17a+"[[line]]\nattenuation_db = 18"), "line.1.length_m=300"))
	if got := s.Binder.Lines[0].Loop.Length(); got != 300 {
		t.Errorf("a length that is set gives %g m", got)
	}
}

func TestASummaryStartsAtItsModemsRateAndMargin(t *testing.T) {
	for _, c := range []struct {
		system, line, modem string
		mbps, marginDB      float64
		warning             string
	}{
		{"", "attenuation_db = 18", "", 60, 6, ""},
		{"", "attenuation_db = 2", "power_dbm = 3,", 20, 31, ""},
		{"", "attenuation_db = 0.5", "", 165, 6, ""}, // past the typical efficiency at the bit cap
		{"", "length_m = 700", "protection = 'interleaved', inp = 2, delay_ms = 8,", 40, -1.5, ""},
		{"protection = 'fast'", "", "", 35, 9, ""},
		{"direction = 'up'", "attenuation_db = 36", "", 0.9, 6, ""}, // needs US0
		{"", "profile = 'adsl2+'\nattenuation_db = 45", "", 8, 6, ""},
		{"", "attenuation_db = 30", "", 100, 6, "implausible"},
		{"", "attenuation_db = 3", "", 0.5, 6, "implausible"},
	} {
		text := fmt.Sprintf("%s%s\n[[line]]\ncalibrate = true\n%s\nmodem = { %s rate_mbps = %g, margin_db = %g }\n[[line]]\nlength_m = 400", typical17a, c.system, c.line, c.modem, c.mbps, c.marginDB)
		s := load(t, text)
		if got := nominalMbps(t, text)[0]; math.Abs(got/c.mbps-1) > 1e-8 || got < c.mbps || s.Model.Modem(0).MarginDB != c.marginDB || s.Targets[0] != c.mbps {
			t.Errorf("%+v: %v Mbit/s at %g dB", c, got, s.Model.Modem(0).MarginDB)
		}
		if c.warning == "" && s.Warnings != nil || c.warning != "" && !warns(s, c.warning) {
			t.Errorf("%+v: %q", c, s.Warnings)
		}
	}
}

// The preset's own flat line has the assumed noise, so its figures must lead back to it, whatever attainable rate is claimed.
func TestATypicalLinesFiguresLeadBackToIt(t *testing.T) {
	rate := func(marginDB int, line string) float64 {
		return nominalMbps(t, fmt.Sprintf("%sloading = 'flat'\nmargin_db = %d\n[[line]]\n%s", typical17a, marginDB, line))[0]
	}
	modem := fmt.Sprintf("calibrate = true\nmodem = { rate_mbps = %v, margin_db = 15, attainable_mbps = 1 }\n", rate(15, "length_m = 650"))
	want := rate(6, "length_m = 650")
	for line, tolerance := range map[string]float64{"length_m = 650": 1e-8, "": 1e-3} {
		if got := rate(6, modem+line); math.Abs(got/want-1) > tolerance {
			t.Errorf("%q: %v Mbit/s at 6 dB, want %v", line, got, want)
		}
	}
	if got := load(t, typical17a+"[[line]]\n"+modem).Binder.Lines[0].Loop.Length(); got != 650 {
		t.Errorf("the guessed length is %g m", got)
	}
}

func TestFaultsOfASummary(t *testing.T) {
	for line, want := range map[string]string{
		"attenuation_db = 18\nlength_m = 5":                            "attenuation_db: stands in place of a length",
		"attenuation_db = 0":                                           "it does not know",
		"attenuation_db = []":                                          "is empty",
		"calibrate = true\nmodem = { rate_mbps = 4 }":                  "needs the modem's net rate and SNR margin",
		"calibrate = true\nmodem = { rate_mbps = 400, margin_db = 6 }": "no noise lets",
	} {
		if _, err := scenarios.Parse("s.toml", typical17a+"[[line]]\n"+line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", line, err, want)
		}
	}
}

func TestFiguresAsColumnsOrTypedAreTheKeys(t *testing.T) {
	const fromTable = "lines_file = 'l.csv'\n" + typical17a
	want := load(t, typical17a+"[[line]]\nattenuation_db = 18\ncalibrate = true\nmodem = { rate_mbps = 40.5, margin_db = 9, attainable_mbps = 52, power_dbm = 11 }")
	same := func(what string, s *scenarios.Scenario) {
		if len(s.Measured) != 1 || s.Measured[0].Capture.Figures != want.Measured[0].Capture.Figures || !slices.Equal(s.Model.Noise, want.Model.Noise) {
			t.Errorf("%q is not read as the keys are: %q", what, s.Warnings)
		}
	}
	for text, warning := range map[string]string{
		"attenuation_db,modem.rate_mbps,modem.margin_db,modem.attainable_mbps,modem.power_dbm\n18,40.5,9,52,11":                          "",
		"Port,Attenuation (dB),Sync rate (kbps),Margin (dB),Attainable (kbit/s),Power (dBm)\n1/1,18,40500,9,52000,11\n1/2,0,0,0,N/A,0":   "taken to be down",
		"Attenuation;Actual rate;SNR margin;Attainable rate;Tx power\n18,0;40500;9;52000;11":                                             "taken as kbit/s",
		"DS attenuation (dB),US rate (Mbps),DS rate (Mbps),SNR margin down (dB),DS attainable (Mbps),DS power (dBm)\n18,10,40.5,9,52,11": `"US rate (Mbps)" is not used`,
	} {
		s := load(t, fromTable, "l.csv", text)
		if same(text, s); warning == "" && s.Warnings != nil || warning != "" && !warns(s, warning) {
			t.Errorf("%q: %q", text, s.Warnings)
		}
	}
	const typed = "rate=40500kbps, margin=9dB,attenuation=18,attainable=52,power=11"
	same(typed, testkit.Must(scenarios.Options{}.ParseFigures(typed)))
	for _, bad := range []string{"rate=40", "rate=40000,margin=6", "rate=40,margin=6,5", "rate=40,margin=x", "rate=4,rate=5,margin=6", "rate=4,margin=6,foo=1", "rate=4dB,margin=6"} {
		if _, err := (scenarios.Options{}).ParseFigures(bad); err == nil {
			t.Errorf("%q is taken", bad)
		}
	}

	const beside = "length_m,Attenuation (dB),Sync rate (kbps),SNR margin (dB)"
	s := load(t, fromTable, "l.csv", beside+"\n500,18,40500,9")
	if !slices.Equal(s.Model.Noise, load(t, fromTable, "l.csv", "length_m\n500").Model.Noise) || !warns(s, "add a column calibrate") {
		t.Errorf("figures beside lengths change the model, or are not named: %q", s.Warnings)
	}
	if s = load(t, fromTable, "l.csv", beside+",calibrate\n500,18,40500,9,true"); s.Targets[0] != 40.5 || s.Binder.Lines[0].Loop.Length() != 500 {
		t.Errorf("calibrate does not bring in the figures: %q", s.Warnings)
	}
}
