package main

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

// The captures in testdata are synthetic, each made after a fault that misled a reader.
func TestCapturesAreNotMisread(t *testing.T) {
	testkit.Slow(t)
	const rateTol = 0.005
	for _, c := range []struct {
		scenario string
		status   int
		mbps     float64 // 0 if it is not checked
		says     string  // a pattern for standard error; empty if that must be
	}{
		{"zero-codes/scenario", 2, 0, "(?i)zero|no data"},
		{"zero-codes/control", 0, 0, ""},
		{"zero-codes/null", 0, 0, ".*"},
		{"gfast-codes/quiet", 0, 1144.6, ""},
		{"gfast-codes/qln-code", 0, 0, ""},
		{"35b-as-17a/scenario", 0, 137.0, "outside the scenario's bands"},
		{"35b-as-17a/control", 0, 239.8, ""},
		{"us0/scenario", 0, 4.9, "outside the scenario's bands"},
		{"us0/control", 0, 8.1, ""},
		{"annex-m/scenario", 0, 12.1, ""},
		{"annex-m/wrong-profile", 0, 0, `runs adsl2\+, but the scenario takes it as vdsl2-17a`},
		{"cut-off/scenario", 2, 0, "QLN"},
		{"cut-off/bits-only", 0, 131.5, "warning"},
		{"cut-off/scrollback", 0, 0, "2097 rows stand under no heading"},
		{"group-size/scenario", 0, 10.8, "half"},
		{"group-size/control", 0, 55.3, ".*"},
		{"snr-only/scenario", 0, 0, ""},
		{"layouts/control", 0, 131.3, ""},
		{"layouts/fritz-support", 0, 131.3, ""},
		{"layouts/lantiq", 0, 131.3, ""},
		{"layouts/linediag1", 0, 131.3, ""},
		{"layouts/openwrt", 0, 131.3, ""},
		{"layouts/tr181", 0, 131.3, ""},
	} {
		t.Run(c.scenario, func(t *testing.T) {
			path := filepath.Join(scratch(t), "testdata", "captures", c.scenario+".toml")
			_, stderr := call(t, c.status, "run", path, "--no-plots", "--out", "out")
			if !regexp.MustCompile(c.says).MatchString(stderr) || c.says == "" && stderr != "" {
				t.Errorf("it printed %q, want %q", stderr, c.says)
			}
			// The right rates are given to one decimal.
			if c.mbps > 0 && math.Abs(readNumbers("out/users.csv")[0]["mbps"]-c.mbps) > max(0.05, rateTol*c.mbps) {
				t.Errorf("%g Mbit/s, want %g", readNumbers("out/users.csv")[0]["mbps"], c.mbps)
			}
		})
	}
}

func TestGFastCodesEqualTheirLevels(t *testing.T) {
	folder := filepath.Join(scratch(t), "testdata", "captures", "gfast-codes")
	levels := "group,hlog_db,qln_dbm_hz\n"
	for _, row := range readNumbers(filepath.Join(folder, "codes.csv")) {
		levels += fmt.Sprintf("%g,%g,%g\n", row["group"], 6-row["hlog_code"]/10, -35-row["qln_code"]/2)
	}
	testkit.Must(0, os.WriteFile("codes.csv", []byte(levels), 0o666))
	testkit.Must(0, os.WriteFile("s.toml", []byte(readText(filepath.Join(folder, "qln-code.toml"))), 0o666))
	call(t, 0, "run", "s.toml", "--no-plots", "--out", "levels")
	call(t, 0, "run", filepath.Join(folder, "qln-code.toml"), "--no-plots", "--out", "codes")
	if got, want := readNumbers("codes/users.csv")[0]["mbps"], readNumbers("levels/users.csv")[0]["mbps"]; !testkit.Near(got, want, 1e-12) {
		t.Errorf("%g Mbit/s from the codes, and %g from their levels", got, want)
	}
}

func TestLoopsFittedToCaptures(t *testing.T) {
	root := scratch(t)
	for folder, want := range map[string]string{"below-96": `as 28[3-5] m of awg24, the`, "bridged-tap": `as 4[01]\d m of awg24 with a bridged tap of 7[0-4] m, the`} {
		stdout, _ := call(t, 0, "check", filepath.Join(root, "testdata", "captures", folder, "scenario.toml"))
		if !regexp.MustCompile(want).MatchString(strings.Join(strings.Fields(stdout), " ")) {
			t.Errorf("%s: %s", folder, stdout)
		}
	}
}

