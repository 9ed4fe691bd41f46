package scenarios_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

const editable = `[system]
profile = "adsl"
[[line]]
name = "1.2 km"
length_m = 1200
[[line]]
name = "near"
length_m = 300
count = 2
[[line]]
sections = [{ length_m = 500 }, { tap_m = 20 }]
[[perturbation.carrier]]
frequency_khz = 900
power_dbm = -50
lines = ["near"]
`

func parseWith(text string, settings ...string) (*scenarios.Scenario, error) {
	var opt scenarios.Options
	for _, s := range settings {
		opt.Set = append(opt.Set, testkit.Must(scenarios.ParseSetting(s)))
	}
	return opt.Parse("s.toml", text)
}

func TestASettingEqualsAnEdit(t *testing.T) {
	for setting, edits := range map[string][]string{
		"system.cable=26 AWG":                    {`"adsl"`, "'adsl'\ncable = 'awg26'"},
		"system.bands_khz=[[200, 900]]":          {`"adsl"`, "'adsl'\nbands_khz = [[200, 900]]"},
		"line.1.2 km.length_m=900":               {"1200", "900"},
		"line.near.length_km=.25":                {"300", "250"},
		"line.4.length_ft=1000":                  {"sections = [{ length_m = 500 }, { tap_m = 20 }]", "length_m = 304.8"},
		"line.4.sections.2.tap_m=35":             {"tap_m = 20", "tap_m = 35"},
		"line.*.power_dbm=3":                     {"[[line]]", "[[line]]\npower_dbm = 3"},
		"line.near-2.length_m=700":               {`"near"` + "\nlength_m = 300\ncount = 2", "'near-1'\nlength_m = 300\n[[line]]\nname = 'near-2'\nlength_m = 700", `["near"]`, "['near-1', 'near-2']"},
		"perturbation.carrier.1.power_dbm=-60.5": {"-50", "-60.5"},
		"vectoring.1.depth_db=40":                {"[[perturbation", "[[vectoring]]\ndepth_db = 40\n[[perturbation"},
	} {
		got, err := parseWith(editable, setting)
		want := testkit.Must(parseWith(strings.NewReplacer(edits...).Replace(editable)))
		if err != nil || !reflect.DeepEqual(got.Model, want.Model) || got.Hash == testkit.Must(parseWith(editable)).Hash {
			t.Errorf("%s differs from the edit, or leaves the hash alone: %v", setting, err)
		}
	}
}

func TestABadSettingIsNamed(t *testing.T) {
	for setting, want := range map[string]string{
		"sytem.cable=awg26":                `unknown key; did you mean "system"`,
		"system.noise=-130":                "system.noise: unknown key",
		"system.noise_dbm_hz=-130,-120":    "needs a number",
		"line.naer.length_m=5":             `did you mean "near"`,
		"line.near.length_m=-5":            "cannot be negative",
		"line.length_m=5":                  "names no line",
		"vectoring.2.depth_db=40":          "vectoring has 0 items",
		"vectoring.*.depth_db=40":          "there is no vectoring",
		"perturbation.carrier.power_dbm=3": "say which item",
		"system.profile.x=3":               "is not a table",
		"system..cable=3":                  "a part of the key is empty",
	} {
		if _, err := parseWith(editable, setting); err == nil || !strings.Contains(err.Error(), "s.toml: --set "+setting+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", setting, err, want)
		}
	}
}

func TestValuesOfAnAxis(t *testing.T) {
	for text, want := range map[string]string{
		"k=0:0.3:0.1": "0|0.1|0.2|0.3", "k=-0.3:0.1:0.1": "-0.3|-0.2|-0.1|0|0.1", "k=9:4:-2, 1": "9|7|5|1", `k=a,[1,2],"x,y",C:\f`: `a|[1,2]|"x,y"|C:\f`,
		"k=1:5": "is not a range", "k=1:5:0": "never lead", "k=5:1:1": "never lead", "k=1,,2": "is empty", "k=0:1e9:1": "past the limit of 10000", "k": "KEY=VALUES",
	} {
		axis, err := scenarios.ParseAxis(text)
		if err == nil && strings.Join(axis.Values, "|") != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %q, %v", text, axis.Values, err)
		}
	}
}

func TestLinesFile(t *testing.T) {
	const system = "[system]\nprofile = 'adsl'\n"
	want := load(t, system+"[[line]]\nname = '007'\nlength_m = 304.8\ntarget_mbps = 2.5\n[[line]]\nname = 'b'\nlength_m = 609.6\ncount = 2\ncable = 'awg26'\nloading = 'flat'\n[[line]]\nlength_m = 50")
	for _, table := range []string{
		"name,length_ft,target_mbps,count,cable,loading,street\n007,1000,2.5,,,,High St\nb,2000,,2,26 AWG,flat,\n",
		"Lines\n\nName;Length (km);Target (Mbit/s);Count;Cable;Loading\n007;0,3048;2,5\nb;0,6096;;2;awg26;flat\n",
	} {
		got := load(t, "lines_file = 'lines.csv'\n"+system+"[[line]]\nlength_m = 50", "lines.csv", table)
		near := func(a, b float64) bool { return testkit.Near(a/b, 1, 1e-12) }
		if !slices.Equal(got.Model.Users, want.Model.Users) || !slices.EqualFunc(got.Model.Noise, want.Model.Noise, near) || got.Targets[0] != 2.5 || !got.Model.Modem(2).Flat || len(got.Warnings) != strings.Count(table, "street") {
			t.Errorf("%q gives %q, targets %v, warnings %q", table, got.Model.Users, got.Targets, got.Warnings)
		}
	}
	if s := load(t, "lines_file = 'lines.csv'\n"+system, "lines.csv", "length_m,tap_m,margin_db\n900,30,9\n"); len(s.Warnings) != 2 || !strings.Contains(s.Warnings[0], `"tap_m" is ignored`) {
		t.Errorf("columns that a row cannot hold gave %q", s.Warnings)
	}
	_, err := scenarios.Load(folder(t, "s.toml", "lines_file = 'lines.csv'\n"+system, "lines.csv", "name,length_m,cable\na,100,awg24\na,-3,string\nc,far,\n"))
	for _, want := range []string{"lines.csv:3: length_m: is -3", "lines.csv:3: cable:", "lines.csv:3: name: duplicate", `lines.csv:4: length_m is "far"`} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLambdaInDB(t *testing.T) {
	s := testkit.Must(parseWith(editable, "perturbation.noise_db=20", `sweep.at=[0, "10dB", "20 dB"]`, `sweep.lambda=["-3dB", "30dB"]`))
	if !testkit.Near(s.At[1], 9.0/99, 1e-15) || s.At[2] != 1 || !testkit.Near(s.Model.NoiseDB(0, s.From), -3, 1e-12) || !testkit.Near(s.To, 999.0/99, 1e-15) {
		t.Errorf("at %v in [%g, %g]", s.At, s.From, s.To)
	}
	s = testkit.Must(parseWith(editable, "sweep.at=6dB"))
	if peaks := s.Model.Peaks(); !testkit.Near(peaks[1].DB(s.At[0]), 6, 1e-9) {
		t.Errorf("under a carrier alone, 6dB is λ = %g", s.At[0])
	}
	if _, err := parseWith("[model]\nbudget = [1]\nnoise = [1]\n[sweep]\nat = ['3dB']"); err == nil || !strings.Contains(err.Error(), "s.toml:5: sweep.at[1]: 3dB has no meaning") {
		t.Errorf("without a rise in noise: %v", err)
	}
}
