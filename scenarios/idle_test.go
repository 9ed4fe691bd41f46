package scenarios_test

import (
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

// trials give each key a value that is unlike its default. A key without a dot is tried in [system] and on a line. In front of
// a trial, and parted from it by "; ", may stand settings that it needs.
var trials = slices.Concat(strings.Split(`profile=adsl
system.direction=downstream; direction=upstream
cable=awg26
bands_khz=[[200, 400]]
band_plan=997
system.profile=vdsl2-17a; band_plan=998E17
us0=b
power_dbm=-20
mask=none
mask=[[100, -70], [9000, -80]]
notches_khz=[[300, 350], [4000, 4100]]
notches_khz=[[40000, 41000]]
notch_dbm_hz=-90
system.notches_khz=[[300, 350], [4000, 4100]]; notch_dbm_hz=-90
noise_dbm_hz=-130
gap_db=11
margin_db=3
coding_gain_db=5
bit_cap=8
spacing_hz=34400
symbol_rate=4100
time_share=0.9
fext=etsi
fext_sum=fsan
fext_offset_db=-10
system.fext=none; fext_offset_db=-10
backoff=etsi-a
receiver_window=0.2
perturbation.carrier.1={frequency_khz=320, power_dbm=-40}; receiver_window=0.2
gains_file=other-gains.csv
name=1e3
length_m=350
length_ft=1100
length_km=0.35
system.alien.1.profile=vdsl2-17a; length_m=350
system.alien.1.profile=vdsl2-17a; cable=awg26
system.alien.1.profile=vdsl2-17a; noise_dbm_hz=-130
sections=[{length_m=300}, {tap_m=30}]
line.1.sections=[{length_m=300, cable="cat5"}]; cable=awg26
count=2
start_m=100
target_mbps=0.123
noise_db=7
power_db=-3
efficiency=0.7
max_margin_db=7
system.loading=waterfill; loading=flat
system.loading=flat; line.1.loading=waterfill
dpbo={length_m=2000}
measured_file=other.csv
quiet_file=other.csv
disturbed_file=other.csv
add_crosstalk=true
tone_group=2
line.1.modem={rate_mbps=0.3, margin_db=9}; line.1.calibrate=true
modem={rate_mbps=0.3, margin_db=9}
line.*.cable=cat5; system.cable=awg26
line.*.bands_khz=[[200, 400], [3800, 4100]]; system.band_plan=997
line.*.bands_khz=[[200, 400], [3800, 4100]]; system.us0=b
line.*.power_dbm=0; system.power_dbm=-20
line.*.noise_db=3; perturbation.noise_db=7
line.*.target_mbps=1; sweep.target_share=0.5
vectoring.1.depth_db=20
vectoring.1={depth_db=20, lines="a"}
perturbation.noise_db=7
perturbation.power_db=-3
.lines_file=lines.csv
sweep.lambda=[0, 2]
sweep.at=0.25
sweep.target_share=0.5
remedy.noise_db=5
remedy.lambda=0.5
remedy.lines=a
compare.lambda=0.5
compare.group=a
study.length_spread=0.1
model.tones_file=tones.csv
model.crosstalk_file=crosstalk.csv
model.spacing_hz=4000
model.symbol_rate=1000
model.bit_cap=2
model.gap_db=3
model.target_mbps=[1, 2]
model.efficiency=0.7
model.margin_db=3
model.user_gap_db=3
model.calibrated=true
model.flat=true
model.trained=true
model.noise_rise=[1, 2]
model.cause.1={name="hum", level=-50, unit="dBm"}`, "\n"), sourceTrials("system"), sourceTrials("perturbation"))

func sourceTrials(parent string) (list []string) {
	for source, changes := range map[string][]string{
		"interferer.1={band_khz=[200, 4200], level_dbm_hz=-100}": {"band_khz=[250, 4100]", "level_dbm_hz=-90"},
		"carrier.1={frequency_khz=320, power_dbm=-40}":           {"frequency_khz=330", "power_dbm=-30", "kind=amateur", "width_khz=20", "leakage=false"},
		`alien.1={profile="vdsl2-17a"}`:                          {"profile=adsl", "count=5"},
		`spectrum.1={file="noise.csv"}`:                          {"file=other-noise.csv"},
	} {
		table, _, _ := strings.Cut(source, "=")
		list = append(list, parent+"."+source)
		for _, change := range changes {
			if parent == "perturbation" { // both parents share one reader
				list = append(list, fmt.Sprintf("%s.%s; %[1]s.%[3]s.%s", parent, source, table, change))
			}
		}
	}
	return list
}

// trialFiles returns the files that the trials name, as names and texts in turn. They cover some tones of each direction.
func trialFiles() []string {
	table := func(header string, row func(tone, x float64) string) string {
		text := header + "\n"
		for _, first := range []float64{6, 110, 215} {
			for x := range 10 {
				text += row(first+float64(x), float64(x)) + "\n"
			}
		}
		return text
	}
	captured := func(header string, atFirstTone ...float64) string {
		return table("tone,"+header, func(tone, x float64) string {
			row := fmt.Sprint(tone)
			for _, level := range atFirstTone {
				row += fmt.Sprintf(",%g", level-math.Floor(x/4))
			}
			return row
		})
	}
	gains := func(db float64, names ...string) string {
		return table("tone,victim,disturber,gain_db", func(tone, _ float64) (rows string) {
			for _, victim := range names {
				for _, disturber := range names {
					rows += fmt.Sprintf("%g,%s,%s,%g\n", tone, victim, disturber, map[bool]float64{true: db, false: -70}[victim == disturber])
				}
			}
			return strings.TrimSpace(rows)
		})
	}
	return []string{
		"hlog.csv", captured("hlog_db", -8), "qln.csv", captured("hlog_db,qln_dbm_hz", -8, -110), "snr.csv", captured("snr_db", 45),
		"bits.csv", captured("snr_db,bits", 45, 10), "other.csv", captured("qln_dbm_hz,snr_db", -100, 35),
		"gains-1.csv", gains(-20, "a"), "gains-3.csv", gains(-20, "a", "b", "c"), "other-gains.csv", gains(-25, "a"),
		"noise.csv", "frequency_khz,level_dbm_hz\n100,-100\n9000,-100", "other-noise.csv", "frequency_khz,level_dbm_hz\n100,-90\n9000,-90",
		"lines.csv", "name,length_m\nrow,450", "tones.csv", "tone,user,noise\n1,a,1\n1,b,2", "crosstalk.csv", "tone,victim,disturber,coefficient\n1,a,b,0.5",
	}
}

// kindsOfLine returns a scenario for each kind of line, alone and in a binder. The line is the first, and is named a.
func kindsOfLine() map[string]string {
	const (
		system     = "[perturbation]\nnoise_db = 10\n[system]\nprofile = 'vdsl2-12a'\nspacing_hz = 34500\n" // few tones, for speed
		first      = "[[line]]\nname = 'a'\n"
		neighbours = "\n[[line]]\nname = 'b'\nlength_m = 9000\n[[line]]\nname = 'c'\nlength_m = 200\n"
	)
	kinds := map[string]string{
		"raw gains":             system + "gains_file = 'gains-1.csv'\n" + first,
		"raw gains in a binder": system + "gains_file = 'gains-3.csv'\n" + first + "[[line]]\nname = 'b'\n[[line]]\nname = 'c'\n",
		"explicit":              "[model]\nusers = ['a', 'b']\nbudget = [4, 3]\nnoise = [1, 2]\ndelta_noise = [3, 6]\ncrosstalk = [[1, 0.2], [0.2, 1]]",
		"two modelled":          system + first + "length_m = 500\n[[line]]\nlength_m = 700",
		"two captured":          system + first + "measured_file = 'snr.csv'\n[[line]]\nmeasured_file = 'snr.csv'",
	}
	for kind, line := range map[string]string{
		"modelled": "length_m = 500", "Hlog": "measured_file = 'hlog.csv'", "Hlog and QLN": "measured_file = 'qln.csv'", "SNR": "measured_file = 'snr.csv'",
		"calibrated": "measured_file = 'bits.csv'\ncalibrate = true\nmodem = { rate_mbps = 0.6, margin_db = 6 }",
	} {
		kinds[kind], kinds[kind+" in a binder"] = system+first+line, system+first+line+neighbours
		if kind != "Hlog" && kind != "calibrated" {
			kinds[kind+" upstream"] = system + "direction = 'upstream'\n" + first + line + neighbours
		}
	}
	return kinds
}

// An outcome is all that a scenario's rates, margins and reports follow from.
type outcome struct {
	words   string
	numbers []float64
}

// outcomeOf counts each power in the most that its line can send on the tone, so that a level which cancels out is no change.
func outcomeOf(s *scenarios.Scenario) outcome {
	m, users := s.Model, len(s.Model.Users)
	o := outcome{words: fmt.Sprint(s.Name, m.Users, s.From, s.To, s.At, s.Targets, s.Remedy, s.Study, s.Compare, s.Causes, s.MaxMarginDB, m.BitCap, m.SpacingHz, m.NoiseRise)}
	if slices.ContainsFunc(s.Targets, math.IsNaN) {
		o.numbers = append(o.numbers, s.TargetShare)
	}
	for _, l := range s.Measured {
		o.words += fmt.Sprint(l.Capture.Figures)
	}
	for i := range users {
		modem := m.Modem(i)
		o.words += fmt.Sprint(modem.MarginDB, modem.Flat, modem.Trained, modem.Calibrated)
		if o.numbers = append(o.numbers, m.NetMbps(i, 1), m.DeltaBudget[i]/m.Budget[i]); s.Binder == nil {
			o.numbers = append(o.numbers, modem.Gap)
		}
	}
	most := func(v int) float64 { return min(m.Mask[v], m.Budget[v%users]) }
	for v := range m.Noise {
		if most(v) == 0 {
			continue
		}
		if o.numbers = append(o.numbers, float64(m.Tones[v/users]), m.Noise[v]/most(v), m.DeltaNoise[v]/most(v)); !m.Modem(v % users).Flat {
			o.numbers = append(o.numbers, m.Budget[v%users]/most(v))
		}
		for j, a := range m.Crosstalk[v*users : (v+1)*users] {
			o.numbers = append(o.numbers, a*most(v-v%users+j)/most(v))
		}
	}
	return o
}

func (o outcome) equals(other outcome) bool {
	return o.words == other.words && slices.EqualFunc(o.numbers, other.numbers, func(a, b float64) bool { return math.Abs(a-b) <= 1e-8*math.Abs(a) })
}

// keyName returns the last name in a setting's key.
func keyName(setting string) string {
	key, _, _ := strings.Cut(setting, "=")
	key = strings.TrimSuffix(key, ".1")
	return key[strings.LastIndex(key, ".")+1:]
}

func loadWith(path string, settings ...string) (*scenarios.Scenario, error) {
	var o scenarios.Options
	for _, text := range settings {
		o.Set = append(o.Set, testkit.Must(scenarios.ParseSetting(text)))
	}
	return o.Load(path)
}

func TestEveryKeyActsOrIsNamed(t *testing.T) {
	understood := map[string]bool{}
	for kind, text := range kindsOfLine() {
		if testing.Short() && !slices.Contains([]string{"modelled", "calibrated", "explicit"}, kind) {
			continue
		}
		t.Run(kind, func(t *testing.T) {
			path := folder(t, append([]string{"s.toml", text}, trialFiles()...)...)
			plain := testkit.Must(loadWith(path))
			if idle := idleWarnings(plain); idle != nil {
				t.Errorf("without any trial: %q", idle)
			}
			for _, trial := range trials {
				needs := strings.Split(trial, "; ")
				needs, change := needs[:len(needs)-1], needs[len(needs)-1]
				before, err := plain, error(nil)
				if len(needs) > 0 {
					before, err = loadWith(path, needs...)
				}
				places := []string{strings.TrimPrefix(change, ".")}
				if strings.HasPrefix(change, keyName(change)+"=") {
					places = []string{"system." + change, "line.1." + change}
				}
				for _, setting := range places {
					if err == nil && tryKey(t, path, before, needs, setting) {
						understood[trial] = true
					}
				}
			}
		})
	}
	for _, trial := range trials {
		if !understood[trial] && !testing.Short() {
			t.Errorf("%s is not a valid trial on any kind of line", trial)
		}
	}
}

// tryKey demands that a setting is refused, changes the outcome, or is named in a warning, and that no warning wrongly denies its effect.
// It reports whether the key and its value were understood.
func tryKey(t *testing.T, path string, before *scenarios.Scenario, needs []string, setting string) bool {
	after, err := loadWith(path, append(slices.Clone(needs), setting)...)
	if err != nil {
		return !regexp.MustCompile(`unknown|needs .*, not `).MatchString(err.Error())
	}
	// A key of a table that an earlier setting added is named with that table.
	ofItsTable := func(warning string) bool {
		return len(needs) > 0 && strings.HasPrefix(setting, strings.Split(needs[0], "=")[0]+".") && strings.Contains(warning, needs[0]+": ")
	}
	named := func(warning string) bool { return strings.Contains(warning, setting+": ") }
	switch same := outcomeOf(before).equals(outcomeOf(after)); {
	case same && !slices.ContainsFunc(after.Warnings, named) && !slices.ContainsFunc(after.Warnings, ofItsTable):
		t.Errorf("%v %s changes nothing, in silence", needs, setting)
	case !same && slices.ContainsFunc(idleWarnings(after), named):
		t.Errorf("%v %s has an effect, but: %q", needs, setting, idleWarnings(after))
	}
	return true
}

func idleWarnings(s *scenarios.Scenario) (idle []string) {
	for _, warning := range s.Warnings {
		if strings.Contains(warning, "has no effect") {
			idle = append(idle, warning)
		}
	}
	return idle
}

// documentedKeys returns the keys in the manual's tables of scenario keys.
func documentedKeys(t *testing.T) (keys []string) {
	tables := regexp.MustCompile(`(?m)^\| (Key|Source \| Keys|Table \| Key)\b.*\n(\|.*\n)+`)
	asides, names := regexp.MustCompile(`\(.*?\)`), regexp.MustCompile("`(?:\\[\\[model\\.)?([a-z][a-z0-9_]*)(?:\\]\\])?`")
	testkit.Must(0, filepath.WalkDir("../docs", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".md" {
			return err
		}
		page := string(testkit.Must(os.ReadFile(path)))
		if strings.Contains(page, "dslsim qp") && !strings.Contains(page, "[system]") {
			return nil // its keys are those of general problems
		}
		for _, table := range tables.FindAllStringSubmatch(page, -1) {
			for row := range strings.Lines(table[0]) {
				cells := strings.Split(row, "|")[1 : 2+strings.Count(table[1], "|")]
				for _, name := range names.FindAllStringSubmatch(asides.ReplaceAllString(strings.Join(cells, " "), ""), -1) {
					keys = append(keys, name[1])
				}
			}
		}
		return nil
	}))
	if len(keys) < 80 {
		t.Fatalf("the manual's tables of keys were not all found: %v", keys)
	}
	return keys
}

