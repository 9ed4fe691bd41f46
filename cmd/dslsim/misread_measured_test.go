package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

// fullTable returns the ADSL2+ tones of a line that sends 10 dBm flat, under its mask. Its SNR is what its
// Hlog and QLN give, plus a change on each tone.
func fullTable(hlogDB, qln float64, changeDB func(tone int) float64) string {
	const first, end = 40, 240
	text, sent := "tone,hlog_db,qln_dbm_hz,snr_db\n", 10-10*math.Log10((end-first)*4312.5)
	for tone := first; tone < end; tone++ {
		text += fmt.Sprintf("%d,%g,%g,%g\n", tone, hlogDB, qln, sent+hlogDB-qln+changeDB(tone))
	}
	return text
}

func allTones(db float64) func(int) float64 { return func(int) float64 { return db } }

const fullLine = "[system]\nprofile = 'adsl2+'\npower_dbm = 10\n[[line]]\nmeasured_file = 'a.csv'\nmodem = { power_dbm = 10 }\n"

func unwrapped(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestBackoffIsReadFromTheSNR(t *testing.T) {
	folder := filepath.Join(scratch(t), "testdata", "misread")
	path := filepath.Join(folder, "backoff.csv")
	runsAsItsImport(t, path, "--direction", "upstream")
	want := 800 * math.Log2(1+math.Pow(10, (33-12.8)/10)) * 4000 / 1e6
	if got := readNumbers("bare/users.csv")[0]["mbps"]; !testkit.Near(got, want, 1e-9) {
		t.Errorf("%g Mbit/s, want %g", got, want)
	}
	for setting, says := range map[string]string{"system.margin_db=6": "works from its SNR", "system.backoff=etsi-a": "backoff stands for what was sent", "system.power_dbm=5": "modem = { power_dbm = 5 }"} {
		if _, stderr := call(t, 0, "check", path, "--direction", "upstream", "--set", setting); !strings.Contains(stderr, says) {
			t.Errorf("with %s: %s", setting, stderr)
		}
	}
}

func TestSNRIsCheckedAgainstHlogAndQLN(t *testing.T) {
	scratch(t)
	for name, c := range map[string]struct {
		change    func(int) float64
		qln       float64
		key, says string
		fromSNR   bool
	}{
		"the same":        {allTones(0), -120, "", "", false},
		"within accuracy": {allTones(-2), -120, "", "", false},
		"lower":           {allTones(-8), -120, "", "8.0 dB below", true},
		"higher":          {allTones(4), -120, "", "4.0 dB above", true},
		"a weak line":     {allTones(-2), -100, "", "2.0 dB below", true},
		"half a band":     {func(tone int) float64 { return -10 * float64(1-tone/140) }, -120, "", "5.0 dB below", true},
		"add_crosstalk":   {allTones(-8), -120, "add_crosstalk = true", "works from QLN all the same", false},
	} {
		testkit.Must(0, os.WriteFile("a.csv", []byte(fullTable(-30, c.qln, c.change)), 0o666))
		testkit.Must(0, os.WriteFile("s.toml", []byte(fullLine+c.key), 0o666))
		stdout, stderr := call(t, 0, "check", "s.toml")
		if !strings.Contains(stderr, c.says) || strings.Contains(stderr, "disagrees") != (c.says != "") || strings.Contains(unwrapped(stdout), "worked out from its SNR") != c.fromSNR {
			t.Errorf("%s: %s%s", name, stderr, stdout)
		}
	}
}

func TestDisturbedFollowsTheSNR(t *testing.T) {
	// In the second capture QLN has risen by 6 dB, and yet the SNR has risen by 2 dB.
	scratch(t, "a.csv", fullTable(-30, -120, allTones(0)), "b.csv", fullTable(-30, -114, allTones(8)), "s.toml", fullLine+"disturbed_file = 'b.csv'")
	_, stderr := call(t, 0, "run", "s.toml", "--no-plots", "--at", "0,1", "--out", "out")
	users := readNumbers("out/users.csv")
	if rise := users[1]["snr_margin_db"] - users[0]["snr_margin_db"]; math.Abs(rise-2) > 1e-3 || !strings.Contains(stderr, "-2.0 dB according to the SNR, but by +6.0 dB") {
		t.Errorf("the margin rises by %g dB, want 2: %s", rise, stderr)
	}
}

func TestSecondCaptureOfAnotherLine(t *testing.T) {
	transcript := func(profile string, last int) string {
		text := fmt.Sprintf("> xdslctl info --pbParams\nMode: VDSL2 Annex B\nVDSL2 Profile: Profile %s\nMedley Phase (Final) Band Plan\nUS: (6,31)\nDS: (100,%d)\nTone number      SNR\n", profile, last)
		for tone := 100; tone <= last; tone++ {
			text += fmt.Sprintf("  %d   40.0000\n", tone)
		}
		return text
	}
	scratch(t, "a.csv", fullTable(-30, -120, allTones(0)), "warmer.csv", fullTable(-31, -120, allTones(0)), "far.csv", fullTable(-40, -120, allTones(0)),
		"17a.txt", transcript("17a", 200), "retrained.txt", transcript("17a", 197), "8b.txt", transcript("8b", 200), "narrow.txt", transcript("17a", 150))
	for _, c := range [][3]string{
		{"a.csv", "warmer.csv", ""}, {"17a.txt", "retrained.txt", ""}, {"a.csv", "far.csv", "Hlog is on average 10.0 dB"}, {"a.csv", "17a.txt", "is a Broadcom transcript"},
		{"17a.txt", "8b.txt", "is of the profile vdsl2-8b"}, {"17a.txt", "narrow.txt", "another band plan"},
	} {
		for _, key := range []string{"disturbed_file", "quiet_file"} {
			testkit.Must(0, os.WriteFile("s.toml", fmt.Appendf(nil, "[system]\nprofile = '17a'\n[[line]]\nmeasured_file = %q\n%s = %q\n", c[0], key, c[1]), 0o666))
			if _, stderr := call(t, 0, "check", "s.toml"); !strings.Contains(stderr, c[2]) || strings.Contains(stderr, "from one modem") != (c[2] != "") {
				t.Errorf("%s %v: %s", key, c, stderr)
			}
		}
	}
}

func TestOwnTargetOfACalibratedLine(t *testing.T) {
	const codingGainDB = 4.5
	table, bits := snrTable(0, 9.8+18-codingGainDB)
	netMbps := func(marginDB float64) float64 {
		_, bits := snrTable(0, 9.8+marginDB-codingGainDB)
		return 0.8 * bits * 4000 / 1e6
	}
	scratch(t, "snr.csv", table, "s.toml", fmt.Sprintf("[system]\nprofile = 'adsl2+'\n[perturbation]\nnoise_db = 30\n[[line]]\nmeasured_file = 'snr.csv'\ncalibrate = true\n"+
		"modem = { rate_mbps = %v, margin_db = 18 }\ntarget_mbps = %v\n", 0.8*bits*4000/1e6, netMbps(8)))
	for marginDB, flags := range map[float64][]string{6: nil, 7: {"--set", "system.margin_db=7"}} {
		stdout, _ := call(t, 0, append([]string{"run", "s.toml", "--no-plots", "--out", "out"}, flags...)...)
		g := readNumbers("out/margins.csv")[0]
		if !testkit.Near(g["nominal_mbps"], netMbps(marginDB), 1e-8) || !testkit.Near(g["db_adaptive"], 8-marginDB, 1e-7) ||
			!strings.Contains(unwrapped(stdout), fmt.Sprintf("judged at a margin of %g dB", marginDB)) {
			t.Errorf("at %g dB: %v\n%s", marginDB, g, stdout)
		}
	}
}

func TestAssumptionsOfACaptureAreThoseInUse(t *testing.T) {
	const line = "[[line]]\nmeasured_file = 'a.csv'\ncalibrate = true\nmodem = { rate_mbps = 3.5, margin_db = 11 }\n"
	const system = "[system]\nprofile = 'adsl2+'\n[perturbation]\nnoise_db = 30\n"
	scratch(t, "a.csv", fullTable(-30, -120, allTones(0)), "captured.toml", system+line+line, "mixed.toml", system+line+"[[line]]\nlength_m = 900\n")
	for scenario, modelled := range map[string]bool{"captured.toml": false, "mixed.toml": true} {
		stdout, _ := call(t, 0, "check", scenario)
		said := unwrapped(stdout)
		for _, ofModel := range []string{"Background noise is", "background noise has changed", "FEXT", "The cable is", "plus 6 of margin, less 3 of coding gain"} {
			if strings.Contains(said, ofModel) != modelled || !strings.Contains(said, "plus 11 of margin") {
				t.Errorf("%s, on %q: %s", scenario, ofModel, stdout)
			}
		}
	}
}

// docs/internals/accuracy.md quotes the figures that this logs.
func TestRealModemsWhoseTablesDisagree(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	folder := testkit.Shared(t, "data/modem/lantiq")
	scratch(t)
	for short, direction := range map[string]string{"ds": "downstream", "us": "upstream"} {
		paths := testkit.Must(filepath.Glob(filepath.Join(folder, "*-"+short+".csv")))
		for _, path := range paths {
			modem, withoutSNR := 0.0, "tone,hlog_db,qln_dbm_hz\n"
			for _, row := range strings.Fields(readText(path))[1:] {
				cells, bits := strings.Split(row, ","), 0.0
				fmt.Sscan(cells[4], &bits)
				modem, withoutSNR = modem+bits, withoutSNR+strings.Join(cells[:3], ",")+"\n"
			}
			testkit.Must(0, os.WriteFile("qln.csv", []byte(withoutSNR), 0o666))
			call(t, 0, "run", "qln.csv", "--direction", direction, "--no-plots", "--out", "qln")
			runsAsItsImport(t, path, "--direction", direction)
			ours := readNumbers("bare/users.csv")[0]["bits_per_symbol"]
			fromQLN := readNumbers("qln/users.csv")[0]["bits_per_symbol"]
			t.Logf("| %s, %s | %.0f | %+.1f%% | %+.1f%% |", direction, filepath.Base(path), modem, 100*(ours/modem-1), 100*(fromQLN/modem-1))
			if _, stderr := call(t, 0, "check", path, "--direction", direction); math.Abs(ours/modem-1) > 0.1 || !strings.Contains(stderr, "works from its SNR") {
				t.Errorf("%s: %g bits, and the modem's %g: %s", path, ours, modem, stderr)
			}
		}
		call(t, 0, "run", paths[0], "--disturbed", paths[1], "--direction", direction, "--at", "0,1", "--no-plots", "--out", "both")
		if users := readNumbers("both/users.csv"); users[1]["mbps"] <= users[0]["mbps"] {
			t.Errorf("%s: the SNR rose, but the rate goes from %g to %g", direction, users[0]["mbps"], users[1]["mbps"])
		}
	}
}
