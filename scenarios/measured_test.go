package scenarios_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// Tones 100 to 105.
const measuredScenario = `[system]
profile = "adsl"
bands_khz = [[431, 453]]
mask = "none"
[[line]]
name = "modelled"
length_m = 1000
[[line]]
name = "measured"
measured_file = "data"
`

const transcript = `> xdslctl info --pbParams
Discovery Phase (Initial) Band Plan
DS: (100,200)
Medley Phase (Final) Band Plan
US: (6,31)
DS: (100,105)
> xdslctl info --Hlog
Tone number      Hlog
  100   -20.0000
  101   -20.0000
kernel: eth0 link up
  102   -96.0000
  103   -96.0000
  104   -22.5000
  105   -22.5000
> cat /proc/counters
  7   12
Tone number      SNR
  100   30.0000
Tone number      QLN
  100   -130.0000
  101   -130.0000
  102   -130.0000
  103   -130.0000
  104   -120.5000
  105   -120.5000
`

// describe gives the measured line's Hlog and QLN on each tone that it may use.
func describe(m *channel.Model) (text string) {
	for v := 1; v < len(m.Noise); v += 2 {
		if m.Mask[v] > 0 {
			text += fmt.Sprintf("%d:%.2f/%.2f ", m.Tones[v/2], channel.ToDB(m.Gain[v]), channel.ToDB(m.Noise[v]*m.Gain[v]/m.Gap/m.SpacingHz))
		}
	}
	return text
}

func TestMeasuredFormsAgree(t *testing.T) {
	const want = "100:-20.00/-130.00 101:-20.00/-130.00 104:-22.50/-120.50 105:-22.50/-120.50 "
	for name, c := range map[string][2]string{
		"transcript": {"", transcript},
		"timestamps": {"", "[12:00:01] " + strings.ReplaceAll(transcript, "\n", "\n[12:00:01] ")},
		"groups":     {"", "Tone;Hlog (dB);QLN (dBm/Hz)\n100;-20;-130\n102;N/A;-130\n104;-22,5;-120,5\n"},
		"codes":      {"tone_group = 2", "group,hlog_code,qln_code\n50,260,214\n51,260,255\n52,285,195\n"},
		"frequency":  {"", "kHz,hlog,qln\n431.25,-20,-130\n435.56,-20,-130\n439.88,-96.3,-130\n448.5,-22.5,-120.5\n452.81,-22.5,-120.5\n"},
	} {
		s := load(t, measuredScenario+c[0], "data", c[1])
		if a := s.Model.Matrix(0); describe(s.Model) != want || a[2] != 0 || a[1] <= 0 || !strings.Contains(strings.Join(s.Assumptions, ""), "already holds its neighbours' crosstalk") {
			t.Errorf("%s: %s, crosstalk %v", name, describe(s.Model), a)
		}
	}
	if a := load(t, measuredScenario+"add_crosstalk = true", "data", transcript).Model.Matrix(0); a[2] != a[1] {
		t.Errorf("with add_crosstalk: %v", a)
	}
	for old, want := range map[string]string{"  101   -130.0000\n": "data:22: tones 101 to 101 are missing", "  105   -120.5000\n": "stops at tone 104"} {
		if _, err := scenarios.Load(folder(t, "s.toml", measuredScenario, "data", strings.Replace(transcript, old, "", 1))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("without %q: %v", old, err)
		}
	}
}

func TestTranscriptsKeepTheirToneGrid(t *testing.T) {
	for mode, fits := range map[string]bool{"Mode: ADSL2+\n": true, "Mode: VDSL2 Annex B\nVDSL2 Profile: Profile 30a\n": false, "Mode: G.fast\n": false} {
		_, err := scenarios.Load(folder(t, "s.toml", measuredScenario, "data", mode+transcript))
		if fits != (err == nil) || !fits && !strings.Contains(err.Error(), "but the scenario's are 4312.5 Hz apart") {
			t.Errorf("%q: %v", mode, err)
		}
	}
}

func TestWhatQLNAlreadyHoldsGetsAWarning(t *testing.T) {
	s := load(t, measuredScenario+"[[vectoring]]\ndepth_db = 20\n[[system.alien]]\nprofile = 'adsl'\n", "data", transcript)
	if len(s.Warnings) != 3 || !strings.Contains(s.Warnings[0], `"measured" gains nothing`) || !strings.Contains(s.Warnings[1], "no vectoring") || !strings.Contains(s.Warnings[2], "counts twice") {
		t.Errorf("warnings: %q", s.Warnings)
	}
}

