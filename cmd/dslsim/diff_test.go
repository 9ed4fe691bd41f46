package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

const (
	diffSystem = "[system]\nprofile = 'adsl2plus'\n"
	diffNoise  = "[perturbation]\nnoise_db = 30\n"
	diffNear   = "[[line]]\nname = 'near'\nlength_m = 1000\ntarget_mbps = 8\ntarget_up_mbps = 0.4\n"
	diffFar    = "[[line]]\nname = 'far'\nlength_m = 3000\ntarget_mbps = 5\ntarget_up_mbps = 0.5\n"
	diffBinder = diffSystem + diffNoise + diffNear + diffFar
)

// records returns the rows of a CSV file by their headers.
func records(path string) (all []map[string]string) {
	rows := readCSV(path)
	for _, row := range rows[1:] {
		record := map[string]string{}
		for c, header := range rows[0] {
			record[header] = row[c]
		}
		all = append(all, record)
	}
	return all
}

// diffSays runs a diff into the folder d, and checks what it prints. A text that begins with ! must be absent.
func diffSays(t *testing.T, args string, texts ...string) string {
	t.Helper()
	stdout, _ := call(t, 0, strings.Fields("diff --out d --no-plots "+args)...)
	for _, text := range texts {
		text, absent := strings.CutPrefix(text, "!")
		if strings.Contains(strings.Join(strings.Fields(stdout), " "), text) == absent {
			t.Errorf("diff %s, for %q, printed\n%s", args, text, stdout)
		}
	}
	return stdout
}

func TestDiffEqualsSeparateRuns(t *testing.T) {
	scratch(t, "a.toml", diffBinder+"[[line]]\nname = 'gone'\nlength_m = 500\n", "b.toml", diffSystem+diffNoise+diffFar+diffNear)
	const both, flags = " --set system.direction=both", " --add-line name=new,length_m=2000 --set line.far.length_m=3300"
	diffSays(t, "a.toml b.toml"+flags+both, "Removed: “gone”", "The new line “new”", "Afterwards, ")
	call(t, 0, strings.Fields("run a.toml --no-plots --no-remedies --out before"+both)...)
	call(t, 0, strings.Fields("run b.toml --no-plots --no-remedies --out after"+flags+both)...)
	header, rows, largest := readCSV("d/diff.csv")[0], records("d/diff.csv"), math.Inf(1)
	if len(rows) != 8 || strings.Join(header[:6], ",") != "user,status,mbps_before,mbps_after,snr_margin_db_before,snr_margin_db_after" || header[len(header)-1] != "direction" {
		t.Fatalf("%d rows under %v", len(rows), header)
	}
	for _, row := range rows {
		if want := map[string]string{"near": "both", "far": "both", "new": "added", "gone": "removed"}[row["user"]]; row["status"] != want {
			t.Errorf("%s is %s", row["user"], row["status"])
		}
		for _, side := range []string{"before", "after"} {
			var run map[string]string
			for _, r := range records(filepath.Join(side, row["direction"], "margins.csv")) {
				if r["user"] == row["user"] {
					run = r
				}
			}
			for ours, its := range map[string]string{"mbps": "nominal_mbps", "snr_margin_db": "", "target_mbps": "", "safe_mbps": "", "lambda_adaptive": "", "lambda_errors": "", "lambda_sudden": ""} {
				if its == "" {
					its = ours
				}
				if want, ok := run[its]; row[ours+"_"+side] != want || run != nil && !ok {
					t.Errorf("%s %s: %s %s is %q, and %q in a run", row["user"], row["direction"], ours, side, row[ours+"_"+side], want)
				}
			}
		}
		before, _ := strconv.ParseFloat(row["mbps_before"], 64)
		after, _ := strconv.ParseFloat(row["mbps_after"], 64)
		if math.Abs(after-before) > largest {
			t.Errorf("%s comes after a smaller change", row["user"])
		}
		largest = math.Abs(after - before)
	}
}