// snrTable returns a table of the SNR on the downstream tones of ADSL2+, lowered by so many dB, and its bits at a gap.
func snrTable(lowerDB, gapDB float64) (text string, bits float64) {
	text = "tone,snr_db\n"
	for tone := 40; tone < 500; tone++ {
		snr := 52 - float64(tone)/16 - lowerDB
		text += fmt.Sprintf("%d,%g\n", tone, snr)
		bits += math.Log2(1 + math.Pow(10, (snr-gapDB)/10))
	}
	return text, bits
}

func TestSNRAloneAndASecondCapture(t *testing.T) {
	day, dayBits := snrTable(0, 12.8)
	dusk, duskBits := snrTable(5, 12.8)
	scratch(t, "day.csv", day, "dusk.csv", dusk)
	call(t, 0, "run", "day.csv", "--disturbed", "dusk.csv", "--no-plots", "--at", "0,1", "--out", "out")
	if users := readNumbers("out/users.csv"); !testkit.Near(users[0]["bits_per_symbol"], dayBits, 1e-9) || !testkit.Near(users[1]["bits_per_symbol"], duskBits, 1e-9) {
		t.Errorf("%v, want %g and %g bits", users, dayBits, duskBits)
	}
}

func TestCalibrationToTypedFigures(t *testing.T) {
	table, bits := snrTable(0, 9.8+11-4.5)
	const line = "[perturbation]\nnoise_db = 30\n[[line]]\nmeasured_file = 'snr.csv'\ncalibrate = true\n"
	figures := fmt.Sprintf("modem = { rate_mbps = %v, margin_db = 11 }\n", 0.8*bits*4000/1e6)
	scratch(t, "snr.csv", table, "s.toml", "[system]\nprofile = 'adsl2+'\n"+line+figures, "bare.toml", "[system]\nprofile = 'adsl2+'\n"+line,
		"six.toml", "[system]\nprofile = 'adsl2+'\nmargin_db = 6\n"+line+figures)
	for scenario, headroom := range map[string]float64{"s.toml": 0, "six.toml": 5} {
		call(t, 0, "run", scenario, "--no-plots", "--out", "out")
		g := readNumbers("out/margins.csv")[0]
		if !testkit.Near(g["snr_margin_db"], 11, 1e-8) || !testkit.Near(g["db_errors"], 11, 1e-8) || !testkit.Near(g["db_adaptive"], headroom, 1e-8) ||
			!strings.Contains(readText("out/summary.json"), "coding gain of 4.50 dB") {
			t.Errorf("%s: %v", scenario, g)
		}
	}
	if _, stderr := call(t, 2, "check", "bare.toml"); !strings.Contains(stderr, "line[1].calibrate: needs the modem's net rate") {
		t.Errorf("without figures: %s", stderr)
	}
}

// runsAsItsImport runs a bare capture into the folder "bare", and checks that its import and its export give the same tables.
func runsAsItsImport(t *testing.T, path string, flags ...string) {
	call(t, 0, append([]string{"run", path, "--no-plots", "--out", "bare"}, flags...)...)
	call(t, 0, append([]string{"import", path, "--out", "imported"}, flags...)...)
	call(t, 0, "run", "imported/scenario.toml", "--no-plots", "--out", "again")
	if bare := contents("bare", "*.csv"); len(bare) < 5 || !maps.Equal(bare, contents("again", "*.csv")) {
		t.Errorf("the import of %s gives other tables", path)
	}
	call(t, 0, append([]string{"export", path, "--out", "exported"}, flags...)...)
	call(t, 0, "run", "exported/scenario.toml", "--no-plots", "--out", "again")
	if got, want := readNumbers("again/margins.csv")[0], readNumbers("bare/margins.csv")[0]; got["nominal_mbps"] != want["nominal_mbps"] || got["snr_margin_db"] != want["snr_margin_db"] {
		t.Errorf("the export of %s gives %v, want %v", path, got, want)
	}
}

func TestBareCapturesRunAsTheirImports(t *testing.T) {
	testkit.Slow(t)
	folder := filepath.Join(scratch(t), "testdata", "captures")
	for _, name := range []string{"layouts/fritz-support.txt", "layouts/lantiq.txt", "layouts/linediag1.txt", "layouts/openwrt.json", "layouts/tr181.json",
		"annex-m/capture.txt", "35b-as-17a/capture.txt", "snr-only/day.txt", "bridged-tap/hlog.csv"} {
		runsAsItsImport(t, filepath.Join(folder, name))
	}
	runsAsItsImport(t, filepath.Join(folder, "us0/capture.txt"), "--direction", "upstream")
	if mbps := readNumbers("bare/users.csv")[0]["mbps"]; math.Abs(mbps-8.1) > 0.05 {
		t.Errorf("with its US0 the line has %g Mbit/s, want 8.1", mbps)
	}
}

