package main

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

// misreadCases moves the test to a copy of the cases of misread input.
func misreadCases(t *testing.T) {
	testkit.Must(0, os.CopyFS(".", os.DirFS(filepath.Join(scratch(t), "testdata", "misread"))))
}

// said returns the first group of a pattern in a command's text, whatever its line breaks.
func said(t *testing.T, text, pattern string) string {
	t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(strings.Join(strings.Fields(text), " "))
	if match == nil {
		t.Fatalf("want %s in\n%s", pattern, text)
	}
	return match[min(1, len(match)-1)]
}

// numbersOf returns a column of a CSV file, with NaN for an empty cell.
func numbersOf(path, column string) (numbers []float64) {
	rows := readCSV(path)
	for _, row := range rows[1:] {
		numbers = append(numbers, testkit.Must(strconv.ParseFloat(cmp.Or(row[slices.Index(rows[0], column)], "NaN"), 64)))
	}
	return numbers
}

func TestAPrintedRemedyAndLimitHold(t *testing.T) {
	misreadCases(t)
	text, _ := call(t, 0, "run", "rounded-remedy.toml", "--no-plots", "--verbose")
	extra, rise := said(t, text, `More power \(\+([\d.]+) dB\)`), said(t, text, `falls below 13 Mbit/s when the noise has risen by ([\d.]+) dB`)
	for _, flags := range [][]string{{"--set", "line.a.power_dbm=" + extra, "--at", "1"}, {"--at", rise + "dB"}} {
		call(t, 0, append([]string{"run", "rounded-remedy.toml", "--no-plots", "--no-remedies", "--out", "out"}, flags...)...)
		if mbps := numbersOf("out/users.csv", "mbps")[0]; mbps < 13 || mbps > 13.01 || extra != "19.49" {
			t.Errorf("with %s the line carries %v Mbit/s", flags, mbps)
		}
	}
}

func TestARemedyNamesWhatAnEditWouldMiss(t *testing.T) {
	misreadCases(t)
	text, _ := call(t, 0, "run", "trained-remedy.toml", "--no-plots", "--verbose")
	said(t, text, "raise max_margin_db on “a”")
	text, _ = call(t, 0, "run", "rounded-remedy.toml", "--no-plots", "--verbose", "--set", "line.a.count=3", "--set", "system.fext_sum=fsan", "--set", "system.fext_offset_db=-40")
	said(t, text, "keeps the FSAN scaling")
}

func TestOneLimitHasOneUnit(t *testing.T) {
	scratch(t)
	call(t, 0, "init", "carrier")
	run, _ := call(t, 0, "run", "carrier.toml", "--no-plots", "--no-remedies", "--out", "run")
	limit := said(t, run, `falls below 8 Mbit/s when the carrier at 1089 kHz reaches (\S+ dBm)`)
	vary, _ := call(t, 0, "vary", "carrier.toml", "--set", "perturbation.carrier.1.power_dbm=0,-10", "--no-plots", "--out", "vary")
	if strings.Count(vary, limit) < 2 || !testkit.Near(numbersOf("vary/vary.csv", "cause_adaptive")[2], numbersOf("run/margins.csv", "cause_adaptive")[2], 1e-9) {
		t.Errorf("the limit of %s is not in\n%s", limit, vary)
	}
	study, _ := call(t, 0, "study", "carrier.toml", "--draws", "2", "--seed", "1", "--no-plots", "--out", "study")
	said(t, study, `3 km [\d.]+ dB [\d.]+ dB -[\d.]+ dBm -[\d.]+ dBm`)
}

func TestVaryAnswersACaptureByWhereErrorsBegin(t *testing.T) {
	misreadCases(t)
	text, _ := call(t, 0, "vary", "lantiq-control.txt", "--set", "perturbation.noise_db=10,20", "--no-plots")
	said(t, text, `begins to make errors when the noise has risen by 6.5 dB.* 6.50 dB†`)
}

func TestAPrintedLimitOfAKeyHolds(t *testing.T) {
	misreadCases(t)
	text, _ := call(t, 0, "vary", "rounded-remedy.toml", "--set", "line.a.length_m=500:4500:2000", "--no-plots")
	call(t, 0, "run", "rounded-remedy.toml", "--no-plots", "--no-remedies", "--out", "out", "--set", "line.a.length_m="+said(t, text, `for length of “a” up to ([\d.]+) m`))
	if mbps := numbersOf("out/margins.csv", "nominal_mbps")[0]; mbps < 13 || mbps > 13.05 {
		t.Errorf("at its limit the line carries %v Mbit/s", mbps)
	}
}