func TestDiffListsInputsThatDiffer(t *testing.T) {
	const x, y = "[[impulse]]\nname = 'x'\nburst_ms = 1\nlines = ['near', 'far']\n", "[[impulse]]\nname = 'y'\nburst_ms = 2\n"
	const table = "name,length_m\na,1000\nb,2000\n"
	scratch(t, "a.toml", diffBinder+x+y,
		"moved.toml", "# a remark\n"+y+diffFar+strings.Replace(x, "'near', 'far'", "'far', 'near'", 1)+strings.Replace(diffNear, "1000", "1e3", 1)+diffNoise+diffSystem,
		"edited.toml", diffBinder+strings.Replace(y, "2", "3", 1)+x+"[remedy]\n",
		"t.csv", table, "u.csv", "length_m,name\n2100,b\n1000.0,a\n900,c\n", "base.toml", diffSystem,
		"file.toml", "lines_file = 't.csv'\n"+diffSystem,
		"m.toml", "[model]\nbudget = [1]\ntones_file = 'one.csv'\n", "one.csv", "tone,user,noise\n1,1,1\n", "copy.csv", "tone,user,noise\n1,1,1\n", "two.csv", "tone,user,noise\n1,1,2\n")
	for args, want := range map[string]string{
		"a.toml moved.toml":                       "",
		"a.toml edited.toml":                      ",impulse.1.burst_ms,2,3,changed\n,remedy,,{},added\n",
		"a.toml --set line.*.cable=awg26":         "\"near; far\",cable,,awg26,added\n",
		"t.csv u.csv --scenario base.toml":        "c,line,,,added\nb,length_m,2000,2100,changed\n",
		"file.toml --set lines_file=u.csv":        "c,line,,,added\nb,length_m,2000,2100,changed\n",
		"m.toml --set model.tones_file=copy.csv":  "",
		"m.toml --set model.tones_file=two.csv":   ",model.tones_file,one.csv,two.csv,content differs\n",
		"a.toml --set perturbation.noise_db=30.0": "",
	} {
		stdout := diffSays(t, args)
		if _, got, _ := strings.Cut(readText("d/inputs.csv"), "\n"); got != want || strings.Contains(stdout, "Nothing changed") != (want == "") {
			t.Errorf("diff %s lists\n%swant\n%s%s", args, got, want, stdout)
		}
	}
}

func TestDiffVerdicts(t *testing.T) {
	scratch(t, "a.toml", diffBinder, "free.toml", diffSystem+diffNoise+"[[line]]\nlength_m = 1000\n", "up.toml", diffSystem+"direction = 'upstream'\n"+diffNoise+diffNear+diffFar,
		"both.toml", diffSystem+"direction = 'both'\n"+diffNoise+diffNear+diffFar)
	diffSays(t, "a.toml --set line.far.length_m=6000", "Now below target from the start: “far”.", "length_m of “far”", "Crosstalk is the 1% worst case")
	diffSays(t, "a.toml --set perturbation.noise_db=1", "not put to the same test", "!now holding")
	diffSays(t, "a.toml --set name=other", "No line's rate, margin, limits or verdict changes")
	diffSays(t, "free.toml --set line.1.length_m=4000", "a share of its own starting rate", "!crosses", "!now failing", "!now holding")
	diffSays(t, "a.toml --set system.direction=upstream", "the downstream, before, against the upstream, after")
	diffSays(t, "a.toml both.toml", "Nothing changed", "far upstream", "far downstream")
	diffSays(t, "both.toml --set system.direction=upstream", "No line's rate", "before and after, upstream", "!against")
	for args, want := range map[string]string{"a.toml": "nothing to compare", "a.toml --set system.direction=both": "nothing to compare", "a.toml up.toml": "a.toml is downstream and up.toml is upstream"} {
		if _, stderr := call(t, 2, strings.Fields("diff "+args)...); !strings.Contains(stderr, want) {
			t.Errorf("diff %s: %s", args, stderr)
		}
	}
}

