package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dslsim/analysis"
	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

type adviceItem struct {
	Lever                           string
	Set, Restores, Breaks, Protects []string
}

func readAdvice(folder string) []adviceItem {
	var summary struct{ Advice []adviceItem }
	testkit.Must(0, json.Unmarshal([]byte(readText(filepath.Join(folder, "summary.json"))), &summary))
	return summary.Advice
}

// csvNumbers returns a column of a table.
func csvNumbers(path, column string) (numbers []float64) {
	rows := readCSV(path)
	for _, row := range rows[1:] {
		numbers = append(numbers, testkit.Must(strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)))
	}
	return numbers
}

// checkAdvice runs s.toml, whose remedy is at λ = 1, and then again with each piece of advice. It returns the advice.
func checkAdvice(t *testing.T) []adviceItem {
	t.Helper()
	call(t, 0, "run", "s.toml", "--no-plots", "--at", "1", "--out", "base")
	before, targets := csvNumbers("base/users.csv", "mbps"), csvNumbers("base/margins.csv", "target_mbps")
	advice, promised := readAdvice("base"), readCSV("base/advice.csv")[1:]
	if len(promised) != len(advice)*len(before) {
		t.Fatalf("%d rows for %d levers", len(promised), len(advice))
	}
	for n, a := range advice {
		args := []string{"run", "s.toml", "--no-plots", "--no-remedies", "--at", "1", "--out", "changed"}
		for _, set := range a.Set {
			args = append(args, "--set", set)
		}
		if _, warnings := call(t, 0, args...); strings.Contains(warnings, "allows") {
			t.Errorf("%v passes the limit: %s", a.Set, warnings)
		}
		var restores, breaks []string
		margins, newTargets := readCSV("changed/margins.csv")[1:], csvNumbers("changed/margins.csv", "target_mbps")
		for i, mbps := range csvNumbers("changed/users.csv", "mbps") {
			row, target, own := promised[n*len(before)+i], targets[i], slices.Contains(margins[i], "given")
			if own {
				target = newTargets[i]
			}
			holds := mbps >= target
			if row[0] != a.Lever || !testkit.Near(testkit.Must(strconv.ParseFloat(row[2], 64)), mbps, 1e-7) || row[3] != fmt.Sprint(holds) {
				t.Errorf("%v promised %v, and gave %v against %v", a.Set, row, mbps, target)
			}
			if held := before[i] >= targets[i]; holds && !held && own {
				restores = append(restores, row[1])
			} else if held && !holds {
				breaks = append(breaks, row[1])
			}
		}
		if !slices.Equal(restores, a.Restores) || !slices.Equal(breaks, a.Breaks) || len(restores)+len(a.Protects) == 0 {
			t.Errorf("%+v restores %q and breaks %q", a, restores, breaks)
		}
		if len(a.Protects) > 0 {
			checkProtects(t, a)
		}
	}
	return advice
}

func checkProtects(t *testing.T, a adviceItem) {
	var opt scenarios.Options
	for _, set := range a.Set {
		opt.Set = append(opt.Set, testkit.Must(scenarios.ParseSetting(set)))
	}
	s := testkit.Must(opt.Load("s.toml"))
	for _, x := range testkit.Must(analysis.Run(t.Context(), s, analysis.Options{DataOnly: true, NoRemedies: true})).Impulses {
		if name := s.Model.Users[x.Line]; slices.Contains(a.Protects, name) && !x.Survives {
			t.Errorf("%v does not protect %q", a.Set, name)
		}
	}
}

// awkwardNames are those that a setting could get wrong.
var awkwardNames = []string{"plain", "a.b", "a", "it's \"x\"", "x=y", "*", "7", "Müller 3", "a,b", "a.length_m"}

// Each binder is of a kind in which some levers apply. Its weak line has a target just above what it keeps.
func TestAdviceKeepsItsPromises(t *testing.T) {
	testkit.Slow(t)
	kinds := []struct {
		system, weak, other, more string
		weakM, otherM             int
	}{
		{system: "profile = '17a'\ndirection = 'up'\nfext_sum = 'fsan'", weakM: 800, otherM: 250, other: "target_mbps = 5\ncount = 2"},
		{system: "profile = 'adsl'\npower_dbm = 12\ncable = 'awg26'", weakM: 2000, otherM: 1500, weak: "tap"},
		{system: "profile = 'adsl2+'", weakM: 3500, otherM: 500, other: "start_m = 2500\ntarget_mbps = 1"},
		{system: "profile = 'adsl2+'\nprotection = 'interleaved'\ninp = 4\ndelay_ms = 8", weakM: 2000, otherM: 1000},
		{system: "profile = 'adsl2+'\nprotection = 'fast'", weakM: 2000, otherM: 1000, more: "[[impulse]]\nburst_ms = 0.4"},
		{system: "profile = 'adsl'\nmax_margin_db = 9", weakM: 2500, otherM: 1000, other: "target_mbps = 2"},
		{system: "profile = 'adsl'", weakM: 1200, otherM: 1000},
	}
	seen := map[string]bool{}
	scratch(t)
	binders := 3 * len(kinds)
	if testing.Short() {
		binders = len(kinds)
	}
	for seed := range binders {
		random, kind := rand.New(rand.NewPCG(uint64(seed), 22)), kinds[seed%len(kinds)]
		names, metres := random.Perm(len(awkwardNames)), func(about int) int { return about + random.IntN(about/5) }
		loop := fmt.Sprint("length_m = ", metres(kind.weakM))
		if kind.weak == "tap" {
			loop = fmt.Sprintf("sections = [{length_ft = 1000, cable = 'awg24'}, {tap_m = %d}, {length_m = %d}]", metres(100), metres(kind.weakM))
		}
		text := fmt.Sprintf("%s\n[system]\n%s\n[perturbation]\nnoise_db = %d\npower_db = %d\n[[line]]\nname = %q\nlength_m = %d\n%s\n[[line]]\nname = %q\n%s\n",
			kind.more, kind.system, 6+random.IntN(10), -random.IntN(2), awkwardNames[names[0]], metres(kind.otherM), kind.other, awkwardNames[names[1]], loop)
		testkit.Must(0, os.WriteFile("s.toml", []byte(text), 0o666))
		call(t, 0, "run", "s.toml", "--no-plots", "--at", "1", "--out", "base")
		kept := csvNumbers("base/users.csv", "mbps")
		text += fmt.Sprintln("target_mbps =", kept[len(kept)-1]*(1.005+0.01*random.Float64()))
		testkit.Must(0, os.WriteFile("s.toml", []byte(text), 0o666))
		advice := checkAdvice(t)
		for _, a := range advice {
			seen[a.Lever] = true
		}
		if len(advice) == 0 || t.Failed() {
			t.Fatalf("seed %d gave %v for\n%s", seed, advice, text)
		}
	}
	for _, lever := range strings.Fields("vectoring max_margin backoff tap profile us0 protection power sold_rate") {
		if !seen[lever] {
			t.Errorf("%s was never advised", lever)
		}
	}
}

