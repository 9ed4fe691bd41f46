package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

// quickPlan is a scenario of few tones.
const quickPlan = "[system]\nprofile = 'adsl2+'\npreset = 'typical'\n[perturbation]\nnoise_db = 10\n"

// addresses returns the rows of so many binders, mixed up.
func addresses(binders int) (rows []string) {
	r := rand.New(rand.NewPCG(1, 2))
	for n := range 4 * binders {
		rows = append(rows, fmt.Sprintf("C%d,%d Mill Lane,%d,%d,0.%d,note %d\n", n%binders, n, 800+r.IntN(2500), 4+r.IntN(14), 5+r.IntN(4), n))
	}
	r.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	return rows
}

const addressHeader = "Cabinet,Address,Length (m),Sold (Mbps),target_up_mbps,remark\n"

func TestEachRowOfAPlanEqualsARunOfItsBinder(t *testing.T) {
	testkit.Slow(t)
	rows := addresses(3)
	scratch(t, "s.toml", quickPlan, "t.csv", addressHeader+strings.Join(rows, ""))
	stdout, _ := call(t, 0, "plan", "t.csv", "--scenario", "s.toml", "--set", "system.direction=both", "--no-plots", "--out", "plan")
	got, numbers := readCSV("plan/plan.csv"), readNumbers("plan/plan.csv")
	if header := strings.Join(got[0], ","); header != "binder,user,direction,status,target_mbps,mbps,snr_margin_db,safe_mbps,worst_mbps,remark" || len(got) != 1+2*len(rows) {
		t.Fatalf("%d rows under %s", len(got), header)
	}
	missing := 0
	for n, row := range got[1:] {
		cells := strings.Split(strings.TrimSpace(rows[n/2]), ",")
		if want := []string{cells[0], cells[1], []string{"downstream", "upstream"}[n%2], "ok"}; !slices.Equal(row[:4], want) || row[9] != cells[5] {
			t.Fatalf("row %d is %q, for %q", n, row, cells)
		}
		// The binder is written out as a scenario, so that nothing of a plan's reading is shared.
		text, line := quickPlan, 0
		for _, other := range rows {
			if c := strings.Split(other, ","); c[0] == row[0] {
				if c[1] == row[1] {
					line = strings.Count(text, "[[line]]")
				}
				text += fmt.Sprintf("[[line]]\nlength_m = %s\ntarget_mbps = %s\n", c[2], c[3+n%2])
			}
		}
		testkit.Must(0, os.WriteFile("binder.toml", []byte(text), 0o666))
		run := []string{"run", "binder.toml", "--no-plots", "--no-remedies", "--set", "system.direction=" + row[2], "--out"}
		call(t, 0, append(run, "typical")...)
		call(t, 0, append(run, "worst", "--set", "system.fext_offset_db=0")...)
		g := readNumbers("typical/margins.csv")[line]
		for column, want := range map[string]float64{
			"target_mbps": g["target_mbps"], "mbps": g["nominal_mbps"], "snr_margin_db": g["snr_margin_db"], "safe_mbps": g["safe_mbps"],
			"worst_mbps": readNumbers("worst/margins.csv")[line]["nominal_mbps"],
		} {
			if numbers[n][column] != want && !testkit.Near(numbers[n][column], want, 1e-8) {
				t.Errorf("%q: %s is %g in a run", row, column, want)
			}
		}
		if g["safe_mbps"] < g["target_mbps"] {
			missing++
		}
	}
	if len(readCSV("plan/misses.csv")) != 1+missing || missing == 0 {
		t.Errorf("%d lines miss, but misses.csv has\n%s", missing, readText("plan/misses.csv"))
	}
	_, command, _ := strings.Cut(stdout, "  dslsim ")
	command, _, _ = strings.Cut(command, "\n")
	call(t, 0, append(strings.Fields(command), "--no-plots", "--out", "opened")...)
	first := readCSV("opened/upstream/margins.csv")[1]
	at := slices.IndexFunc(got, func(row []string) bool { return row[1] == first[0] && row[2] == "upstream" })
	if at < 0 || !strings.HasSuffix(command, got[at][0]) || !testkit.Near(testkit.Must(strconv.ParseFloat(first[6], 64)), numbers[at-1]["mbps"], 1e-8) {
		t.Errorf("%s gives %q", command, first)
	}
}