func TestRowsHoldForTheUsualStep(t *testing.T) {
	for rows, want := range map[string]string{
		"97,-1\n100,-20\n103,-21\n":                         "100 101 102 103 104 105",
		"94,-1\n97,-1\n100,-20\n101,-20\n103,-21\n106,-1\n": "100 101 102 103 104 105",
		"99,-1\n100,-20\n101,-20\n105,-21\n":                "100 101 105",
	} {
		s := load(t, measuredScenario, "data", "tone,hlog\n"+rows)
		var tones []string
		for _, tone := range strings.Fields(describe(s.Model)) {
			tones = append(tones, tone[:3])
		}
		if strings.Join(tones, " ") != want || strings.Contains(strings.Join(s.Warnings, ""), "3 tones in the bands are missing") != (len(tones) == 3) {
			t.Errorf("%q gives the tones %v, and %q", rows, tones, s.Warnings)
		}
	}
	if _, err := scenarios.Load(folder(t, "s.toml", measuredScenario, "data", "tone,khz,hlog\n100,862.5,-20\n")); err == nil || !strings.Contains(err.Error(), "lies at 431.25 kHz") {
		t.Errorf("a table from another tone grid gave %v", err)
	}
}

func TestTwoCapturesGiveTheDirection(t *testing.T) {
	m := load(t, measuredScenario+"disturbed_file = 'loud'", "data", transcript, "loud", strings.Replace(transcript, "100   -130", "100   -110", 1)).Model
	if !testkit.Near(m.DeltaNoise[1]/m.Noise[1], 99, 1e-12) || slices.ContainsFunc(m.DeltaNoise[2:], func(x float64) bool { return x != 0 }) {
		t.Errorf("Δσ = %v", m.DeltaNoise)
	}
}

func TestRawGains(t *testing.T) {
	const text = "[system]\nprofile = 'adsl'\ngap_db = 7\ngains_file = 'g'\n[[line]]\nname = 'a'\n[[line]]\nname = 'b'\n"
	for _, gains := range []string{
		"tone,victim,disturber,gain\n40,a,a,0.1\n40,b,b,0.01\n40,b,a,1e-5\n",
		"frequency_khz,disturber,victim,gain_db\n172.5,a,a,-10\n172.5,b,b,-20\n172.5,a,b,-50\n",
	} {
		m := load(t, text, "g", gains).Model
		if a := m.Matrix(0); m.Tones[0] != 40 || a[1] != 0 || !testkit.Near(a[2], 0.01, 1e-12) || !testkit.Near(m.Noise[1]*1e11, 4312.5, 1e-12) {
			t.Errorf("A = %v, σ = %v", a, m.Noise)
		}
		if a := load(t, strings.Replace(text, "gap_db", "fext_offset_db = -20\ngap_db", 1), "g", gains).Model.Matrix(0); !testkit.Near(1e4*a[2], 1, 1e-12) {
			t.Errorf("with an offset, A = %v", a)
		}
	}
}

// Without calibration, Hlog and QLN at the modem's 18.0 dB of margin and 14.3 dBm come within a tenth of its bits.
func TestRealTranscriptAgainstTheModem(t *testing.T) {
	path := testkit.Shared(t, "data/modem/broadcom-vdsl2-17a-comtrend.txt")
	s := load(t, fmt.Sprintf("[system]\nprofile = 'vdsl2-17a'\ncable = 'awg26'\nmargin_db = 18\npower_dbm = 14.3\n[[line]]\nmeasured_file = %q\n", path))
	sol := testkit.Must(dsl.Solve(t.Context(), s.Model, 0, nil))
	bits, whole := s.Model.BitsPerSymbol(sol.Power, sol.Floor)
	said := strings.Join(s.Assumptions, "\n")
	t.Logf("%.0f bits, %.0f whole\n%s", bits[0], whole[0], said)
	var modem float64
	fmt.Sscanf(said[strings.Index(said, "itself loaded"):], "itself loaded %g", &modem)
	if !strings.Contains(said, "measured on 1534 of") || modem != 8838 || math.Abs(bits[0]/modem-1) > 0.1 {
		t.Errorf("%v bits against the modem's %v", bits[0], modem)
	}
}
