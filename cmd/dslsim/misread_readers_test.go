package main

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

func TestCapturesAreReadAsTheModemMeantThem(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		file, direction string
		mbps, within    float64
	}{
		{"lantiq-dense.txt", "downstream", 2.983, 0.0005},
		{"lantiq-sparse.txt", "downstream", 2.983, 0.0005},
		{"lantiq-net-rate.txt", "downstream", 70, 1e-6},
		// 32 tones at 43 dB and 40 at 18 dB, with a gap of 12.8 dB.
		{"us0-no-plan.txt", "upstream", 0.004 * (32*math.Log2(1+math.Pow(10, 3.02)) + 40*math.Log2(1+math.Pow(10, 0.52))), 1e-6},
		{"us0-with-metrics.txt", "upstream", 1.4, 1e-6},
	} {
		t.Run(c.file, func(t *testing.T) {
			runsAsItsImport(t, filepath.Join(scratch(t), "testdata", "misread", c.file), "--direction", c.direction)
			if got := readNumbers("bare/users.csv")[0]["mbps"]; math.Abs(got-c.mbps) > c.within {
				t.Errorf("%g Mbit/s, want %g", got, c.mbps)
			}
		})
	}
}

func TestSwappedPowersAreSwappedBack(t *testing.T) {
	folder := filepath.Join(scratch(t), "testdata", "misread")
	for file, warns := range map[string]bool{"lantiq-swapped.txt": true, "lantiq-control.txt": false} {
		_, stderr := call(t, 0, "import", filepath.Join(folder, file), "--out", file)
		if scenario := readText(filepath.Join(file, "scenario.toml")); strings.Contains(stderr, "swaps") != warns || !strings.Contains(scenario, "power_dbm = 14.0") {
			t.Errorf("%s: %s\n%s", file, stderr, scenario)
		}
	}
}

func TestCalibrationHasItsUS0(t *testing.T) {
	testkit.Slow(t)
	stdout, stderr := call(t, 0, "check", filepath.Join(scratch(t), "testdata", "misread", "us0-with-metrics.txt"), "--direction", "upstream")
	match := regexp.MustCompile(`coding\s+gain\s+of\s+(\S+)`).FindStringSubmatch(stdout)
	if match == nil || stderr != "" {
		t.Fatal(stdout, stderr)
	}
	if gain, err := strconv.ParseFloat(match[1], 64); err != nil || gain < 0 || gain > 8 {
		t.Errorf("a coding gain of %s dB", match[1])
	}
}

func TestAnUpstreamTableKeepsAWideUS0(t *testing.T) {
	scratch(t, "up.csv", "tone,snr_db\n32,43\n40,43\n48,43\n56,43\n880,18\n")
	call(t, 0, "run", "up.csv", "--direction", "upstream", "--no-plots", "--out", "out")
	want := 32*math.Log2(1+math.Pow(10, 3.02)) + 8*math.Log2(1+math.Pow(10, 0.52))
	if got := readNumbers("out/users.csv")[0]["bits_per_symbol"]; math.Abs(got-want) > 1e-6 {
		t.Errorf("%g bits, want %g", got, want)
	}
}

func TestTheMaskIsLevelAcrossUS0(t *testing.T) {
	scratch(t)
	// The budget is ample, so every tone of US0 sends -38 dBm/Hz.
	for kind, tones := range map[string]float64{"a": 27, "b": 37, "m": 59} {
		testkit.Must(0, os.WriteFile("s.toml", []byte("[system]\nprofile = '17a'\ndirection = 'up'\npower_dbm = 20\nus0 = '"+kind+"'\n[[line]]\nlength_m = 2000\nnotches_khz = [[3000, 13000]]\n[perturbation]\nnoise_db = 10\n"), 0o666))
		call(t, 0, "run", "s.toml", "--no-plots", "--out", "out")
		if got, want := 10*math.Log10(readNumbers("out/users.csv")[0]["power"]), -38+10*math.Log10(tones*4312.5); math.Abs(got-want) > 1e-6 {
			t.Errorf("type %s sends %g dBm, want %g", kind, got, want)
		}
	}
}

func TestCrossedBoundsAreNamed(t *testing.T) {
	path := filepath.Join(scratch(t), "testdata", "misread", "crossed.mps")
	for _, command := range []string{"solve", "ranges"} {
		text, _ := call(t, 0, "qp", command, path)
		expectPhrases(t, text, "column x cross: its lower bound, 2, is above its upper bound, 1")
		asJSON, _ := call(t, 0, "qp", command, path, "--json")
		expectPhrases(t, strings.Join(strings.Fields(asJSON), ""), `"crossed_bounds":[{"kind":"column","name":"x","lower":2,"upper":1}]`)
	}
}