func TestEveryDocumentedKeyHasATrial(t *testing.T) {
	for _, key := range documentedKeys(t) {
		if !slices.ContainsFunc(trials, func(trial string) bool {
			return keyName(strings.TrimSpace(trial[strings.LastIndex(trial, ";")+1:])) == key
		}) {
			t.Errorf("%s is documented, but has no trial", key)
		}
	}
}

func TestIdleKeysOnABareCapture(t *testing.T) {
	if testing.Short() {
		t.Skip("fits a loop many times")
	}
	const path = "../testdata/misread/lantiq-net-rate.txt"
	plain := outcomeOf(testkit.Must(loadWith(path)))
	for _, setting := range []string{"system.gap_db=12", "system.band_plan=998E17", "system.noise_dbm_hz=-120", "system.fext=bt", "system.cable=awg26", "line.1.length_m=900"} {
		s := testkit.Must(loadWith(path, setting))
		if idle := idleWarnings(s); len(idle) != 1 || !strings.Contains(idle[0], setting) || !plain.equals(outcomeOf(s)) {
			t.Errorf("%s: %q", setting, idle)
		}
	}
}

func TestDoubtfulValuesGetAWarning(t *testing.T) {
	path := folder(t, "s.toml", "[system]\nprofile = 'vdsl2-17a'\n[[line]]\nlength_m = 500\ncount = 3")
	for settings, want := range map[string]string{
		"system.power_dbm=14.5":                      "",
		"system.power_dbm=15":                        "system.power_dbm: 15 dBm is above the 14.5 dBm that vdsl2-17a allows downstream",
		"line.2.power_dbm=15":                        "power_dbm: 15 dBm is above",
		"system.profile=adsl system.power_dbm=20":    "",
		"system.margin_db=-1":                        "system.margin_db: -1 dB is negative",
		"vectoring.1.depth_db=20":                    "",
		"vectoring.1.depth_db=9 line.2.profile=adsl": `line "2" runs adsl, which has no vectoring`,
		"line.1.name=a line.*.tone_group=2":          "has no capture (here and on 2 more of the lines)",
		"line.*.add_crosstalk=false":                 "",
	} {
		s := testkit.Must(loadWith(path, strings.Fields(settings)...))
		if len(s.Warnings) != min(1, len(want)) || !strings.Contains(strings.Join(s.Warnings, ""), want) {
			t.Errorf("%s: %q, want %q", settings, s.Warnings, want)
		}
	}
}

