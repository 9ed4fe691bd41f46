package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

var update = flag.Bool("update", false, "rewrite the golden files")

// call runs the command, and fails the test unless it exits with the given status.
func call(t testing.TB, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	if got := run(t.Context(), &out, &errs, args); got != status {
		t.Fatalf("dslsim %s: exit status %d, want %d\n%s", strings.Join(args, " "), got, status, &errs)
	}
	return out.String(), errs.String()
}

// scratch moves the test to an empty folder with the given names and texts as files. It returns the root of the repository.
func scratch(t *testing.T, files ...string) string {
	root := testkit.Root(t)
	t.Chdir(t.TempDir())
	for n := 0; n < len(files); n += 2 {
		testkit.Must(0, os.WriteFile(files[n], []byte(files[n+1]), 0o666))
	}
	return root
}

func readText(path string) string { return string(testkit.Must(os.ReadFile(path))) }

func readCSV(path string) [][]string {
	return testkit.Must(csv.NewReader(strings.NewReader(readText(path))).ReadAll())
}

// contents returns the text of each file in a folder that matches a pattern.
func contents(folder, pattern string) map[string]string {
	files := map[string]string{}
	for _, path := range testkit.Must(filepath.Glob(filepath.Join(folder, pattern))) {
		files[filepath.Base(path)] = readText(path)
	}
	return files
}

// exportedTables returns the tables that an export must give again. It has no geometry, so its advice has fewer levers.
func exportedTables(folder string) map[string]string {
	tables := contents(folder, "*.csv")
	delete(tables, "advice.csv")
	return tables
}

var (
	longNumber = regexp.MustCompile(`-?\d\.\d{9,}(e-\d+)?|-?\d+\.\d{9,}|\de-1\d\b`)
	versions   = regexp.MustCompile(`"version": ".*"`)
)

// rounded cuts numbers to nine digits and rounding errors to nothing, which differ between processors.
func rounded(text string) string {
	return longNumber.ReplaceAllStringFunc(versions.ReplaceAllString(text, `"version": ""`), func(number string) string {
		if x, _ := strconv.ParseFloat(number, 64); x > 1e-11 || x < -1e-11 {
			return strconv.FormatFloat(x, 'g', 9, 64)
		}
		return "0"
	})
}

func TestGolden(t *testing.T) {
	for name, line := range map[string]string{
		"help":        "help",
		"help-run":    "help run",
		"init":        "init",
		"check":       "check ROOT/scenarios/cabinet.toml",
		"run":         "run --no-plots ROOT/scenarios/model33.toml --out out --at 0,1",
		"run-game":    "run ROOT/testdata/dsl/three-equilibria.toml --no-plots --out out --at 0",
		"export":      "export ROOT/testdata/dsl/two-users.toml --qps --out out",
		"solve":       "qp solve ROOT/testdata/qp/hadigheh-table1.toml",
		"solve-json":  "qp solve --json ROOT/testdata/qp/hadigheh-table1.toml",
		"trace":       "qp trace ROOT/testdata/qp/hadigheh-table1.toml --at=-9,1 --out out --no-plots",
		"trace-json":  "qp trace ROOT/testdata/qp/lecture-cost.toml --json --at 0,3.5",
		"trace-brief": "qp trace ROOT/testdata/qp/hadigheh-table1.toml --changes --json --out out --no-plots",
		"matrix":      "qp trace ROOT/testdata/matrix/example2.toml --out out --no-plots",
		"matrix-json": "qp trace ROOT/testdata/matrix/example1.toml --json --at -1,0.5",
		"ranges":      "qp ranges ROOT/testdata/qp/holder-rhs.toml --method lu",
		"ranges-some": "qp ranges ROOT/testdata/qp/holder-rhs.toml --column 3 --row 2 --column 1 --column 3",
		"ranges-json": "qp ranges ROOT/testdata/qp/holder-rhs.toml --json",
	} {
		t.Run(name, func(t *testing.T) {
			root, args := scratch(t), strings.Fields(line)
			for n := range args {
				args[n] = strings.Replace(args[n], "ROOT", root, 1)
			}
			got, _ := call(t, 0, args...)
			files := contents("out", "[a-z]*")
			for _, file := range slices.Sorted(maps.Keys(files)) {
				got += "--- " + file + "\n" + files[file]
			}
			got = rounded(strings.ReplaceAll(got, root, "ROOT"))
			path := filepath.Join(root, "cmd", "dslsim", "testdata", name+".golden")
			if *update {
				testkit.Must(0, os.WriteFile(path, []byte(got), 0o666))
			}
			if got != readText(path) {
				t.Errorf("the output differs from %s:\n%s", path, got)
			}
		})
	}
}

