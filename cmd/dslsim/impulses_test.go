package main

import (
	"os"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

const impulseScenario = `
system = { profile = "adsl" }
line = [{ name = "a", length_m = 2000, protection = "fast" }, { name = "b", length_m = 3000 }, { name = "c", length_m = 3000 }]
impulse = [{ name = "=hum", burst_ms = 0.1, repeat_hz = 100, lines = ["a", "b"] }, { name = "long", burst_ms = 40, lines = "b" }]
perturbation = { noise_db = 3 }`

func TestImpulsesInRunVaryAndStudy(t *testing.T) {
	scratch(t)
	testkit.Must(0, os.WriteFile("s.toml", []byte(impulseScenario), 0o666))
	stdout, _ := call(t, 0, "run", "s.toml", "--out", "run", "--no-plots")
	expectPhrases(t, stdout, "Under impulses, 0 of 2 lines survive;", "errs", "unstated")
	expectPhrases(t, string(testkit.Must(os.ReadFile("run/impulses.csv"))),
		"user,impulse,symbols_hit,survives,protection_needed,mbps_protected,", "a,'=hum,2,false,interleaved,", "b,long,161,false,,,")

	stdout, _ = call(t, 0, "vary", "s.toml", "--set", "impulse.2.burst_ms=0.1", "--set", "line.*.protection=fast,interleaved", "--out", "vary", "--no-plots")
	expectPhrases(t, stdout, "every line survives at only 1 of 2 points")
	if text := string(testkit.Must(os.ReadFile("vary/vary.csv"))); strings.Count(text, ",true\n") != 2 || strings.Count(text, ",false\n") != 2 {
		t.Error(text)
	}

	studyOfSix(t, 0, "s.toml", "study")
	stdout, _ = call(t, 0, "merge", "study", "--out", "merged", "--no-plots")
	expectPhrases(t, stdout, "“a” and “b” are not sure to survive")
}
