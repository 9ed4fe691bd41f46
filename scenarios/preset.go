package scenarios

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
)

// A preset holds the defaults of the keys that say what surrounds a line. A key that is given wins over it.
type preset struct {
	name           string
	cable, fextSum string
	fextOffsetDB   float64
	neighbours     int
	noiseDBmHz     float64 // 0 for the profile's
	efficiency     float64
}

var worstCase = preset{name: "none", cable: "awg24", fextSum: "pairwise", efficiency: 1}

// Typical is the preset of an ordinary line in service.
const Typical = "typical"

// typicalOf returns that preset for a family of profiles. The settings are round values with a physical
// meaning, chosen against real lines; docs/internals/real-lines.md has the evidence. G.fast has no such lines.
// The offset is above a single pair's median of -16 dB, because the strongest of several neighbours count most.
func typicalOf(family string) preset {
	p := preset{name: Typical, cable: "awg26", fextSum: "fsan", fextOffsetDB: -12, neighbours: 9, efficiency: 0.85}
	switch family {
	case "adsl":
		p.efficiency = 0.9
	case "vdsl2":
		p.noiseDBmHz = -135
	case "gfast":
		p.cable = worstCase.cable // the thinner wire's model does not reach these frequencies
	}
	return p
}

func readPreset(key config.Value, family string) preset {
	if key.Choice(worstCase.name, []string{Typical, worstCase.name}, spellings("worstcase", worstCase.name)...) == Typical {
		return typicalOf(family)
	}
	return worstCase
}

// assumePreset lists the keys that the preset stands for, and warns if it is left with nothing to do.
func (r *reader) assumePreset(system *config.Table, noiseDBmHz float64) {
	p := r.preset
	if p.name != Typical {
		return
	}
	var keys []string
	for _, setting := range []Setting{
		{"cable", strconv.Quote(p.cable)}, {"noise_dbm_hz", fmt.Sprint(noiseDBmHz)}, {"neighbours", fmt.Sprint(p.neighbours)},
		{"fext_offset_db", fmt.Sprint(p.fextOffsetDB)}, {"fext_sum", strconv.Quote(p.fextSum)}, {"efficiency", fmt.Sprint(p.efficiency)},
	} {
		idle := commonReason(r.lines, func(l readLine) string {
			if setting.Key == "efficiency" && (l.Calibrated || r.framed[l.index]) {
				return "it has its own"
			}
			return l.whyNotInherited(setting.Key)
		})
		if !system.Peek(setting.Key).Given() && idle == "" {
			keys = append(keys, setting.Key+" = "+setting.Value)
		}
	}
	if keys == nil {
		warnIdle(system.Peek("preset"), "each of its keys is given, or measured")
		return
	}
	r.assume("The preset %q stands for %s.", p.name, strings.Join(keys, ", "))
}

// IsTypical reports whether the scenario has the typical preset.
func (s *Scenario) IsTypical() bool { return s.preset.name == Typical }

// PairOffsetDB returns the offset from the worst case that the preset, and not the user, gave the crosstalk between listed lines.
// A study draws each pair's offset in its place.
func (s *Scenario) PairOffsetDB() float64 {
	if s.fextOffsetGiven {
		return 0
	}
	return s.preset.fextOffsetDB
}

// RestsOnLengths reports whether some line's rate comes from the cable model, and from no measurement.
func (s *Scenario) RestsOnLengths() bool {
	return s.Binder != nil && s.Binder.Gains == nil && !every(s.Binder, func(l channel.Line) bool { return l.Measured != nil })
}

// warnOfMissingUS0 warns where a typical line's upstream would be far too low, because only US0 reaches that far.
func (r *reader) warnOfMissingUS0(system *config.Table) {
	const reachM, us0EndsHz = 900, 300e3
	lacks := func(l readLine) bool {
		return l.profile.Family() == "vdsl2" && l.Measured == nil && l.Loop.Length() > reachM && l.profile.Bands[0].Low > us0EndsHz && !l.gives("us0 bands_khz")
	}
	if r.IsTypical() && r.Direction == channel.Upstream && !system.Peek("us0").Given() && !system.Peek("bands_khz").Given() && slices.ContainsFunc(r.lines, lacks) {
		r.log.Warnf(r.path, 0, `lines over %d m get little upstream without the band US0, which is not used here; if your network uses it, add --set system.us0=a`, reachM)
	}
}
