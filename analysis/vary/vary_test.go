package vary

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

const oneLine = "[system]\nprofile = 'adsl'\n[[line]]\nname = 'a'\nlength_m = 3000\ntarget_mbps = 6\n[perturbation]\nnoise_db = 40\n"

func varied(t *testing.T, axes ...string) (*Result, Source) {
	t.Helper()
	source := Source{Name: "s", Load: func(set []scenarios.Setting) (*scenarios.Scenario, error) {
		return scenarios.Options{Set: set}.Parse("s.toml", oneLine)
	}}
	var opt Options
	for _, axis := range axes {
		opt.Axes = append(opt.Axes, testkit.Must(scenarios.ParseAxis(axis)))
	}
	return testkit.Must(Run(t.Context(), []Source{source}, opt)), source
}

func TestALimitIsWhereTheTargetIsCrossed(t *testing.T) {
	for axis, holdsBelow := range map[string]bool{"line.a.length_m=2000:6000:2000": true, "system.power_dbm=-30,0,20": false} {
		r, source := varied(t, axis)
		s := r.Series[0]
		if len(s.Limits) != 1 || s.Limits[0].HoldsBelow != holdsBelow {
			t.Fatalf("%s has the limits %+v", axis, s.Limits)
		}
		rate := func(x float64) float64 {
			return testkit.Must(nominalLines(t.Context(), source, []scenarios.Setting{{Key: s.Key, Value: fmt.Sprint(x)}}, false))[0].NominalMbps
		}
		l, width := s.Limits[0], limitShare*(s.At(s.Points[2])-s.At(s.Points[0]))
		if (rate(l.Value-width) >= 6) != holdsBelow || (rate(l.Value+width) >= 6) == holdsBelow || rate(l.Holding) < 6 || math.Abs(l.Holding-l.Value) > width {
			t.Errorf("%s has the limit %+v", axis, l)
		}
	}
}

func TestAGridHasEveryPointOnceAndKeepsTheSoundOnes(t *testing.T) {
	r, _ := varied(t, "line.a.length_m=1000,-5,3000", "system.cable=awg24,awg26")
	var got []string
	for _, s := range r.Series {
		for _, p := range s.Points {
			got = append(got, fmt.Sprint(p.Value("system.cable"), " ", s.At(p), " ", len(p.Lines)))
		}
	}
	if strings.Join(got, ", ") != "awg24 1000 1, awg24 -5 0, awg24 3000 1, awg26 1000 1, awg26 -5 0, awg26 3000 1" || len(r.Failures) != 2 {
		t.Errorf("the points are %q, with %d failures", got, len(r.Failures))
	}
}

func TestARegionsEdgeIsTheHeadroomAtEachPower(t *testing.T) {
	r, _ := varied(t, "system.power_dbm=10,-30,0")
	edge := r.Regions[0].All
	// A lone line under its mask gains a dB of headroom for each dB of power.
	if p := edge.Points; len(p) != 3 || p[0].Lambda != 0 || !testkit.Near(p[2].NoiseDB-p[1].NoiseDB, 10, 1e-6) || edge.Best().PowerDBm != 10 {
		t.Errorf("the edge is %+v", p)
	}
}

func TestAKeyThatChangesNothingIsNamed(t *testing.T) {
	for axis, idle := range map[string]bool{"name=x,y": true, "line.a.length_m=1000,3000": false} {
		if r, _ := varied(t, axis); strings.Contains(fmt.Sprint(r.Warnings), "changes no result") != idle {
			t.Errorf("%s gives the warnings %q", axis, r.Warnings)
		}
	}
}
