package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

func TestStatusTextRunsLikeItsImport(t *testing.T) {
	testkit.Slow(t)
	folder := testkit.Must(filepath.Abs("../../scenarios/capture/testdata/status"))
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		name, direction, attenuation string
		mbps                         float64
	}{
		{"cisco.txt", "down", "[17, 44]", 40},
		{"bands.txt", "up", "[17, 44]", 8},
		{"trendchip.txt", "down", "33.4", 12},
	} {
		path := filepath.Join(folder, c.name)
		call(t, 0, "run", path, "--direction", c.direction, "--no-plots", "--out", "bare")
		call(t, 0, "import", path, "--direction", c.direction, "--out", "imported")
		call(t, 0, "run", "imported/scenario.toml", "--no-plots", "--out", "again")
		scenario := readText("imported/scenario.toml")
		if !strings.Contains(scenario, "attenuation_db = "+c.attenuation+"\n") || strings.Contains(scenario+readText("bare/summary.json"), "PRIVATE") {
			t.Errorf("%s is imported as\n%s", c.name, scenario)
		}
		if got := readNumbers("bare/users.csv")[0]["mbps"]; !testkit.Near(got, c.mbps, 1e-4) || readText("bare/users.csv") != readText("again/users.csv") {
			t.Errorf("%s starts at %g Mbit/s, or its import gives another result", c.name, got)
		}
	}
}

func TestOtherTextsGetTheCommandForFigures(t *testing.T) {
	t.Chdir(t.TempDir())
	const page = "Line rate: 31000 kbps\nNoise margin: 5.5 dB\n"
	for _, c := range []struct {
		name, text string
		isPage     bool
	}{
		{"page.txt", page, true},
		{"page.toml", page, true},
		{"named.txt", "model = Box 7\n" + page, true},
		{"broken.txt", "[[line]]\nlength_m: 600\nmargin 6\n", false},
		{"broken.toml", "name = 'a'\nmargin: 6\n", false},
	} {
		testkit.Must(0, os.WriteFile(c.name, []byte(c.text), 0o644))
		_, stderr := call(t, 2, "check", c.name)
		if strings.Contains(stderr, "dslsim run --modem rate=31,margin=5.5,attenuation=18") != c.isPage || strings.Contains(stderr, "header row") || !c.isPage && !strings.Contains(stderr, c.name+":2") {
			t.Errorf("%s: %s", c.name, stderr)
		}
	}
}