func TestExactTransitions(t *testing.T) {
	files := testkit.Must(filepath.Glob(filepath.Join(scratch(t), "testdata", "dsl", "*.transitions.csv")))
	for _, file := range files {
		call(t, 0, "run", strings.TrimSuffix(file, "transitions.csv")+"toml", "--out", "out", "--no-plots")
		if got := readCSV("out/transitions.csv"); !slices.EqualFunc(got, readCSV(file), func(a, b []string) bool {
			x, _ := strconv.ParseFloat(a[0], 64)
			y, _ := strconv.ParseFloat(b[0], 64)
			return testkit.Near(x, y, 1e-9) && slices.Equal(a[1:], b[1:])
		}) {
			t.Errorf("%s: got %v", file, got)
		}
	}
	if len(files) != 4 {
		t.Errorf("%d cases", len(files))
	}
}

func TestExamplesRunAndExportAlike(t *testing.T) {
	testkit.Slow(t)
	scratch(t)
	for _, e := range scenarios.Examples() {
		name := e.Name
		call(t, 0, "init", name)
		call(t, 2, "init", name)
		if strings.Contains(e.Text, "# Next: ") { // its own command, in place of a run of one direction
			if _, warnings := call(t, 0, strings.Fields(e.Next)[1:]...); strings.Contains(warnings, "warning") {
				t.Errorf("%s: %s", e.Next, warnings)
			}
			continue
		}
		if _, warnings := call(t, 0, "run", name+".toml"); warnings != "" {
			t.Errorf("%s: %s", name, warnings)
		}
		call(t, 0, "export", name+".toml", "--out", "exported")
		call(t, 0, "run", "exported/scenario.toml", "--out", "again")
		if original := exportedTables(name + "-report"); len(original) < 6 || !maps.Equal(original, exportedTables("again")) {
			t.Errorf("%s: the exported scenario gives other tables", name)
		}
	}
}

func TestRerunsReplaceOnlyOurFiles(t *testing.T) {
	root := scratch(t, "bad.toml", "[model]\nbudget = [-1]")
	example := filepath.Join(root, "scenarios", "model33.toml")
	call(t, 0, "run", example, "--out", "out", "--plot-format", "svg,pdf")
	testkit.Must(0, os.WriteFile("out/mine.png", []byte("mine"), 0o666))
	before := contents("out", "*")
	if !strings.HasPrefix(before["psd.pdf"], "%PDF") || !strings.Contains(before["rates.svg"], "<svg") || !strings.HasPrefix(before["map.png"], "\x89PNG") {
		t.Errorf("plots are missing from %v", slices.Collect(maps.Keys(before)))
	}
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	var out strings.Builder
	call(t, 2, "run", "bad.toml", "--out", "out")
	if status := run(interrupted, &out, &out, []string{"run", example, "--out", "out"}); status != 1 || !maps.Equal(contents("out", "*"), before) {
		t.Errorf("an interrupted run exits %d, or changes the report: %s", status, &out)
	}
	call(t, 0, "run", filepath.Join(root, "testdata", "dsl", "asymmetric.toml"), "--out", "out", "--no-plots")
	want := []string{".dslsim-run", "allocation.csv", "bands.csv", "margins.csv", "mine.png", "summary.json", "transitions.csv", "users.csv"}
	if got := slices.Sorted(maps.Keys(contents("out", "*"))); !slices.Equal(got, want) {
		t.Errorf("after a rerun: %v", got)
	}
}

