package scenarios_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

func nominalMbps(t *testing.T, text string) []float64 {
	t.Helper()
	m := testkit.Must(scenarios.Parse("s.toml", text)).Model
	power := testkit.Must(dsl.Solve(t.Context(), m, 0, nil)).Power
	rates := make([]float64, len(m.Users))
	for i := range rates {
		rates[i] = m.NetMbps(i, testkit.Bits(m, power, 0, i))
	}
	return rates
}

func TestImpossibleSettingsNameTheirKey(t *testing.T) {
	for _, c := range []struct{ system, line, want string }{
		{"efficiency = 85", "", "system.efficiency: is 85, but a net rate cannot pass the line rate; for 85% write 0.85"},
		{"", "efficiency = 0", "line[1].efficiency: is 0"},
		{"max_margin_db = 5", "", "system.max_margin_db: is 5, below the margin_db of 6"},
		{"", "loading = 'even'", "line[1].loading"},
		{"", "profile = 'gfast-106a'", "line[1].profile: gfast-106a has tones of 51.75 kHz"},
		{"", "profile = 'vdsl2-30a'", "share one spacing"},
		{"band_plan = '998ADE35'", "", "system.band_plan: 998ADE35 reaches 35 MHz"},
		{"", "profile = 'adsl'\nband_plan = '997'", "line[1].band_plan: the named band plans are for VDSL2"},
		{"band_plan = '997'\nbands_khz = [138, 999]", "", "system.band_plan: cannot stand beside bands_khz"},
		{"us0 = 'c'", "", "system.us0"},
		{"", "profile = 'adsl'\nus0 = 'none'", "line[1].us0: without US0"},
		{"bands_khz = [5200, 8500]", "profile = 'adsl'", "system.bands_khz: has no band within the reach of adsl"},
		{"direction = 'up'", "dpbo = { length_m = 3000 }", "line[1].dpbo: applies downstream"},
		{"", "dpbo = { length_m = 3000, esel_db = 40 }", "line[1].dpbo: needs either"},
		{"", "dpbo = { esel_db = 40, a = 0.1, b = 0.9 }", "line[1].dpbo.c: missing"},
		{"", "dpbo = { length_m = 3000, a = 1 }", "line[1].dpbo.a: belongs with esel_db"},
		{"receiver_window = 32", "", "system.receiver_window"},
	} {
		_, err := scenarios.Parse("s.toml", "[system]\nprofile = '17a'\n"+c.system+"\n[[line]]\nlength_m = 500\n"+c.line)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q %q gave %v, want %q", c.system, c.line, err, c.want)
		}
	}
}

func TestBandsOfEachLine(t *testing.T) {
	for _, c := range []struct{ system, line, want string }{
		{"profile = '17a'\nband_plan = '998ADE17'", "", "32-869 1206-1971 2783-4095"},
		{"profile = '17a'\nband_plan = '998E17'\nus0 = 'b'", "", "64-869 1206-1971 3247-4095"},
		{"profile = '17a'\nband_plan = '998E17'\nus0 = 'b'\ndirection = 'up'", "", "28-64 870-1205 1972-3246"},
		{"profile = '8b'\nband_plan = 997\ndirection = 'up'", "", "6-32 696-1182 1635-1971"},
		{"profile = '12a'\ndirection = 'up'", "us0 = 'none'", "870-1205 1972-2782"},
		{"profile = '30a'\nband_plan = 'North American'\ndirection = 'up'", "", "435-602 986-1391 2667-3478"},
		{"profile = '35b'\nband_plan = '998E35'\nus0 = 'm'", "profile = '17a'", "64-869 1206-1971 3247-4095"},
		{"profile = '17a'\nband_plan = '997'\nus0 = 'b'", "profile = 'adsl2+'", "32-511"},
		{"profile = '17a'\nbands_khz = [276, 3750]", "profile = 'adsl'", "64-255"},
		{"profile = 'adsl'", "profile = 'adsl2+'\nnotches_khz = [1000, 1100]", "32-231 256-511"},
	} {
		m := testkit.Must(scenarios.Parse("s.toml", "[system]\n"+c.system+"\n[[line]]\nlength_m = 500\n"+c.line+"\n[[line]]\nlength_m = 600")).Model
		usable := func(tone int) bool {
			k, found := slices.BinarySearch(m.Tones, tone)
			return found && m.Mask[2*k] > 0
		}
		got := ""
		for _, tone := range m.Tones {
			if usable(tone) && !usable(tone-1) {
				got += fmt.Sprintf(" %d", tone)
			}
			if usable(tone) && !usable(tone+1) {
				got += fmt.Sprintf("-%d", tone)
			}
		}
		if got != " "+c.want {
			t.Errorf("%q %q uses tones%s, want %s", c.system, c.line, got, c.want)
		}
	}
}