func TestPrivateDetailsAreNotCopied(t *testing.T) {
	testkit.Slow(t)
	const secret = "hunter2-serial"
	support := readText(filepath.Join(testkit.Root(t), "testdata", "captures", "layouts", "fritz-support.txt"))
	scratch(t, "support.txt", "password: "+secret+"\n"+strings.Replace(support, "\nHLOG", "\nSerial Number: "+secret+"\nHLOG", 1))
	stdout, stderr := call(t, 0, "run", "support.txt", "--out", "out")
	call(t, 0, "import", "support.txt", "support.txt", "--out", "out")
	call(t, 0, "check", "out/scenario.toml")
	files := contents("out", "*")
	files["what was printed"] = stdout + stderr
	for name, text := range files {
		if strings.Contains(text, secret) {
			t.Errorf("%s holds a private detail", name)
		}
	}
}

// docs/internals/accuracy.md quotes the figures that this logs.
func TestRealModems(t *testing.T) {
	testkit.Slow(t)
	folder := testkit.Shared(t, "data/modem")
	scratch(t)
	files := append(testkit.Must(filepath.Glob(filepath.Join(folder, "fritzbox-*.json"))), filepath.Join(folder, "broadcom-vdsl2-17a-comtrend.txt"))
	for _, path := range files {
		runsAsItsImport(t, path)
		stdout, _ := call(t, 0, "run", path, "--no-plots", "--out", "bare")
		t.Log(filepath.Base(path), regexp.MustCompile(`(?m)^.*(fitted|bits,|rms).*\d.*\n|coding gain of \S+ dB and an efficiency of \S+`).FindAllString(stdout+readText("bare/summary.json"), -1))
	}
	if g := readNumbers("bare/margins.csv")[0]; len(files) != 12 || !testkit.Near(g["nominal_mbps"], 27, 1e-8) || !testkit.Near(g["snr_margin_db"], 18, 1e-8) {
		t.Errorf("%d files; the Comtrend has %v", len(files), g)
	}
	// The modem's own bits are summed here from its transcript, and ours from allocation.csv.
	_, rows, _ := strings.Cut(readText(files[len(files)-1]), "Bit Allocation")
	fields := strings.Fields(rows)
	for _, band := range [][2]int{{64, 859}, {1216, 1963}} {
		var modem, ours float64
		for tone := band[0]; tone <= band[1]; tone++ {
			modem += testkit.Must(strconv.ParseFloat(fields[2*tone+1], 64))
		}
		for _, row := range readNumbers("bare/allocation.csv") {
			if row["lambda"] == 0 && row["tone"] >= float64(band[0]) && row["tone"] <= float64(band[1]) {
				ours += row["bits"]
			}
		}
		if math.Abs(ours/modem-1) > 0.05 {
			t.Errorf("tones %v carry %g bits, and the modem's %g", band, ours, modem)
		}
	}
	comtrend := files[len(files)-1]
	call(t, 0, "run", comtrend, "--set", "system.margin_db=6", "--no-plots", "--out", "six")
	if got, want := readNumbers("six/modem_bands.csv")[1]["bits"], readNumbers("bare/modem_bands.csv")[1]["bits"]; !testkit.Near(got, want, 1e-9) {
		t.Errorf("with another margin_db, %g bits are set beside the modem's, not %g", got, want)
	}
	call(t, 0, "run", comtrend, "--set", "system.bands_khz=[[276, 3750]]", "--no-plots", "--out", "narrow")
	if mbps := readNumbers("narrow/users.csv")[0]["mbps"]; mbps > 25 {
		t.Errorf("without its second band the line still has %g Mbit/s", mbps)
	}
	if stdout, _ := call(t, 0, "run", "exported/scenario.toml", "--no-plots", "--out", "again"); !strings.Contains(stdout, "The modem runs at 27 Mbit/s") {
		t.Errorf("its export is answered by\n%s", stdout)
	}
	for _, name := range []string{"trendchip", "broadcom-stats"} {
		for _, file := range testkit.Must(os.ReadDir(filepath.Join(folder, name))) {
			call(t, 0, "check", filepath.Join(folder, name, file.Name()))
		}
	}
}
