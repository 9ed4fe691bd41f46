package scenarios_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/internal/files/input"
	"dslsim/internal/testkit"
	"dslsim/qp/mps"
	"dslsim/scenarios"
)

// folder writes files, given as names and texts in turn, and returns the path of the first.
func folder(t testing.TB, files ...string) string {
	dir := t.TempDir()
	for n := 0; n < len(files); n += 2 {
		testkit.Must(0, os.WriteFile(filepath.Join(dir, files[n]), []byte(files[n+1]), 0o666))
	}
	return filepath.Join(dir, files[0])
}

func load(t testing.TB, text string, files ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(folder(t, append([]string{"s.toml", text}, files...)...))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

const geometry = `[system]
profile = "vdsl2-17a"
cable = "awg24"
bands_khz = [[3750, 4000]]

[[line]]
name = "near"
length_m = 300
count = 2

[[line]]
name = '=far, "x"'
length_m = 900
target_mbps = 1

[perturbation]
noise_db = 10

[[perturbation.interferer]]
band_khz = [3800, 3900]
level_dbm_hz = -110
lines = ["near"]
`

const explicit = `[model]
budget = [4, 3]
noise = [1, [2, 3]]
mask = [inf, 2]
crosstalk = [[1, 0.2], [0.3, 1]]
`

const (
	tabled    = "[model]\nbudget = [4, 3]\ntones_file = 'tones.csv'\ncrosstalk_file = 'crosstalk.csv'\n"
	tones     = "tone,user,noise,mask\n1,1,1,\n1,2,1,\n2,1,2,2\n2,2,3,2\n"
	crosstalk = "tone,victim,disturber,coefficient\n1,1,2,0.2\n1,2,1,0.3\n2,1,2,0.2\n2,2,1,0.3\n"
)

func TestGeometryKeys(t *testing.T) {
	s := load(t, geometry)
	m := s.Model
	if !slices.Equal(m.Users, []string{"near-1", "near-2", `=far, "x"`}) || m.Tones[0] != 870 || len(m.Tones) != 58 || s.Targets[2] != 1 || !math.IsNaN(s.Targets[0]) || s.To != 1 {
		t.Errorf("%v, tones %v, targets %v", m.Users, m.Tones, s.Targets)
	}
	for v, noise := range m.Noise {
		want, khz := 9.0, m.Frequency(v/3)/1e3
		if v%3 < 2 && khz >= 3800 && khz <= 3900 {
			want += 1000
		}
		if !testkit.Near(m.DeltaNoise[v]/noise, want, 1e-12) || !testkit.Near(channel.ToDB(noise*m.Gain[v]/4312.5), -140+12.8, 1e-12) {
			t.Fatalf("variable %d has σ = %v and Δσ = %v", v, noise, m.DeltaNoise[v])
		}
	}
	loose := strings.NewReplacer("vdsl2-17a", "VDSL2 17a", "awg24", "24 AWG", "= 300", "= 300.0", "= 2\n", "= 2.0\n", "\n", "\r\n").Replace(geometry)
	if !reflect.DeepEqual(load(t, "\ufeff"+loose).Model, m) {
		t.Error("other spellings give another model")
	}
	if load(t, "\ufeff"+strings.ReplaceAll(geometry, "\n", "\r\n")).Hash != s.Hash || load(t, loose).Hash == s.Hash {
		t.Error("the hash does not follow the decoded text")
	}
}

func TestInlineAndTablesAgree(t *testing.T) {
	want := load(t, explicit).Model
	if got := load(t, tabled, "tones.csv", tones, "crosstalk.csv", crosstalk).Model; !reflect.DeepEqual(got, want) || !slices.Equal(want.Noise, []float64{1, 1, 2, 3}) || want.Matrix(1)[2] != 0.3 {
		t.Errorf("%+v\n%+v", got, want)
	}
}

func TestNamesMatchInEitherUnicodeForm(t *testing.T) {
	m := load(t, "[model]\nbudget = [1]\nusers = ['\u00fc']\ntones_file = 't'", "t", "tone,user,noise\n1,u\u0308,5\n").Model
	if m.Noise[0] != 5 {
		t.Errorf("σ = %v", m.Noise)
	}
}

func TestExportKeepsEveryNumber(t *testing.T) {
	for _, text := range []string{geometry + "[sweep]\nlambda = [-inf, inf]\n[remedy]\nnoise_db = 3\nlines = ['near']", explicit} {
		want, dir := load(t, text), t.TempDir()
		testkit.Must(0, want.Export(func(name string, write func(io.Writer) error) error {
			f := testkit.Must(os.Create(filepath.Join(dir, name)))
			return errors.Join(write(f), f.Close())
		}))
		got := testkit.Must(scenarios.Load(filepath.Join(dir, "scenario.toml")))
		if !reflect.DeepEqual(got.Model, want.Model) || fmt.Sprint(got.Targets, got.From, got.To, got.Remedy) != fmt.Sprint(want.Targets, want.From, want.To, want.Remedy) {
			t.Errorf("the export of %q differs", text[:20])
		}
	}
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for _, c := range [][4]string{ // the text, a part of it, its replacement, and the error
		{geometry, "length_m = 900", "lenght_m = 900", `s.toml:13: line[2].lenght_m: unknown key; did you mean "length_m"?`},
		{geometry, "= 900", "= -900", "s.toml:13: line[2].length_m: is -900, but cannot be negative"},
		{geometry, "= 900", "= nan", "line[2].length_m: is NaN"}, {geometry, "= 900", "= 0", "has no length"},
		{geometry, "= 900", `= "900"`, "needs a number"}, {geometry, "= 900", "= 900 m", "s.toml:13: not valid TOML"},
		{geometry, `'=far, "x"'`, `"near-2"`, `s.toml:12: line[2].name: duplicate name "near-2"`},
		{geometry, "count = 2", "count = 1e9", "above the limit of 1000"}, {geometry, "count = 2", "count = 1.5", "whole number"},
		{geometry, "[3750, 4000]", "[4000, 3750]", "system.bands_khz[1]: the range is reversed"}, {geometry, "[3750, 4000]", "[3.75, 4]", "the band is empty"},
		{geometry, "[3750, 4000]", "[1, 2e6]", "tones pass the limit"},
		{geometry, "vdsl2-17a", "vdsl2", "unknown or ambiguous"}, {geometry, `["near"]`, `["nearr"]`, `s.toml:22: perturbation.interferer[1].lines[1]: "nearr": no line`},
		{geometry, "[perturbation]", "[sweep]\nlambda = [1, 0]\n[perturbation]", "sweep.lambda: the range is reversed"},
		{geometry, "[perturbation]", "[sweep]\nlambda = [-5, -4]\n[perturbation]", "has no λ in"},
		{geometry, "[perturbation]", "[sweep]\nat = [2]\n[perturbation]", "sweep.at: 2 is outside"},
		{geometry, "= 10", "= " + strings.Repeat("[", 1e5), "s.toml:17: nesting passes the limit"},
		{geometry, "noise_db", strings.Repeat("a.", 1e4) + "a", "nesting passes the limit"},
		{explicit, "[0.3, 1]", "[0.3, 2]", "model.crosstalk[2]: has 2 on the diagonal"}, {explicit, "0.2", "-0.2", "cannot be negative"},
		{explicit, "[2, 3]", "[2, 3, 4]", "model.noise[2]: has 3 values, but there are 2 users"}, {explicit, "[inf, 2]", "[2]", "give one per tone"},
		{explicit, ", [0.3, 1]]", "]", "has 1 rows"}, {explicit, "[model]", "[system]\n[model]", "cannot stand beside"}, {explicit, "[4, 3]", "[]", "at least one line"},
		{tabled, "tones.csv", "nope.csv", "nope.csv: cannot read"},
		{tones, "2,2,3,2\n", "", `tones.csv: tone 2 is missing for user "2"`}, {tones, "2,2,3", "2,1,3", "tones.csv:5: duplicate row"},
		{tones, "2,2,3", "2,b,3", "tones.csv:5: user is \"b\""}, {tones, "3,2", "3,-inf", "tones.csv:5: mask"},
		{crosstalk, "2,2,1,0.3", "2,2,2,0.3", "crosstalk.csv:5: coefficient"}, {crosstalk, "2,2,1", "3,2,1", "no such tone"}, {crosstalk, "2,2,1", "2,1,2", "duplicate row"},
	} {
		files := []string{"s.toml", tabled, "tones.csv", tones, "crosstalk.csv", crosstalk}
		files[max(1, slices.Index(files, c[0]))] = strings.Replace(c[0], c[1], c[2], 1)
		var bad *input.Error
		if _, err := scenarios.Load(folder(t, files...)); !errors.As(err, &bad) || !strings.Contains(err.Error(), c[3]) {
			t.Errorf("%.40q gave %v\nwant %s", c[2], err, c[3])
		}
	}
}

func TestAllErrorsAndSlipsAtOnce(t *testing.T) {
	_, err := scenarios.Parse("s.toml", strings.NewReplacer("= 300", "= -1", "awg24", "awg25", "noise_db", "noise").Replace(geometry))
	if err == nil || strings.Count(err.Error(), "s.toml:") != 3 {
		t.Errorf("three faults gave %v", err)
	}
	s := load(t, strings.NewReplacer("= 300", "= 1.2", "[system]", "[system]\nnoise_dbm_hz = 140", "[3800, 3900]", "[3.8, 3.9]").Replace(geometry))
	if all := strings.Join(s.Warnings, "\n"); len(s.Warnings) != 3 || !strings.Contains(all, "write 1200") || !strings.Contains(all, "minus sign") || !strings.Contains(all, "no tone in use") {
		t.Errorf("warnings: %q", s.Warnings)
	}
	path := folder(t, "big.toml", "")
	testkit.Must(0, os.Truncate(path, input.MaxTOML+1))
	if _, err := scenarios.Load(path); err == nil || !strings.Contains(err.Error(), "limit of 64 MiB") {
		t.Errorf("a huge file gave %v", err)
	}
}

func TestProblemFaults(t *testing.T) {
	const dense, file = "c = [1, 2]\nA = [[1, 1]]\nb = [1]\n", "ROWS\n N obj\n E r\nCOLUMNS\n x obj 1 r 1\nENDATA\n"
	for text, want := range map[string]string{
		dense + "Q = [[1, 1], [0, 1]]":                     "Q: is not symmetric",
		dense + "Q = [[1, 2], [2, 1]]":                     "nonconvex",
		dense + "delta_b = [1, 2]":                         "p.toml:4: delta_b: has 2 values, but b has 1",
		dense + "Q = [[1, 0], [0, 1]]\ndelta_A = [[1, 0]]": "linear programs only",
		dense + "deltac = [1, 2]":                          `did you mean "delta_c"`,
		"file = 'f.mps'\ndelta_b = { rr = 1 }":             `no constraint row "rr"; did you mean "r"`,
		"file = 'f.mps'\ndelta_A = [['r', 'x']]":           "needs a row, a column and a value",
		explicit:                                           "this is a DSL scenario",
	} {
		if _, err := scenarios.LoadProblem(folder(t, "p.toml", text, "f.mps", file), mps.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %s", text, err, want)
		}
	}
}

func TestFrequenciesInMHzAndANegativeGapGetAWarning(t *testing.T) {
	for key, want := range map[string]string{
		"bands_khz = [[3.75, 5.2]]": "in MHz", "notches_khz = [[3.5, 3.8]]": "in MHz", "gap_db = -9.8": "comes to -6.8 dB",
		"mask = [[0.1, -40], [17, -60]]": "in MHz", "mask = [[0.1, -40], [30, -60]]": "in MHz",
	} {
		if s := load(t, "[system]\nprofile = 'vdsl2-17a'\n"+key+"\n[[line]]\nlength_m = 500"); len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], want) {
			t.Errorf("%s: %q", key, s.Warnings)
		}
	}
}

