package main

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

const bothBinder = diffSystem + "direction = 'both'\n" + diffNoise + diffNear + diffFar

func TestBothDirectionsEqualSeparateRuns(t *testing.T) {
	scratch(t, "both.toml", bothBinder)
	call(t, 0, "run", "both.toml", "--no-plots", "--out", "out")
	for _, direction := range []string{"downstream", "upstream"} {
		testkit.Must(0, os.WriteFile("one.toml", []byte(strings.Replace(bothBinder, "both", direction, 1)), 0o666))
		call(t, 0, "run", "one.toml", "--no-plots", "--out", direction)
		got, want := contents(filepath.Join("out", direction), "*.csv"), contents(direction, "*.csv")
		if len(want) < 5 || !maps.Equal(got, want) || readText(filepath.Join("out", direction, "summary.json")) == "" {
			t.Errorf("the %s differs from a run of its own", direction)
		}
	}
	if down, up := records("out/downstream/margins.csv")[0]["target_mbps"], records("out/upstream/margins.csv")[0]["target_mbps"]; down != "8" || up != "0.4" {
		t.Errorf("the targets are %s down and %s up", down, up)
	}
}

func TestBothNamesTheDirectionThatFailsFirst(t *testing.T) {
	scratch(t, "both.toml", bothBinder)
	for settings, want := range map[string]string{
		"line.*.target_up_mbps=0.001":                           "The downstream fails first, on “far”",
		"line.*.target_mbps=0.001 line.far.target_up_mbps=1.4":  "The upstream fails first, on “far”",
		"line.near.target_up_mbps=50":                           "The upstream fails first: it does so from the start",
		"line.near.target_up_mbps=50 line.near.target_mbps=500": "Both directions fail from the start",
		"perturbation.noise_db=0.1":                             "Neither direction fails",
	} {
		args := strings.Fields("run both.toml --no-plots --no-remedies --set " + strings.ReplaceAll(settings, " ", " --set "))
		if stdout, _ := call(t, 0, args...); !strings.Contains(stdout, want) {
			t.Errorf("%s: want %q in\n%s", settings, want, stdout)
		}
	}
}

func TestRerunsBetweenOneAndBothDirections(t *testing.T) {
	scratch(t, "both.toml", bothBinder, "one.toml", diffBinder)
	rerun := func(scenario string, present, absent string) (stderr string) {
		t.Helper()
		_, stderr = call(t, 0, "run", scenario, "--no-plots", "--no-remedies", "--out", "out")
		for _, pattern := range strings.Fields(present + " " + absent) {
			if found := testkit.Must(filepath.Glob("out/" + pattern)); (found != nil) != strings.Contains(" "+present+" ", " "+pattern+" ") {
				t.Errorf("after %s, %s matches %v", scenario, pattern, found)
			}
		}
		return stderr
	}
	rerun("one.toml", "margins.csv", "*stream")
	rerun("both.toml", "downstream/margins.csv upstream/margins.csv", "*.csv summary.json")
	testkit.Must(0, os.WriteFile("out/upstream/mine.txt", []byte("mine"), 0o666))
	testkit.Must(0, os.WriteFile("out/upstream/users.csv", []byte("edited"), 0o666))
	if stderr := rerun("both.toml", "upstream/mine.txt upstream/users.csv", "*.csv"); !strings.Contains(stderr, "is kept as") {
		t.Errorf("an edited file is not named: %q", stderr)
	}
	rerun("one.toml", "margins.csv upstream/mine.txt", "downstream upstream/margins.csv upstream/users.csv")
	var kept []string
	for _, text := range contents("out/upstream", "*") {
		kept = append(kept, text)
	}
	if all := strings.Join(kept, " "); all != "mine edited" && all != "edited mine" {
		t.Errorf("upstream/ holds %q", kept)
	}
}

func TestOtherCommandsRefuseBoth(t *testing.T) {
	scratch(t, "both.toml", bothBinder)
	for _, line := range []string{"vary both.toml --set system.margin_db=3,6", "compare both.toml", "export both.toml --out o", "study both.toml --draws 2 --seed 1 --out o"} {
		if _, stderr := call(t, 2, strings.Fields(line)...); !strings.Contains(stderr, `"both" is for run, check, diff and plan`) {
			t.Errorf("%s: %s", line, stderr)
		}
	}
}

func TestAddLineEqualsTheEditedFile(t *testing.T) {
	scratch(t, "a.toml", diffBinder, "b.toml", diffBinder+"[[line]]\nname = 'new'\nlength_m = 450\ntarget_mbps = 9\n[[line]]\nsections = [{length_m = 700}, {tap_m = 30}]\n")
	call(t, 0, "run", "a.toml", "--no-plots", "--add-line", "name=new,length_m=450,target_mbps=9", "--add-line", "sections=[{length_m=700},{tap_m=30}]")
	call(t, 0, "run", "b.toml", "--no-plots")
	if want := contents("b-report", "*.csv"); len(want) < 5 || !maps.Equal(contents("a-report", "*.csv"), want) {
		t.Error("the tables differ")
	}
}
