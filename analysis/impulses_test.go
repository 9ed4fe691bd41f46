package analysis

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"dslsim/internal/framing"
	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

func TestProtectionKeepsItsPromiseAndSurvivesExport(t *testing.T) {
	s := testkit.Must(scenarios.Parse("s.toml", `
system = { profile = "adsl2+" }
line = [{ length_m = 2000 }, { length_m = 3000, protection = "fast" }, { length_m = 2500, protection = "interleaved", efficiency = 0.7 }]
impulse = [{ burst_ms = 0.1, repeat_hz = 120 }, { burst_ms = 3, lines = ["2", "3"] }]`))
	run := func(s *scenarios.Scenario) *Result { return testkit.Must(Run(t.Context(), s, Options{DataOnly: true})) }
	checks := run(s).Impulses
	if len(checks) != 5 {
		t.Fatalf("%d checks", len(checks))
	}
	for _, c := range checks {
		set, ok := protectionFor(s, c.Line)
		if c.Survives || !ok {
			t.Fatalf("%+v, %v", c, set)
		}
		for n := range set {
			set[n].Key = "line." + s.Model.Users[c.Line] + "." + set[n].Key
		}
		protected := testkit.Must(s.With(t.Context(), set...))
		after := run(protected)
		if _, again := protectionFor(protected, c.Line); again || protected.Warnings != nil || math.Abs(after.Margins[c.Line].NominalMbps/c.NeededForAll.Mbps-1) > 1e-12 {
			t.Errorf("%v: %g Mbit/s, but %g were promised; %q", set, after.Margins[c.Line].NominalMbps, c.NeededForAll.Mbps, protected.Warnings)
		}
		for _, d := range after.Impulses {
			if d.Survives != (d.Line == c.Line) {
				t.Errorf("%v: %+v", set, d)
			}
		}
	}
	dir := t.TempDir()
	testkit.Must(0, s.Export(func(name string, write func(io.Writer) error) error {
		f := testkit.Must(os.Create(filepath.Join(dir, name)))
		defer f.Close()
		return write(f)
	}))
	exported := testkit.Must(scenarios.Load(filepath.Join(dir, "scenario.toml")))
	if got := run(exported).Impulses; !reflect.DeepEqual(got, checks) || exported.Warnings != nil {
		t.Errorf("the export gives %+v, want %+v; %q", got, checks, exported.Warnings)
	}
}

// protectionFor returns the keys of a line that give it the protection which survives all its impulses at the highest net rate.
// ok is false if none survives, or if the line has that protection or no impulse.
func protectionFor(s *scenarios.Scenario, line int) (set []scenarios.Setting, ok bool) {
	if line >= len(s.Framings) || s.Framings[line].Impulses == nil {
		return nil, false
	}
	l := s.Framings[line]
	p := l.Best(l.Impulses...)
	if p.Kind == framing.Unstated || p == l.Protection {
		return nil, false
	}
	set = []scenarios.Setting{{Key: framing.KindKey, Value: string(p.Kind)}, {Key: framing.INPKey, Value: fmt.Sprint(p.INP)}, {Key: framing.DelayKey, Value: fmt.Sprint(p.DelayMs)}}
	if p.Kind.Uses(framing.ReinKey) {
		set = append(set, scenarios.Setting{Key: framing.ReinKey, Value: fmt.Sprint(p.INPRein)})
	}
	return set, true
}