func TestUsageErrors(t *testing.T) {
	scratch(t, "s.toml", "[model]\nbudget = [1]\ndelta_budget = [-2]\nnoise = [1, 2]", "p.toml", "c = [1]\nA = [[1]]\nb = [-1]\nQ = [[1]]")
	for line, want := range map[string]string{
		"": "dslsim run", "rnu": `did you mean "run"`, "run": "too few", "run s.toml s.toml": "unexpected argument", "run nope.toml": "nope.toml: cannot read",
		"run s.toml --at x": "finite numbers", "run s.toml --at 2": "outside the range", "run s.toml --bogus": "not defined", "run s.toml --out s.toml": "not a folder",
		"export s.toml": "give --out", "init nope": "no example", "qp": "solve, trace or ranges", "qp ranges p.toml --row 9": `no constraint row "9"`, "qp ranges p.toml --method lu": "for linear programs",
		"study s.toml --draws 2 --seed 1 --out o": "from geometry", "study s.toml --out o": "give --draws and --seed", "study s.toml --shard 0/2": "I from 1 to K",
	} {
		if stdout, stderr := call(t, 2, strings.Fields(line)...); stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%q gave %q, want %q", line, stderr, want)
		}
	}
	if stdout, _ := call(t, 0, "qp", "solve", "p.toml"); !strings.HasPrefix(stdout, "infeasible") {
		t.Errorf("an infeasible problem gave %q", stdout)
	}
	if _, stderr := call(t, 0, "run", "s.toml", "--at", "0,1"); !strings.Contains(stderr, "cut to [0, 0.5]") || !strings.Contains(stderr, "λ = 1 is outside") {
		t.Errorf("a range that is cut gave %q", stderr)
	}
}

// The third tone comes on at λ = 4e-101. From there the first budget overflows before the range ends.
func TestAStoppedTraceWritesItsPart(t *testing.T) {
	scratch(t, "s.toml", "[model]\nbudget = [4, 3]\ndelta_budget = [1e100, 0]\nnoise = [1, 2, 4]\ncrosstalk = [[1, 0.2], [0.2, 1]]\n[sweep]\nlambda = [0, 1e300]")
	stdout, stderr := call(t, 1, "run", "s.toml", "--out", "out")
	if !strings.Contains(stdout, "INCOMPLETE") || !strings.Contains(stderr, "stopped at λ = 4e-101: the numbers overflow") {
		t.Errorf("the run printed:\n%s%s", stdout, stderr)
	}
	var summary struct {
		Complete  bool
		StoppedAt float64 `json:"stopped_at"`
		Lambda    [2]float64
	}
	testkit.Must(0, json.Unmarshal([]byte(readText("out/summary.json")), &summary))
	if summary.Complete || summary.Lambda != [2]float64{0, summary.StoppedAt} || !testkit.Near(summary.StoppedAt/4e-101, 1, 1e-9) {
		t.Errorf("summary %+v", summary)
	}
	if len(readCSV("out/users.csv")) != 7 || !strings.Contains(readText("out/report.html"), "INCOMPLETE") {
		t.Error("the traced part is missing from the report")
	}
}

func TestShardsMergeToTheWhole(t *testing.T) {
	scratch(t, "s.toml", "[system]\nprofile = 'adsl'\n[[line]]\nname = '=a,b'\nlength_m = 3000\ncount = 2\n[perturbation]\nnoise_db = 30\n")
	study := func(seed, shard, out string) {
		call(t, 0, "study", "s.toml", "--draws", "7", "--seed", seed, "--shard", shard, "--out", out)
	}
	study("1", "1/1", "whole")
	for _, shard := range []string{"1", "2", "3"} {
		study("1", shard+"/3", shard)
	}
	study("2", "3/3", "other")
	call(t, 0, "merge", "3", "1", "2", "--out", "merged")
	if whole := contents("whole", "*"); !maps.Equal(whole, contents("merged", "*")) || len(readCSV("whole/draws.csv")) != 15 || whole["outage.png"] == "" {
		t.Error("the merged shards differ from the whole study")
	}
	refused := func(want string, folders ...string) {
		if _, stderr := call(t, 2, append([]string{"merge", "--out", "merged"}, folders...)...); !strings.Contains(stderr, want) {
			t.Errorf("%v gave %q, want %q", folders, stderr, want)
		}
	}
	if _, stderr := call(t, 2, "study", "s.toml", "--draws", "7", "--seed", "1", "--shard", "2/3", "--out", "1"); !strings.Contains(stderr, "holds shard 1/3") {
		t.Errorf("a second shard in one folder gave %q", stderr)
	}
	refused("missing shard 2/3", "1", "3")
	refused("nor", "1", "neither", "nor")
	refused("repeated shard", "1", "2", "3", "2")
	refused("mismatched shard: it differs from 1 in its seed", "1", "2", "other")
	testkit.Must(0, os.Truncate("2/draws.csv", 900))
	refused("has changed", "1", "2", "3")
}