func TestMergedShardsOfAPlanEqualTheWhole(t *testing.T) {
	scratch(t, "s.toml", quickPlan, "t.csv", addressHeader+strings.Join(addresses(4), "")+"C9,bad,far,,,\n")
	plan := func(status int, more ...string) string {
		_, stderr := call(t, status, append([]string{"plan", "t.csv", "--scenario", "s.toml"}, more...)...)
		return stderr
	}
	plan(1, "--out", "whole")
	for _, shards := range []int{1, 2, 7} {
		var folders []string
		for shard := shards; shard >= 1; shard-- {
			plan(map[bool]int{true: 1}[shard == shards], "--shard", fmt.Sprintf("%d/%d", shard, shards), "--no-plots", "--out", fmt.Sprint(shard, "of", shards))
			folders = append(folders, fmt.Sprint(shard, "of", shards))
		}
		call(t, 1, append([]string{"merge", "--out", "merged"}, folders...)...)
		if whole := contents("whole", "*"); len(whole) < 6 || !maps.Equal(whole, contents("merged", "*")) {
			t.Errorf("%d shards differ from the whole", shards)
		}
	}
	plan(0, "--shard", "1/2", "--set", "perturbation.noise_db=3", "--no-plots", "--out", "other")
	testkit.Must(0, os.CopyFS("cut", os.DirFS("1of2")))
	testkit.Must(0, os.WriteFile("cut/plan.shard", []byte(strings.Replace(readText("cut/plan.shard"), "Mill", "Hill", 1)), 0o666))
	for folders, want := range map[string]string{
		"1of2": "missing shard 2/2", "1of2 2of2 1of2": "repeated shard", "other 2of2": "mismatched shard", "cut 2of2": "has changed", "whole": "no finished shard",
	} {
		if _, stderr := call(t, 2, append([]string{"merge", "--out", "refused"}, strings.Fields(folders)...)...); !strings.Contains(stderr, want) {
			t.Errorf("%s: %s", folders, stderr)
		}
	}
	if stderr := plan(2, "--shard", "2/2", "--out", "1of2"); !strings.Contains(stderr, "its own --out") {
		t.Error(stderr)
	}
}

func TestAPlanResumesAfterAKillAtAnyByte(t *testing.T) {
	testkit.Slow(t)
	table := addressHeader + strings.Join(addresses(3), "")
	scratch(t, "s.toml", quickPlan, "t.csv", table)
	args := []string{"plan", "t.csv", "--scenario", "s.toml", "--shard", "1/1", "--no-plots", "--out"}
	call(t, 0, append(args, "whole")...)
	journal, notes := readText("whole/plan.shard"), ""
	resume := func(cut int) {
		testkit.Must(0, os.RemoveAll("out"))
		testkit.Must(0, os.Mkdir("out", 0o777))
		testkit.Must(0, os.WriteFile("out/plan.journal", []byte(journal[:cut]), 0o666))
		_, stderr := call(t, 0, append(args, "out")...)
		notes += stderr
	}
	for cut := 0; cut < len(journal); cut += 3 + min(cut, 700) {
		if resume(cut); !maps.Equal(contents("out", "*"), contents("whole", "*")) {
			t.Fatalf("cut at byte %d: the files differ", cut)
		}
	}
	testkit.Must(0, os.WriteFile("t.csv", []byte(strings.ReplaceAll(table, "note", "memo")), 0o666))
	if resume(len(journal)); strings.Contains(readText("out/plan.csv"), "note") || !strings.Contains(notes, "resuming after 2 binders") || !strings.Contains(notes, "starts afresh") {
		t.Errorf("the notes are\n%s", notes)
	}
}

func TestBadRowsFailOnlyTheirBinders(t *testing.T) {
	var crowd strings.Builder
	for n := range 201 {
		fmt.Fprintf(&crowd, "huge,flat %d,900,,\n", n)
	}
	scratch(t, "s.toml", quickPlan, "t.csv", "binder,name,length_m,Sold (Mbps),status\n"+
		"good,=1+1,900,5,-0.5\nwords,a,far,5,\nwords,b,900,5,\nGood,<b>x</b>,900,5,@SUM(A1)\nwide,c,900,5,x,y\n,d,900,5,\nsold,e,900,n/a,\nrange,f,-3,5,\ngood,=1+1,1000,5,\n"+crowd.String())
	_, stderr := call(t, 1, "plan", "t.csv", "--scenario", "s.toml")
	for _, want := range []string{
		"Row 3, binder “words”: length_m", "Row 6, binder “wide”", "Row 7, ", "Row 8, binder “sold”", "Row 9, binder “range”", "201 rows are too many",
		`t.csv:5: the binder "Good" differs from "good"`, `t.csv:10: the address "=1+1" is repeated from row 2`,
	} {
		if !strings.Contains(stderr, want) {
			t.Errorf("%q is missing from\n%s", want, stderr)
		}
	}
	var got []string
	for _, row := range readCSV("t-plan/plan.csv")[:10] {
		got = append(got, row[1]+" "+row[3]+" "+row[9])
	}
	want := []string{"user status status (table)", "'=1+1 ok -0.5", "a failed ", "b failed ", "<b>x</b> ok '@SUM(A1)", "c failed x", "d failed ", "e failed ", "f failed ", "'=1+1 ok "}
	if !slices.Equal(got, want) {
		t.Errorf("plan.csv has %q", got)
	}
}

