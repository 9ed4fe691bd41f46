package main

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

// upgraded moves the test to a copy of the first release's files, and makes this program version 9.9.9.
func upgraded(t *testing.T) { upgradedFrom(t, "released") }

func upgradedFrom(t *testing.T, folder string) {
	testkit.Must(0, os.CopyFS(".", os.DirFS(filepath.Join(scratch(t), "testdata", folder))))
	for _, path := range testkit.Must(filepath.Glob("*/study.j*")) { // study.json and study.journal
		testkit.Must(0, os.WriteFile(path, []byte(strings.Replace(readText(path), "amd64", runtime.GOARCH, 1)), 0o666))
	}
	before := release
	release = "9.9.9"
	t.Cleanup(func() { release = before })
}

// releasedDifference says how a table fails to hold an older one's rows, in the same first columns; or is empty.
func releasedDifference(now, older [][]string) string {
	for _, row := range older {
		same := func(candidate []string) bool {
			for n, cell := range row {
				x, notNumber := strconv.ParseFloat(cell, 64)
				y, _ := strconv.ParseFloat(candidate[n], 64)
				ofTheTracer := older[0][n] == "transitions" || older[0][n] == "residual"
				if cell != candidate[n] && (notNumber != nil || !ofTheTracer && !testkit.Near(y, x, 1e-7)) {
					return false
				}
			}
			return true
		}
		if len(now[0]) < len(row) || !slices.ContainsFunc(now, same) {
			return fmt.Sprintf("the row %q is missing", row)
		}
	}
	return ""
}

func expectReleasedTable(t *testing.T, path, older string) {
	t.Helper()
	if difference := releasedDifference(readCSV(path), readCSV(older)); difference != "" {
		t.Errorf("%s against %s: %s", path, older, difference)
	}
}

// expectStudyRecord checks the versions and the missing draws in a folder's study.json.
func expectStudyRecord(t *testing.T, folder, version string, earlier []string, missing int) {
	t.Helper()
	var got struct {
		Version string
		Earlier []string `json:"earlier_versions"`
		Missing int      `json:"missing_draws"`
	}
	testkit.Must(0, json.Unmarshal([]byte(readText(folder+"/study.json")), &got))
	if got.Version != version || !slices.Equal(got.Earlier, earlier) || got.Missing != missing {
		t.Errorf("%s/study.json has %+v", folder, got)
	}
}

func studyOfSix(t *testing.T, status int, scenario, out string, flags ...string) (stderr string) {
	t.Helper()
	_, stderr = call(t, status, append([]string{"study", scenario, "--draws", "6", "--seed", "1", "--no-plots", "--out", out}, flags...)...)
	return stderr
}

func TestReleasedScenariosRun(t *testing.T) {
	upgraded(t)
	files := testkit.Must(filepath.Glob("examples/*.toml"))
	for _, file := range files {
		call(t, 0, "run", file, "--no-plots", "--at", "0", "--out", "out")
	}
	if len(files) != 6 {
		t.Errorf("%d scenarios", len(files))
	}
}

func TestReleasedExportGivesTheReleasedResults(t *testing.T) {
	upgraded(t)
	call(t, 0, "run", "export/scenario.toml", "--no-plots", "--out", "out")
	for name := range contents("report", "*.csv") {
		expectReleasedTable(t, "out/"+name, "report/"+name)
	}
	call(t, 0, "qp", "trace", "export/problem.toml")
}

func TestReleasedManifestsNameOurFiles(t *testing.T) {
	upgraded(t)
	testkit.Must(0, os.WriteFile("report/bands.csv", []byte("mine"), 0o666))
	call(t, 0, "run", filepath.Join("examples", "radio.toml"), "--no-plots", "--at", "0", "--out", "report")
	if kept := contents("report", "edited-*"); !maps.Equal(kept, map[string]string{"edited-bands.csv": "mine"}) {
		t.Errorf("the rerun kept %v", slices.Collect(maps.Keys(kept)))
	}
	call(t, 0, "export", "street.toml", "--out", "export")
	if left := contents("export", "*.qps"); len(left) > 0 {
		t.Error("the earlier export's model.qps was not removed")
	}
}

func TestReleasedShardsMerge(t *testing.T) {
	upgraded(t)
	expectMerged := func(version string, earlier []string, args ...string) {
		t.Helper()
		call(t, 0, append([]string{"merge", "--no-plots", "--out", "out"}, args...)...)
		for _, older := range []string{"merged/outage.csv", "merged/margin_percentiles.csv", "shard-1/draws.csv", "shard-2/draws.csv"} {
			expectReleasedTable(t, "out/"+filepath.Base(older), older)
		}
		expectStudyRecord(t, "out", version, earlier, 0)
	}
	expectMerged("0.1.0", nil, "shard-2", "shard-1")

	studyOfSix(t, 0, "street.toml", "new-2", "--shard", "2/2")
	expectMerged(version(), []string{"0.1.0"}, "shard-1", "new-2")

	testkit.Must(0, os.Rename("street.toml", "moved.toml"))
	for want, flags := range map[string][]string{"with --scenario": nil, "is not the scenario": {"--scenario", "disturbed.toml"}} {
		if _, stderr := call(t, 2, append([]string{"merge", "shard-1", "new-2", "--out", "out"}, flags...)...); !strings.Contains(stderr, want) {
			t.Errorf("got %q, want %q", stderr, want)
		}
	}
	expectMerged(version(), []string{"0.1.0"}, "shard-1", "new-2", "--scenario", "moved.toml")

	if stderr := studyOfSix(t, 0, "moved.toml", "shard-1", "--shard", "1/2"); !strings.Contains(stderr, "are reused") {
		t.Errorf("a finished shard gave %q", stderr)
	}
	expectStudyRecord(t, "shard-1", version(), []string{"0.1.0"}, 0)
}