func TestDiffFindsTheBandsOfCaptures(t *testing.T) {
	testkit.Slow(t)
	random := rand.New(rand.NewPCG(1, 2))
	// Each reading jitters by 1 dB. From tone 200 to 259 the noise rises, and from 400 on the gain falls.
	capture := func(snrOnly bool, noiseDB, gainDB float64) string {
		text := map[bool]string{true: "tone,snr_db\n", false: "tone,hlog_db,qln_dbm_hz\n"}[snrOnly]
		for tone := 40; tone < 500; tone++ {
			gain, noise := -20-0.05*float64(tone), -125+random.NormFloat64()
			if tone >= 200 && tone < 260 {
				noise += noiseDB
			} else if tone >= 400 {
				gain += gainDB
			}
			if snrOnly {
				text += fmt.Sprintf("%d,%.1f\n", tone, gain-noise-50)
			} else {
				text += fmt.Sprintf("%d,%.1f,%.1f\n", tone, gain, noise)
			}
		}
		return text
	}
	root := scratch(t, "good.csv", capture(false, 0, 0), "again.csv", capture(false, 0, 0), "bad.csv", capture(false, 12, -4), "s1.csv", capture(true, 0, 0), "s2.csv", capture(true, 12, 0))
	diffSays(t, "good.csv again.csv", "No band shows a clear change of 1 dB or more in the noise and the gain")
	diffSays(t, "good.csv --add-line length_m=450", "stays as it was", "lines that join or leave do not reach it")
	diffSays(t, "good.csv --add-line length_m=450 --set line.1.add_crosstalk=true", "“good” loses", "!do not reach it")
	diffSays(t, "s1.csv s2.csv", "The SNR falls by 1", "noise and gain cannot be told apart")
	diffSays(t, "good.csv bad.csv", "The gain falls by 4.0 dB at 1.725 to 2.152 MHz", "!told apart")
	bands := records("d/changed_bands.csv")
	number := func(key string) float64 { return testkit.Must(strconv.ParseFloat(bands[0][key], 64)) }
	if len(bands) != 2 || bands[0]["quantity"] != "noise" || math.Abs(number("mean_db")-12) > 0.6 || math.Abs(number("from_hz")/4312.5-200) > 2 || math.Abs(number("to_hz")/4312.5-259) > 2 {
		t.Errorf("the bands are %v", bands)
	}
	status := readText(filepath.Join(root, "scenarios/capture/testdata/status/broadcom.txt"))
	testkit.Must(0, os.WriteFile("may.txt", []byte(status), 0o666))
	testkit.Must(0, os.WriteFile("june.txt", []byte(strings.ReplaceAll(status, "40000", "35000")), 0o666))
	diffSays(t, "may.txt june.txt --set system.direction=both", "The modem's own downstream rate goes from 40 to 35 Mbit/s", "upstream rate stays at 8 Mbit/s", "!Removed", "!below target")
}

func TestDiffKeepsTextAndFitsATerminal(t *testing.T) {
	testkit.Slow(t)
	const name = `=<script>alert("x")</script>`
	scratch(t, "a.toml", diffBinder+"[[line]]\nname = '"+name+"'\nlength_m = 700\n[[line]]\ncount = 14\nlength_m = 1500\n")
	stdout := diffSays(t, "a.toml --set system.direction=both --set line.*.length_m=5000 --set system.noise_dbm_hz=-120 --set perturbation.noise_db=3 --add-line length_m=900", "the largest change first")
	if rows := strings.Count(stdout, "\n"); rows > 40 {
		t.Errorf("%d rows:\n%s", rows, stdout)
	}
	if !slices.ContainsFunc(records("d/diff.csv"), func(row map[string]string) bool { return row["user"] == "'"+name }) {
		t.Error("diff.csv does not guard a name that looks like a formula")
	}
	call(t, 0, "diff", "a.toml", "--set", "line.3.length_m=800", "--plot-format", "svg")
	if files := contents("a-diff", "*"); strings.Contains(files["report.html"], "<script>alert") || !strings.Contains(files["report.html"], "&lt;script&gt;alert") || files["psd.svg"] == "" || files["bits.png"] == "" {
		t.Error("the page does not escape a name, or a plot is missing")
	}
}

func TestDiffOfAStoppedTrace(t *testing.T) {
	scratch(t, "s.toml", "[model]\nbudget = [4, 3]\ndelta_budget = [1, 0]\nnoise = [1, 2, 4]\ncrosstalk = [[1, 0.2], [0.2, 1]]\n[sweep]\nlambda = [0, 1]")
	stdout, stderr := call(t, 1, "diff", "s.toml", "--set", "model.delta_budget=[1e100, 0]", "--set", "sweep.lambda=[0, 1e300]")
	if !strings.Contains(stdout, "INCOMPLETE") || !strings.Contains(stderr, "after: ") || !strings.Contains(readText("s-diff/diff.csv"), "unknown") {
		t.Errorf("diff printed\n%s%s", stdout, stderr)
	}
}
