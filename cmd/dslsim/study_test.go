package main

import (
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

// The second line's target is beyond its bit cap, and the third carries nothing.
const netScenario = `
[system]
profile = "adsl"
efficiency = 0.8
[[line]]
name = "trained"
length_m = 2000
target_mbps = 4
max_margin_db = 9
[[line]]
name = "hopeless"
length_m = 3000
target_mbps = 100
efficiency = 0.5
[[line]]
name = "silent"
length_m = 3000
notches_khz = [[0, 2000]]
[perturbation]
noise_db = 40
`

func expectPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), phrase) {
			t.Errorf("%q is missing from\n%s", phrase, text)
		}
	}
}

func TestStudyAndMergeInAModemsTerms(t *testing.T) {
	scratch(t)
	testkit.Must(0, os.WriteFile("net.toml", []byte(netScenario), 0o666))
	studyOfSix(t, 0, "net.toml", "whole")
	studyOfSix(t, 0, "net.toml", "one", "--shard", "1/2")
	studyOfSix(t, 0, "net.toml", "two", "--shard", "2/2")
	stdout, _ := call(t, 0, "merge", "one", "two", "--out", "merged")
	expectPhrases(t, stdout, "net, at 50% to 80%", "SNR margin: 5%", "slow noise: 5%", "trained 9.0 dB 9.0 dB", "hopeless out of reach", "silent - -")
	if !maps.Equal(contents("whole", "*.csv"), contents("merged", "*.csv")) {
		t.Error("the merged shards differ from the whole study")
	}
	expectPhrases(t, studyOfSix(t, 0, "net.toml", "whole"), "are reused")
}

func TestCompareInAModemsTerms(t *testing.T) {
	testkit.Slow(t)
	scratch(t)
	testkit.Must(0, os.WriteFile("net.toml", []byte(netScenario), 0o666))
	stdout, _ := call(t, 0, "compare", "net.toml", "--no-plots", "--out", "out")
	expectPhrases(t, stdout, "net, at 50% to 80%", "SNR margin: flat", "9.0 dB", "keep their trained budgets")
	rows := readCSV("out/compare.csv")
	for _, row := range rows[1:] {
		cell := func(name string) float64 {
			return testkit.Must(strconv.ParseFloat(row[slices.Index(rows[0], name)], 64))
		}
		line, efficiency := cell("bits_per_symbol")*4000/1e6, map[string]float64{"trained": 0.8, "hopeless": 0.5}[row[2]]
		if !testkit.Near(cell("line_mbps"), line, 1e-12) || !testkit.Near(cell("mbps"), efficiency*line, 1e-12) {
			t.Errorf("the row %q", row)
		}
	}
}