func TestFaultsOfAWholePlanAreRefusedAtOnce(t *testing.T) {
	scratch(t, "t.csv", "binder,length_m\nA,500\n", "bare.csv", "name,length_m\na,500\n", "empty.csv", "binder,length_m\n",
		"named.toml", quickPlan+"[[vectoring]]\nlines = ['a']\ndepth_db = 20\n")
	for args, want := range map[string]string{
		"plan bare.csv": "no column says which binder", "plan empty.csv": "no rows", "plan t.csv --set system.cabel=awg24": "cabel",
		"plan t.csv --set line.1.length_m=3": "every binder", "plan t.csv --scenario named.toml": "cannot name lines", "plan t.csv --sheet x": "not a workbook",
		"run t.csv --binder a": `did you mean "A"`, "run named.toml --binder A": "for a table of lines",
	} {
		if _, stderr := call(t, 2, strings.Fields(args)...); !strings.Contains(stderr, want) {
			t.Errorf("%s: %s", args, stderr)
		}
	}
}

func TestABareTableIsOneBinderUnderThePlansDefaults(t *testing.T) {
	testkit.Slow(t)
	scratch(t, "t.csv", "name,length_m,target_mbps\na,300,80\nb,700,40\n",
		"s.toml", "lines_file = 't.csv'\n[system]\nprofile = 'vdsl2-17a'\npreset = 'typical'\n[perturbation]\nnoise_db = 6\n")
	call(t, 0, "run", "t.csv", "--no-plots")
	call(t, 0, "run", "s.toml", "--no-plots")
	if bare := contents("t-report", "*.csv"); len(bare) < 6 || !maps.Equal(bare, contents("s-report", "*.csv")) {
		t.Error("the table and its scenario give other results")
	}
}

func TestAPlanOfADSLAMsExport(t *testing.T) {
	scratch(t, "s.toml", quickPlan, "t.csv", "DSLAM,Port,DS rate (kbps),US rate (kbps),DS margin (dB),US margin (dB),Attenuation (dB),Sold (Mbps)\n"+
		"A,sold at its sync,10000,900,6,6,30,10\n\nA,unsold,6000,800,18,9,30,\nA,off,0,0,0,0,0,10\n")
	stdout, stderr := call(t, 0, "plan", "t.csv", "--scenario", "s.toml", "--no-plots")
	for _, want := range []string{"of 1 line with a sold rate, 0 miss it now, and 1 in all", "1 port is down", "system.margin_db=6", "noise of 2 lines is fitted", "t.csv:4: a row above this one is blank"} {
		if text := strings.Join(strings.Fields(stdout+stderr), " "); !strings.Contains(text, want) || strings.Contains(text, "from a length alone") {
			t.Errorf("%q is missing from\n%s", want, text)
		}
	}
	_, stderr = call(t, 0, "plan", "t.csv", "--scenario", "s.toml", "--no-plots", "--set", "system.direction=both", "--set", "line.*.target_up_mbps=0.5", "--set", "system.profile=adsl2+")
	if up := readNumbers("t-plan/plan.csv")[3]; up["mbps"] <= 0.8 || strings.Contains(stderr, "US rate") || !strings.Contains(stderr, "what an upgrade would give") {
		t.Errorf("upstream: %v\n%s", up, stderr)
	}
}

func TestLongTypicalLinesAreWarnedOfUS0(t *testing.T) {
	scratch(t, "t.csv", "length_m\n1200\n")
	for set, want := range map[string]bool{"system.cable=awg26": true, "system.us0=a": false, "line.1.length_m=400": false} {
		if _, stderr := call(t, 0, "check", "t.csv", "--set", "system.direction=both", "--set", set); strings.Contains(stderr, "US0") != want {
			t.Errorf("%s: %s", set, stderr)
		}
	}
}

func TestColumnsThatOnlyShareAKeysNameAreIgnored(t *testing.T) {
	scratch(t, "s.toml", "lines_file = 't.csv'\n"+quickPlan, "t.csv", "length_m,protection,target_up_mbps\n900,gold,n/a\n950,fuse,1\n",
		"typo.csv", "length_m,protection\n900,fast\n950,fats\n")
	if _, stderr := call(t, 0, "check", "s.toml"); strings.Count(stderr, "is ignored") != 2 {
		t.Error(stderr)
	}
	call(t, 2, "check", "s.toml", "--set", "lines_file=typo.csv")
}

func TestAnUpstreamTableReadAsDownstreamIsNamed(t *testing.T) {
	table := "tone,snr_db\n"
	for tone := 850; tone < 1200; tone++ {
		table += fmt.Sprintf("%d,30\n", tone)
	}
	scratch(t, "up.csv", table)
	for direction, want := range map[string]bool{"downstream": true, "upstream": false} {
		if _, stderr := call(t, 0, "check", "up.csv", "--direction", direction); strings.Contains(stderr, "most of its measured tones") != want {
			t.Errorf("%s: %s", direction, stderr)
		}
	}
}