func expectResumed(t *testing.T, scenario, folder string) {
	t.Helper()
	if stderr := studyOfSix(t, 0, scenario, folder); !strings.Contains(stderr, "resuming after 4 draws of version 0.1.0") {
		t.Errorf("the study printed %q", stderr)
	}
	expectStudyRecord(t, folder, version(), []string{"0.1.0"}, 0)
	if len(readCSV(folder+"/draws.csv")) != 13 || len(contents(folder, "study.journal*")) > 0 {
		t.Error("draws are missing, or the journal is left")
	}
}

// expectKept checks that a journal is refused and unchanged, and that the command which is offered summarises its draws.
func expectKept(t *testing.T, scenario, folder string) {
	t.Helper()
	before := contents(folder, "*")
	stderr := studyOfSix(t, 2, scenario, folder)
	_, offered, _ := strings.Cut(stderr, "  dslsim ")
	offered, _, _ = strings.Cut(offered, "\n")
	if !strings.Contains(stderr, "the model has changed since") {
		t.Fatalf("the study printed %q", stderr)
	}
	stdout, _ := call(t, 0, append(strings.Fields(offered), "--no-plots")...)
	if !strings.Contains(stdout, "UNFINISHED: 2 of the draws") || !maps.Equal(before, contents(folder, "*")) {
		t.Errorf("the journal has changed, or its summary is\n%s", stdout)
	}
	summary := folder + "-unfinished"
	expectStudyRecord(t, summary, "0.1.0", nil, 2)
	rows := slices.Collect(strings.Lines(readText(summary + "/draws.csv")))[1:]
	if len(rows) != 8 || slices.ContainsFunc(rows, func(row string) bool { return !strings.Contains(before["study.journal"], row) }) {
		t.Errorf("the summary has other draws than the journal: %q", rows)
	}
	call(t, 2, "merge", summary, "--out", "whole")
}

func TestReleasedJournalResumes(t *testing.T) {
	upgraded(t)
	expectResumed(t, "street.toml", "unfinished")
	for _, older := range []string{"merged/outage.csv", "shard-1/draws.csv", "shard-2/draws.csv"} {
		expectReleasedTable(t, "unfinished/"+filepath.Base(older), older)
	}
}

// The release lowered an alien's whole mask evenly, and kept a carrier to its own tones.
func TestReleasedJournalWithAnAlienAndACarrierIsRefused(t *testing.T) {
	upgraded(t)
	if stderr := studyOfSix(t, 2, "disturbed.toml", "unfinished-disturbed"); !strings.Contains(stderr, `in draw 1, line "1" had mbps_at_`) {
		t.Errorf("the reason is %q", stderr)
	}
	expectKept(t, "disturbed.toml", "unfinished-disturbed")
}

// A percentile of only the newer draws would pass for one of them all.
func TestReleasedDrawsGiveNoSNRMargins(t *testing.T) {
	upgraded(t)
	studyOfSix(t, 0, "street.toml", "new-2", "--shard", "2/2")
	stdout, stderr := call(t, 0, "merge", "shard-1", "new-2", "--out", "out")
	if !strings.Contains(stderr, "snr_margin_db") || !strings.Contains(stdout, "no SNR margins") || !strings.Contains(stdout, "are line rates") {
		t.Errorf("the merge printed\n%s%s", stderr, stdout)
	}
	if len(contents("out", "snr_*")) > 0 || len(contents("new-2", "snr_*")) != 1 {
		t.Error("only the new shard should have percentiles of the SNR margin")
	}
}

// The journal is made to look as if the release had given the last rate of the second draw 0.01% more.
func TestDrawsOfAnotherModelAreNeverMixed(t *testing.T) {
	upgraded(t)
	lines := strings.SplitAfter(readText("unfinished/study.journal"), "\n")
	cut := strings.LastIndex(lines[5], ",") + 1
	rate := testkit.Must(strconv.ParseFloat(strings.TrimSpace(lines[5][cut:]), 64))
	lines[5] = fmt.Sprintln(lines[5][:cut] + fmt.Sprint(math.FMA(rate, 1e-4, rate)))
	lines[6] = fmt.Sprintf("%08x\n", crc32.ChecksumIEEE([]byte(lines[4]+lines[5])))
	testkit.Must(0, os.WriteFile("unfinished/study.journal", []byte(strings.Join(lines, "")), 0o666))
	expectKept(t, "street.toml", "unfinished")

	// The same draws, as the first of two shards.
	lines[0] = strings.Replace(lines[0], `"shards":1`, `"shards":2`, 1)
	testkit.Must(0, os.WriteFile("unfinished/study.journal", []byte(strings.Join(lines, "")), 0o666))
	studyOfSix(t, 0, "street.toml", "new-2", "--shard", "2/2")
	_, stderr := call(t, 2, "merge", "--unfinished", "unfinished", "new-2", "--out", "out")
	if !strings.Contains(stderr, `unfinished: mismatched shard`) || !strings.Contains(stderr, `in draw 2, line "far, end" had mbps_at_1 =`) {
		t.Errorf("the merge printed %q", stderr)
	}
}
