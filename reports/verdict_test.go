package reports_test

import (
	"encoding/csv"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dslsim/analysis"
	"dslsim/internal/testkit"
	"dslsim/reports"
	"dslsim/scenarios"
)

const twoLines = "[system]\nprofile = 'adsl'\n[[line]]\nname = 'a'\nlength_m = 4000\ntarget_mbps = 3\n[[line]]\nname = 'b'\nlength_m = 1000\ntarget_mbps = 1\n"

func reportOf(t *testing.T, scenario string) *reports.Run {
	t.Helper()
	s := testkit.Must(scenarios.Parse("s.toml", scenario))
	return reports.NewRun(testkit.Must(analysis.Run(t.Context(), s, analysis.Options{DataOnly: true})))
}

func printed(r *reports.Run) string {
	var out strings.Builder
	testkit.Must(0, r.WriteText(&out))
	return out.String()
}

// unreadable matches what no reader should meet: exponents before dB, and what Go prints for a missing number.
var unreadable = regexp.MustCompile(`\de[-+]\d+ dB|0e\+00|NaN|Inf dB|%!`)

func TestLimitsAreInTheirCausesTerms(t *testing.T) {
	const carrier = "[[perturbation.carrier]]\nfrequency_khz = 400\npower_dbm = 0\n"
	for _, c := range []struct{ name, tail, want string }{
		{"noise", "[perturbation]\nnoise_db = 40", `Under slow noise, “a” fails first: it falls below 3 Mbit/s when the noise has risen by [\d.]+ dB\. 1 of the 2 lines holds .* “a” errs first: .* The line that holds makes no errors`},
		{"carrier", carrier, `when the carrier at 400 kHz reaches -[\d.]+ dBm\..* -[\d.]+ dBm -[\d.]+ dBm`},
		{"interferer", "[[perturbation.interferer]]\nband_khz = [100, 900]\nlevel_dbm_hz = -80", `when the interferer in 100-900 kHz reaches -[\d.]+ dBm/Hz\.`},
		{"alien", "[[perturbation.alien]]\nprofile = 'adsl'", `the crosstalk of the alien adsl lines is at its full strength`},
		{"power", "[perturbation]\npower_db = -inf", `when the power has fallen by [\d.]+ dB\..*the power has fallen to nothing`},
		{"all three", "[perturbation]\nnoise_db = 30\npower_db = -3\n" + carrier, `when the noise has risen by [\d.]+ dB, the carrier at 400 kHz reaches -[\d.]+ dBm and the power has fallen by`},
		{"one line's noise", "noise_db = 90", `“b” fails first: it falls below 1 Mbit/s when its noise has risen by`},
		{"infinite", "[perturbation]\nnoise_db = 10\n[sweep]\nlambda = [0, inf]", `No line holds its target at every λ\.`},
		{"negative", "[perturbation]\nnoise_db = -10\n[sweep]\nlambda = [-1e4, 0]", `Toward negative λ, “a” is the first to fall below its target of 3 Mbit/s, when the noise has risen by`},
		{"nothing moves", "", `Nothing in this scenario changes`},
		{"remedy beyond the range", "[perturbation]\nnoise_db = 1\n[remedy]\nnoise_db = 30", `every line holds .* 30 dB, which is beyond the range traced, “a” would be below target\.`},
	} {
		t.Run(c.name, func(t *testing.T) {
			text := printed(reportOf(t, twoLines+c.tail))
			if !regexp.MustCompile(c.want).MatchString(strings.Join(strings.Fields(text), " ")) || unreadable.MatchString(text) {
				t.Errorf("want %s in\n%s", c.want, text)
			}
			verdict := strings.ReplaceAll(strings.Split(text, "\n\n")[1], "\n ", "")
			verdict, _, _ = strings.Cut(verdict, "\nCrosstalk is")
			if n := len(strings.Split(verdict, "\n")); n < 2 || n > 4 {
				t.Errorf("the verdict, of the start and three questions, has %d paragraphs:\n%s", n, verdict)
			}
			for line := range strings.Lines(text) {
				if len([]rune(line)) > 101 {
					t.Errorf("too wide: %s", line)
				}
			}
		})
	}
}

func TestARemedySaysWhenItLeavesOutThePowerStep(t *testing.T) {
	text := printed(reportOf(t, "[model]\nbudget = [1]\ndelta_budget = [3]\nnoise = [1, 1]\ndelta_noise = [1, 1]\n[remedy]"))
	want := regexp.MustCompile(`it holds its target .* without the scenario's change in power, “1” would be below target\. More power \(\+2\.\d\d dB\) would restore it\.`)
	if !want.MatchString(strings.Join(strings.Fields(text), " ")) {
		t.Error(text)
	}
}

// A steady carrier of the level that margins.csv gives must leave the line exactly at its target.
func TestACarrierAtTheLimitMeetsTheTarget(t *testing.T) {
	var file strings.Builder
	testkit.Must(0, reportOf(t, twoLines+"[[perturbation.carrier]]\nfrequency_khz = 400\npower_dbm = -3").WriteData(func(name string, write func(io.Writer) error) error {
		if name == "margins.csv" {
			return write(&file)
		}
		return nil
	}))
	rows := testkit.Must(csv.NewReader(strings.NewReader(file.String())).ReadAll())
	cell := func(column string) string { return rows[1][slices.Index(rows[0], column)] }
	if cell("cause") != "the carrier at 400 kHz" || cell("cause_unit") != "dBm" || testkit.Must(strconv.ParseFloat(cell("cause_adaptive"), 64)) > -3 {
		t.Fatalf("margins.csv is\n%s", &file)
	}
	steady := reportOf(t, twoLines+"[[system.carrier]]\nfrequency_khz = 400\npower_dbm = "+cell("cause_adaptive"))
	if got := steady.Margins[0].NominalMbps; math.Abs(got-3) > 1e-6 {
		t.Errorf("under a carrier of %s dBm the line carries %v Mbit/s, want 3", cell("cause_adaptive"), got)
	}
}

func TestLinesAtTheirModemsMarginsDoNotFail(t *testing.T) {
	snr := "tone,snr_db\n"
	for tone := 33; tone < 256; tone++ {
		snr += strconv.Itoa(tone) + ",35\n"
	}
	t.Chdir(t.TempDir())
	testkit.Must(0, os.WriteFile("snr.csv", []byte(snr), 0o666))
	line := func(marginDB string) string {
		return "[[line]]\nmeasured_file = 'snr.csv'\ncalibrate = true\nmodem = { rate_mbps = 4, margin_db = " + marginDB + " }\n"
	}
	const system = "[system]\nprofile = 'adsl'\n[perturbation]\nnoise_db = 30\n"
	for lines, want := range map[string]string{
		line("9"):              "at that rate, errors begin when the noise has risen by 9 dB.",
		line("12") + line("9"): "at those rates, errors begin first on “2”, when the noise has risen by 9 dB.",
	} {
		text := strings.Join(strings.Fields(printed(reportOf(t, system+lines))), " ")
		if !strings.Contains(text, want) || regexp.MustCompile(`fails|falls below|below target|restore|headroom`).MatchString(text) {
			t.Errorf("want %s in\n%s", want, text)
		}
	}
}
