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

// An outcome is all that a scenario's rates, margins and reports follow from.
type outcome struct {
	words   string
	numbers []float64
}

// outcomeOf counts each power in the most that its line can send on the tone, so that a level which cancels out is no change.
func outcomeOf(s *scenarios.Scenario) outcome {
	m, users := s.Model, len(s.Model.Users)
	o := outcome{words: fmt.Sprint(s.Name, s.Direction, m.Users, s.From, s.To, s.At, s.Targets, s.Remedy, s.Study, s.Compare, s.Causes, s.MaxMarginDB, m.BitCap, m.SpacingHz, m.NoiseRise)}
	if slices.ContainsFunc(s.Targets, math.IsNaN) {
		o.numbers = append(o.numbers, s.TargetShare)
	}
	for _, l := range s.Measured {
		o.words += fmt.Sprint(l.Capture.Figures)
	}
	for i := range users {
		modem := m.Modem(i)
		o.words += fmt.Sprint(s.Framings[i].Protection, s.Framings[i].Impulses)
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
	for _, setting := range []string{"system.gap_db=12", "system.band_plan=998E17", "system.noise_dbm_hz=-120", "system.fext=bt", "system.cable=awg26", "line.1.length_m=900", "line.1.tone_group=2"} {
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
	if testing.Short() {
		t.Skip("builds many models")
	}
	checkWith := func(opt scenarios.Options, path string) {
		each := testkit.Must(opt.Directions(func(o scenarios.Options) (*scenarios.Scenario, error) { return o.Load(path) }))
		for _, warning := range scenarios.Warnings(each) {
			if strings.Contains(warning, "has no effect") || strings.Contains(warning, "is above the") {
				t.Error(warning)
			}
		}
	}
	check := func(path string) { checkWith(scenarios.Options{}, path) }
	for _, e := range scenarios.Examples() {
		path := folder(t, e.Name+".toml", e.Text, e.Name+".csv", e.Table)
		if e.Command == "plan" { // whose lines are in its table
			checkWith(scenarios.Options{Base: path}, strings.TrimSuffix(path, ".toml")+".csv")
		} else {
			check(path)
		}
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
