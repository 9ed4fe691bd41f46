package main

import (
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

const twoLines = "[system]\nprofile = 'adsl2+'\nefficiency = 0.8\n[[line]]\nname = 'a'\nlength_m = 2000\ntarget_mbps = 8\n[[line]]\nname = '=b'\nlength_m = 3000\ntarget_mbps = 5\n[perturbation]\nnoise_db = 40\n"

// runWith returns the rows of margins.csv of a separate run.
func runWith(t *testing.T, settings ...string) []map[string]float64 {
	args := []string{"run", "s.toml", "--no-plots", "--no-remedies", "--out", "single"}
	for _, s := range settings {
		args = append(args, "--set", s)
	}
	call(t, 0, args...)
	return readNumbers("single/margins.csv")
}

func TestEachPointEqualsARun(t *testing.T) {
	testkit.Slow(t)
	scratch(t, "s.toml", twoLines+"[[vary]]\nkey = 'system.cable'\nvalues = ['awg24', 'awg26']\n")
	call(t, 0, "vary", "s.toml", "--set", "line.a.length_m=1000:5000:2000", "--out", "out")
	table, rows := readCSV("out/vary.csv"), readNumbers("out/vary.csv")
	if len(rows) != 12 || !slices.Equal(table[0][:5], []string{"scenario", "line.a.length_m", "system.cable", "user", "status"}) || table[2][3] != "'=b" {
		t.Fatalf("vary.csv is %q", table)
	}
	for n, row := range rows {
		single := runWith(t, "line.a.length_m="+table[n+1][1], "system.cable="+table[n+1][2])[n%2]
		single["mbps"] = single["nominal_mbps"]
		for _, column := range []string{"mbps", "target_mbps", "snr_margin_db", "lambda_adaptive", "lambda_frozen", "db_adaptive", "db_frozen", "lambda_errors"} {
			if !testkit.Near(row[column], single[column], 1e-12) && !(math.IsNaN(row[column]) && math.IsNaN(single[column])) {
				t.Errorf("%q: %s is %v in a separate run", table[n+1], column, single[column])
			}
		}
	}
	limits := readCSV("out/limits.csv")
	if len(limits) != 3 || !slices.Equal(limits[0], []string{"scenario", "system.cable", "user", "key", "value", "holds", "value_holding"}) {
		t.Fatalf("limits.csv is %q", limits)
	}
	for _, l := range limits[1:] {
		rate := func(offset float64) float64 {
			return runWith(t, fmt.Sprint("line.a.length_m=", testkit.Must(strconv.ParseFloat(l[4], 64))+offset), "system.cable="+l[1])[0]["nominal_mbps"]
		}
		if l[2] != "a" || l[5] != "below" || rate(-4) < 8 || rate(4) > 8 {
			t.Errorf("%q: the rate goes from %g to %g there", l, rate(-4), rate(4))
		}
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	call(t, 0, "vary", "s.toml", "--set", "line.a.length_m=1000:5000:2000", "--out", "again")
	if !maps.Equal(contents("out", "*.csv"), contents("again", "*.csv")) {
		t.Error("one core gives other tables")
	}
}

func TestTheLimitOfACountIsWhole(t *testing.T) {
	testkit.Slow(t)
	scratch(t, "s.toml", strings.Replace(twoLines, "target_mbps = 8", "target_mbps = 9", 1))
	call(t, 0, "vary", "s.toml", "--set", "line.2.count=2,40", "--no-plots", "--out", "out")
	count := readNumbers("out/limits.csv")[0]["value"]
	if runWith(t, fmt.Sprint("line.2.count=", count))[0]["nominal_mbps"] < 9 || runWith(t, fmt.Sprint("line.2.count=", count+1))[0]["nominal_mbps"] >= 9 {
		t.Errorf("the limit is %g", count)
	}
}

func TestTheRegionsEdgeIsTheWeakestHeadroom(t *testing.T) {
	scratch(t, "s.toml", twoLines)
	call(t, 0, "vary", "s.toml", "--set", "system.power_dbm=10,-30,0", "--out", "out")
	table, rows := readCSV("out/region.csv"), readNumbers("out/region.csv")
	if len(rows) != 9 || table[7][3] != "none" || table[9][3] != "exact" || readText("out/region.png") == "" {
		t.Fatalf("region.csv is %q", table)
	}
	for _, row := range rows[6:] {
		single := runWith(t, fmt.Sprint("system.power_dbm=", row["power_dbm"]))
		if want := min(single[0]["db_adaptive"], single[1]["db_adaptive"]); !testkit.Near(row["noise_db"], want, 1e-12) {
			t.Errorf("%v, want %g dB", row, want)
		}
	}
}

func TestAFailedPointLosesNoOther(t *testing.T) {
	scratch(t, "s.toml", twoLines, "t.toml", strings.Replace(twoLines, "adsl2+", "adsl", 1))
	stdout, _ := call(t, 1, "vary", "s.toml", "t.toml", "--set", "line.a.length_m=-5,1000", "--out", "out")
	if rows := readCSV("out/vary.csv"); len(rows) != 7 || rows[1][3] != "failed" || rows[6][0] != "t.toml" || len(readCSV("out/failures.csv")) != 3 || !strings.Contains(stdout, "is -5, but") {
		t.Errorf("%q\n%s", rows, stdout)
	}
	call(t, 0, "vary", "s.toml", "t.toml", "--out", "out")
	for line, want := range map[string]string{
		"vary s.toml": "nothing varies", "vary s.toml --set system.cabel=a,b": "unknown key", "vary s.toml --set a.b=1 --set a.b=2": "set twice",
		"vary s.toml --set a=1:200:1 --set b=1:200:1": "40000 points, past the limit of 10000",
	} {
		if _, stderr := call(t, 2, strings.Fields(line)...); !strings.Contains(stderr, want) {
			t.Errorf("%q gave %q, want %q", line, stderr, want)
		}
	}
}

// A line is "a" at a count of 1, and "a-1" above that. An unnamed one changes its number.
func TestALineIsFollowedAsItsCountChanges(t *testing.T) {
	scratch(t, "s.toml", strings.NewReplacer("name = '=b'\n", "", "target_mbps = 8", "target_mbps = 12.5", "target_mbps = 5", "target_mbps = 8.5").Replace(twoLines))
	call(t, 0, "vary", "s.toml", "--set", "line.a.count=1,12", "--no-plots", "--out", "out")
	limits := readCSV("out/limits.csv")
	if len(limits) != 3 || limits[1][1] != "a" || limits[2][1] != "[[line]] 2" {
		t.Fatalf("limits.csv is %q", limits)
	}
	for n, l := range readNumbers("out/limits.csv") {
		holds := func(count float64) bool {
			g := runWith(t, fmt.Sprint("line.a.count=", count))[n*int(count)]
			return g["nominal_mbps"] >= g["target_mbps"]
		}
		if !holds(l["value"]) || holds(l["value"]+1) {
			t.Errorf("%q is not the last count that holds", limits[n+1])
		}
	}
}

func TestAKeyThatChangesNothingGetsAWarning(t *testing.T) {
	scratch(t, "s.toml", twoLines)
	stdout, stderr := call(t, 0, "vary", "s.toml", "--set", "line.a.length_m=1000,5000", "--set", "line.*.length_m=2000", "--no-plots", "--out", "out")
	if !strings.Contains(stderr, "line.a.length_m changes no result") || strings.Contains(stdout, "holds it for") {
		t.Errorf("%s%s", stdout, stderr)
	}
}
