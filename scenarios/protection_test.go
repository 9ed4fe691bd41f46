package scenarios_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

const loneLine = "[system]\nprofile = 'vdsl2-17a'\n[[line]]\nlength_m = 500\n"

func startOf(t *testing.T, s *scenarios.Scenario) *dsl.Solution {
	return testkit.Must(testkit.Must(dsl.Trace(t.Context(), s.Model, 0, 0, nil)).At(0))
}

func TestProtectionGivesTheNetRate(t *testing.T) {
	path := folder(t, "s.toml", loneLine)
	for settings, want := range map[string]float64{
		"":                                 138.4,
		"system.protection=retransmission": 125.4,
		"system.protection=interleaved system.inp=5 line.1.delay_ms=9":   95,
		"system.protection=fast line.1.efficiency=0.8":                   110.7,
		"system.protection=interleaved line.1.protection=retransmission": 125.4,
	} {
		s := testkit.Must(loadWith(path, strings.Fields(settings)...))
		start := startOf(t, s)
		bits, _ := s.Model.BitsPerSymbol(start.Power, start.Floor)
		if got := s.Model.NetMbps(0, bits[0]); math.Abs(got/want-1) > 0.005 {
			t.Errorf("%s: %g Mbit/s, want %g", settings, got, want)
		}
	}
}

func TestTrellisEstimateIsCloseToTheEquilibriums(t *testing.T) {
	path := folder(t, "s.toml", loneLine+"target_mbps = 20\n[[line]]\nlength_m = 1000\ntarget_mbps = 5\n[[line]]\nlength_m = 2500\n")
	for _, settings := range []string{"", "system.direction=upstream system.us0=a", "system.max_margin_db=8", "system.loading=flat", "system.mask=none"} {
		s := testkit.Must(loadWith(path, strings.Fields("system.protection=fast "+settings)...))
		start := startOf(t, s)
		for i, f := range s.Framings {
			all, trellis := 0.0, 4.0
			for v := i; v < len(start.Power); v += len(s.Framings) {
				bits := s.Model.Bits(start.Power[v], start.Floor[v])
				all, trellis = all+bits, trellis+min(bits, 2)/4
			}
			if got, want := s.Model.Modem(i).Efficiency/f.Share(f.Protection), 1-trellis/all; math.Abs(got/want-1) > 0.005 {
				t.Errorf("%q, line %d: L is %.4f of the bits, want %.4f", settings, i+1, got, want)
			}
		}
	}
}

func TestFaultyProtectionIsNamed(t *testing.T) {
	path := folder(t, "s.toml", loneLine)
	for settings, want := range map[string]string{
		"system.protection=interleaved system.inp=17":                       "system.inp: is 17, above the 16",
		"system.protection=interleaved system.delay_ms=64":                  "system.delay_ms: is 64, outside the 2 to 63",
		"system.protection=interleaved system.inp=9 system.delay_ms=8":      "system.delay_ms: 8 ms is too short",
		"system.protection=retransmission system.inp=63 system.delay_ms=15": "needs at least 16 ms",
		"system.protection=retransmission line.1.inp_rein=8":                "inp_rein: is 8, above the 7",
		"system.protection=interleaved system.inp=5 system.delay_ms=9":      "system.delay_ms: at the full rate",
		"system.protection=interleaved system.inp=8":                        "interleaver depth",
		"system.profile=gfast-106a system.protection=fast":                  "system.protection: gfast-106a always retransmits",
		"impulse.1.burst_ms=100 impulse.1.repeat_hz=100":                    "burst_ms: 100 ms fills the whole period",
		"impulse.1.name=a": "burst_ms: missing",
	} {
		s, err := loadWith(path, strings.Fields(settings)...)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(s.Warnings)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: %s, want %s", settings, got, want)
		}
	}
}

func TestOtherProtectionScalesAFittedEfficiency(t *testing.T) {
	path := folder(t, append([]string{"s.toml", kindsOfLine()["calibrated"]}, trialFiles()...)...)
	efficiency := func(settings string) float64 {
		return testkit.Must(loadWith(path, strings.Fields(settings)...)).Model.Modem(0).Efficiency
	}
	const own = "line.1.modem.protection=interleaved line.1.modem.inp=2 line.1.modem.delay_ms=8 "
	for settings, want := range map[string]float64{own: 1, own + "system.protection=interleaved": 1, "system.protection=fast": 1, own + "line.1.inp=4": 0.75 / 0.875} {
		if got := efficiency(settings) / efficiency(""); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s: scaled by %g, want %g", settings, got, want)
		}
	}
}
