package analysis_test

import (
	"fmt"
	"math"
	"testing"

	"dslsim/analysis"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

func TestSpeedAgainstATypicalLine(t *testing.T) {
	m := testkit.Must(scenarios.Parse("s.toml", "[system]\nprofile = 'adsl2+'\npreset = 'typical'\n[[line]]\nattenuation_db = 40")).Model
	typical := m.NetMbps(0, testkit.Bits(m, testkit.Must(dsl.Solve(t.Context(), m, 0, nil)).Power, 0, 0))
	for _, c := range []struct {
		share, marginDB float64
		more, verdict   string
		capped          bool
	}{{1, 6, "", "usual", false}, {0.5, 6, "", "far below", false}, {1.5, 6, "", "above", false}, {0.4, 20, "", "usual", true}, {0.4, 20, ",attainable=4.5", "far below", false}} {
		s := testkit.Must(scenarios.Options{}.ParseFigures(fmt.Sprintf("profile=adsl2+,attenuation=40,rate=%f,margin=%g%s", c.share*typical, c.marginDB, c.more)))
		got := testkit.Must(analysis.Run(t.Context(), s, analysis.Options{DataOnly: true, NoRemedies: true}))
		x := got.Speeds[0]
		if math.Abs(x.LowMbps/typical-0.6) > 1e-6 || x.Verdict() != c.verdict || x.Capped != c.capped || x.Predicted != (c.more == "") || got.Diagnoses != nil {
			t.Errorf("%+v: %s, %+v, beside %g", c, x.Verdict(), x, typical)
		}
	}
}