func TestThe35bMaskStepsDownInNamedPlansOnly(t *testing.T) {
	const line = "\n[[line]]\nlength_m = 300"
	plain, named := nominalMbps(t, "[system]\nprofile = '35b'"+line)[0], nominalMbps(t, "[system]\nprofile = '35b'\nband_plan = '998ADE35'"+line)[0]
	if math.Floor(plain) != 355 || math.Floor(named) != 328 {
		t.Errorf("%g Mbit/s by default and %g on the named plan, want 355 and 328", plain, named)
	}
}

func TestBackoffByESEL(t *testing.T) {
	m := testkit.Must(scenarios.Parse("s.toml", "[system]\nprofile = '17a'\ndpbo = { esel_db = 50, a = 0.1, b = 0.8, c = 0.1 }\n[[line]]\nlength_m = 500\n[[line]]\nlength_m = 500\ndpbo = 'none'")).Model
	level := func(tone, line int) float64 { return channel.ToDB(m.Mask[2*(tone-32)+line] / m.SpacingHz) }
	if f := 128 * 4312.5e-6; !testkit.Near(level(128, 0), -40-50*(0.1+0.8*math.Sqrt(f)+0.1*f), 1e-12) || !testkit.Near(level(128, 1), -40, 1e-12) {
		t.Errorf("tone 128 is limited to %g and %g dBm/Hz", level(128, 0), level(128, 1))
	}
	if level(500, 0) != level(500, 1) { // the exchange's signal is below the least usable level there
		t.Errorf("tone 500 is shaped to %g dBm/Hz", level(500, 0))
	}
}

// An alien's FEXT is that of a flat line beside the victim. Its NEXT falls on no downstream tone.
func TestAnAlienIsAFlatNeighbour(t *testing.T) {
	const system = "[system]\nprofile = '17a'\n[[line]]\nlength_m = 300\n"
	alien, line := nominalMbps(t, system+"[[system.alien]]\nprofile = '17a'")[0], nominalMbps(t, system+"[[line]]\nlength_m = 300\nloading = 'flat'")[0]
	if !testkit.Near(alien, line, 1e-9) || alien > 95 {
		t.Errorf("%g Mbit/s beside an alien, and %g beside a flat line", alien, line)
	}
}

func TestUnequalDisturbersGetAWarning(t *testing.T) {
	const system = "[system]\nprofile = '17a'\nfext_sum = 'n^0.6'\n[[line]]\nlength_m = 300\n[[line]]\nname = 'v'\nlength_m = 400\ncount = 14\n[[line]]\nlength_m = 300\n"
	for extra, warnings := range map[string]int{"": 0, "[[vectoring]]\ndepth_db = 40\nlines = ['1', 'v']": 1} {
		s := testkit.Must(scenarios.Parse("s.toml", system+extra))
		if len(s.Warnings) != warnings || warnings > 0 && !strings.Contains(s.Warnings[0], "system.fext_sum") {
			t.Errorf("%q: %q", extra, s.Warnings)
		}
	}
}

func TestAddingALineNeverRaisesAnothersRate(t *testing.T) {
	if testing.Short() {
		t.Skip("builds many models")
	}
	for seed := range uint64(12) {
		r := rand.New(rand.NewPCG(seed, 3))
		text := fmt.Sprintf("[system]\nprofile = '8b'\nloading = 'flat'\nfext_sum = %q\ndirection = %q\n",
			[]string{"pairwise", "fsan"}[seed%2], []string{"down", "up"}[seed/2%2])
		var before, vectored []string
		var last []float64
		for i := range 5 {
			before = append(before, fmt.Sprintf("[[line]]\nlength_m = %d\nstart_m = %d\nprofile = %q\n", 100+r.IntN(1500), 300*r.IntN(2), []string{"8b", "adsl2+"}[r.IntN(2)]))
			if i == 0 || r.IntN(2) == 0 {
				vectored = append(vectored, fmt.Sprint(i+1))
			}
			rates := nominalMbps(t, text+strings.Join(before, "")+"[[vectoring]]\ndepth_db = 40\nlines = ["+strings.Join(vectored, ",")+"]")
			for j, was := range last {
				if rates[j] > was*(1+1e-12) {
					t.Errorf("seed %d: line %d raises line %d from %g to %g Mbit/s", seed, i+1, j+1, was, rates[j])
				}
			}
			last = rates
		}
	}
}