func TestTextKeysTakeWhatLooksLikeANumber(t *testing.T) {
	path := folder(t, "s.toml", "lines_file = '007'\n[system]\nprofile = 'vdsl2-17a'", "007", "length_m,band_plan\n500,9.98E+19\n600,", "1e3", "length_m\n700")
	s := testkit.Must(loadWith(path, "system.band_plan=998E17", "name=true", "line.1.name=1e3", "line.2.name=007", "line.007.length_m=1e3", "remedy.lines=007"))
	got := fmt.Sprintln(s.Name, s.Model.Users, s.Remedy.Users, s.Binder.Lines[1].Loop.Length(), s.Binder.ProfileOf(0).Bands[2].Low, s.Binder.ProfileOf(1).Bands[2].Low)
	if want := "true [1e3 007] [1] 1000 1.4e+07 1.4e+07\n"; got != want {
		t.Errorf("got %swant %s", got, want)
	}
	if s := testkit.Must(loadWith(path, "lines_file=1e3")); len(s.Model.Users) != 1 {
		t.Errorf("the file 1e3 gave %v", s.Model.Users)
	}
	for text, want := range map[string]string{"system.band_plan=997,998E17": `["997" "998E17"]`, "system.band_plan=998ADE17,998E17": "[998ADE17 998E17]", "line.1.tone_group=1,2": "[1 2]"} {
		if axis := testkit.Must(scenarios.ParseAxis(text)); fmt.Sprint(axis.Values) != want {
			t.Errorf("%s: %v", text, axis.Values)
		}
	}
}

func TestOurOwnScenariosHaveNoIdleKeys(t *testing.T) {
	check := func(path string) {
		s := testkit.Must(scenarios.Load(path))
		for _, warning := range s.Warnings {
			if strings.Contains(warning, "has no effect") || strings.Contains(warning, "is above the") {
				t.Error(warning)
			}
		}
	}
	for _, e := range scenarios.Examples() {
		check(folder(t, e.Name+".toml", e.Text, e.Name+".csv", e.Table))
	}
	captures := []string{"captures/snr-only/day.txt", "captures/annex-m/capture.txt", "captures/layouts/openwrt.json", "misread/lantiq-net-rate.txt"}
	if testing.Short() {
		captures = captures[:1]
	}
	for _, name := range captures {
		path := "../testdata/" + name
		imported := testkit.Must(scenarios.NewImport([]string{path}, channel.Downstream))
		var files []string
		testkit.Must(0, imported.Write(func(name string, write func(io.Writer) error) error {
			var text strings.Builder
			err := write(&text)
			files = append(files, name, text.String())
			return err
		}))
		check(path)
		check(folder(t, files...))
	}
}