// Any scenario and any data file give a valid model or an input error.
func FuzzScenario(f *testing.F) {
	for _, e := range scenarios.Examples() {
		f.Add(e.Text, "")
	}
	f.Add(geometry, "")
	f.Add(explicit, "")
	f.Add("[model]\nbudget=[1,2]\ntones_file='data'\ncrosstalk=[[1,0],[0,1]]", tones)
	f.Add("[model]\nbudget=[1,2]\nnoise=[1,2]\ncrosstalk_file='data'", crosstalk)
	f.Add(measuredScenario, transcript)
	f.Add(measuredScenario, "khz;hlog;qln_code\n400;-20,5;200\n500;-22;255\n")
	f.Add("[system]\nprofile='adsl'\ngains_file='data'\n[[line]]", "tone,victim,disturber,gain_db\n40,1,1,-20\n")
	f.Add("c=[1,2]\nA=[[1,1]]\nb=[1]\nQ=[[1,0],[0,1]]\nlambda=[0,1]", "")
	f.Add("file='data'\ndelta_b={r=1}\ndelta_A=[['r','x',1]]", "ROWS\n E r\nCOLUMNS\n x r 1\nENDATA\n")
	f.Fuzz(func(t *testing.T, text, data string) {
		if strings.ContainsAny(text, `/\`) && strings.Contains(text, "file") {
			t.Skip("only files in the test's own folder may be named")
		}
		path := folder(t, "s.toml", text, "data", data)
		var bad *input.Error
		if s, err := scenarios.Load(path); err != nil && !errors.As(err, &bad) || err == nil && s.Model.Validate() != nil {
			t.Fatal(err)
		}
		if _, err := scenarios.LoadProblem(path, mps.Options{}); err != nil && !errors.As(err, &bad) {
			t.Fatal(err)
		}
	})
}