func TestAdviceReachesALineWhateverItsName(t *testing.T) {
	text := "[system]\nprofile = 'adsl'\nbands_khz = [[140, 300]]\n[perturbation]\nnoise_db = 50\n"
	for n, name := range awkwardNames {
		text += fmt.Sprintf("[[line]]\nname = %q\nlength_m = %d\ntarget_mbps = 9\n", name, 2000+100*n)
	}
	scratch(t, "s.toml", text+"[[line]]\ncount = 2\nlength_m = 900\ntarget_mbps = 9\n[[line]]\nname = 'g'\ncount = 2\nlength_m = 900\ntarget_mbps = 9")
	if advice := checkAdvice(t); len(advice) != 1 || len(advice[0].Restores) != len(awkwardNames)+4 {
		t.Errorf("advice %+v", advice)
	}
	if stdout, _ := call(t, 0, "run", "s.toml", "--no-plots", "--verbose"); !strings.Contains(stdout, `--set 'line.it'\''s "x".target_mbps=`) {
		t.Errorf("a name is not quoted for the shell:\n%s", stdout)
	}
}

func TestAnExplicitModelGetsASoldRate(t *testing.T) {
	scratch(t, "s.toml", "[model]\nbudget = [4, 3, 2]\ncrosstalk = [[1, 0.1, 0], [0.1, 1, 0], [0, 0, 1]]\nnoise = [1, 2]\ndelta_noise = [3, 1]\ntarget_mbps = [0.009, 0, 0.0001]\n[remedy]")
	if advice := checkAdvice(t); len(advice) != 1 || !slices.Equal(advice[0].Restores, []string{"1", "2"}) {
		t.Errorf("advice %+v", advice)
	}
}

func TestNearFarIsCuredWithoutMorePower(t *testing.T) {
	example := filepath.Join(scratch(t), "scenarios", "near-far.toml")
	stdout, _ := call(t, 0, "run", example, "--no-plots", "--set", "remedy.noise_db=10", "--out", "out")
	advice := readAdvice("out")
	if len(advice) < 4 || advice[0].Lever != "vectoring" || advice[1].Lever != "max_margin" || advice[len(advice)-1].Lever != "sold_rate" {
		t.Errorf("advice %+v", advice)
	}
	if !strings.Contains(stdout, "Vectoring restores them.\n    --set vectoring.1.depth_db=40\n") || strings.Contains(stdout, "More power") || strings.Count(stdout, "\n") > 40 {
		t.Errorf("the run printed:\n%s", stdout)
	}
	call(t, 0, "run", example, "--no-plots", "--no-remedies", "--out", "out")
	if advice := readAdvice("out"); advice == nil || len(advice) > 0 || len(contents("out", "advice.csv")) > 0 {
		t.Errorf("--no-remedies gave %v", advice)
	}
}

func TestPowerPastTheLimitIsNoAdvice(t *testing.T) {
	scratch(t, "s.toml", "[system]\nprofile = 'adsl'\nmask = 'none'\n[[line]]\nlength_m = 5000\n[perturbation]\nnoise_db = 10")
	stdout, _ := call(t, 0, "run", "s.toml", "--no-plots", "--verbose", "--set", "remedy.lambda=1")
	if !strings.Contains(stdout, "passes the profile's limit") || slices.ContainsFunc(readAdvice("s-report"), func(a adviceItem) bool { return a.Lever == "power" }) {
		t.Errorf("the run printed:\n%s", stdout)
	}
}

// Any noise takes a line at its modem's own rate below target, so the default range is no reason for advice.
func TestACaptureGetsAdviceOnlyForNoiseThatIsAskedAbout(t *testing.T) {
	testkit.Slow(t)
	capture := filepath.Join(scratch(t), "testdata", "misread", "lantiq-control.txt")
	for set, want := range map[string]int{"name=plain": 0, "remedy.noise_db=0.1": 0, "remedy.noise_db=15": 1} {
		call(t, 0, "run", capture, "--no-plots", "--set", set, "--out", "out")
		if advice := readAdvice("out"); len(advice) != want {
			t.Errorf("%s gave %+v", set, advice)
		}
	}
}
