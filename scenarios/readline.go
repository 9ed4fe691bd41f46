package scenarios

import (
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/framing"
	"dslsim/scenarios/capture"
)

// A readLine is a line of the binder, with what it was made from. Its methods are the conditions of the idleRules.
type readLine struct {
	*draft
	binder                   *channel.Binder
	index                    int
	tabulated                bool // its gains come from gains_file
	upTargets                bool // its target is target_up_mbps
	bandsInherited           bool // [system] has bands_khz
	groupsStated             bool // it has a tone_group that its captures do not need
	hearsAlien, hearsLeakage bool
	protection               framing.Kind
	otherProtection          bool // its kind is not the one that [system] states
}

// line returns the line as the binder has it, with its own name and sources of noise.
func (l readLine) line() *channel.Line { return &l.binder.Lines[l.index] }

// gives reports whether the line's own table has one of the keys, which are separated by spaces.
func (l readLine) gives(keys string) bool {
	return slices.ContainsFunc(strings.Fields(keys), func(key string) bool { return l.t.Peek(key).Given() })
}

func (l readLine) alone() bool   { return len(l.binder.Lines) == 1 }
func (l readLine) fextOff() bool { return l.binder.FEXT == 0 }
func (l readLine) hasHlog() bool { return l.Measured != nil && l.Measured.Hlog != nil }
func (l readLine) fromSNR() bool { return l.measured != nil && l.measured.FromSNR }

func (l readLine) noiseAssumed() bool { return l.Calibrated && l.measured.Summary }

func (l readLine) hasNeighbours() bool {
	return l.binder.Neighbours.Count > 0 && hearsCrosstalk(l.Line)
}
func (l readLine) hasFeeder() bool      { return l.Shaping != nil && l.Shaping.Feeder != nil }
func (l readLine) hearsSource() bool    { return l.line().Steady != nil || l.line().Rising != nil }
func (l readLine) holdsCrosstalk() bool { return l.Measured.HoldsCrosstalk() }
func (l readLine) lengthGuessed() bool  { return l.fromSNR() && !l.hasHlog() && !l.gives(lengthKeys) }

// hearsCrosstalk reports whether a line gets modelled crosstalk.
func hearsCrosstalk(l channel.Line) bool { return !l.Measured.HoldsCrosstalk() }

// runsBeside reports whether the line shares some of its way with another.
func (l readLine) runsBeside(other int) bool {
	o := &l.binder.Lines[other]
	return other != l.index && (l.tabulated || max(l.Start, o.Start) < min(l.Start+l.Loop.Length(), o.Start+o.Loop.Length()))
}

func (l readLine) apart() bool {
	for other := range l.binder.Lines {
		if l.runsBeside(other) {
			return false
		}
	}
	return true
}

// placeCounts reports whether any crosstalk is modelled from where the line lies.
func (l readLine) placeCounts() bool {
	return !l.alone() && !l.fextOff() && !l.tabulated && slices.ContainsFunc(l.binder.Lines, hearsCrosstalk)
}

// modelledGainCounts reports whether a rate depends on the gain of the line's loop. SNR gives the ratio of gain to noise,
// so there the gain counts only against something else: other noise, or the other lines upstream.
func (l readLine) modelledGainCounts() bool {
	if l.tabulated || l.hasHlog() {
		return false
	}
	upstream := l.profile.Direction == channel.Upstream
	return !l.fromSNR() || l.hearsSource() || upstream && l.placeCounts() ||
		l.Measured.Disturbed != nil && l.measured.Capture.QLN != nil
}

func (l readLine) lengthCounts() bool {
	return l.modelledGainCounts() || l.placeCounts() || l.hearsAlien || l.hasNeighbours() && !l.fextOff()
}

// cableCounts reports whether a rate depends on the line's cable: through its gain, its fitted length, or the path of crosstalk between unequal starts.
func (l readLine) cableCounts() bool {
	staggered := slices.ContainsFunc(l.binder.Lines, func(o channel.Line) bool { return o.Start != l.Start })
	return l.hasFeeder() || l.modelledGainCounts() || l.lengthCounts() && !l.gives(lengthKeys) || l.placeCounts() && staggered
}

func (l readLine) sectionsNameCables() bool {
	return l.gives("sections") && !slices.ContainsFunc(l.t.Peek("sections").Tables(), func(s *config.Table) bool { return !s.Peek("cable").Given() })
}

// efficiencyFitted reports whether the line's efficiency makes its rate the modem's. It cannot where it would have to pass 1.
func (l readLine) efficiencyFitted() bool {
	return l.Calibrated && l.measured.Capture.Bits != nil && l.Efficiency < 1
}

func (l readLine) keepsModemBands() bool {
	return l.Calibrated && l.measured.Capture.Bands != nil && !l.gives("bands_khz band_plan") && !l.bandsInherited
}

// planSelectsSameTones reports whether the line would have the same tones and mask without its band plan.
func (l readLine) planSelectsSameTones() bool {
	without, _ := channel.ProfileByName(l.profile.Name, l.profile.Direction)
	if l.measured == nil || l.gives("band_plan") && !slices.Equal(l.binder.Profile.Bands, without.Bands) { // its own may undo the system's
		return false
	}
	known := func(p channel.Profile) []int {
		p.SpacingHz = l.profile.SpacingHz
		return slices.DeleteFunc(p.Tones(), func(k int) bool { return !l.measured.measures(k) })
	}
	return len(l.profile.Mask.Points) <= len(without.Mask.Points) && slices.Equal(known(l.profile), known(without))
}

func (l readLine) quietNoiseUnused() bool {
	return l.fromSNR() && l.gives("measured_file") && l.measured.Capture.QLN != nil && l.Measured.Disturbed == nil
}

// maskCancels reports whether the line has no mask, and sends just what its SNR is taken to have been measured with.
func (l readLine) maskCancels() bool {
	return l.fromSNR() && l.Flat && l.profile.Mask.Points == nil && !l.placeCounts() && !l.hearsSource() && l.Shaping == nil && l.profile.Notches == nil
}

// misses reports whether there are bands, and none of them covers a tone of the line's. A band below all DSL has a warning of its own.
func (l readLine) misses(bands []channel.Band) bool {
	return bands != nil && !slices.ContainsFunc(bands, func(b channel.Band) bool { return b.High < lowestHz || b.Clip(l.profile.Bands) != nil })
}

func (l readLine) backoffBands() (bands []channel.Band) {
	for _, o := range l.binder.Backoff {
		bands = append(bands, o.Band)
	}
	return bands
}

// stateTheirGroups reports whether captures are in modems' own formats, and read the same whatever size of group is given.
func stateTheirGroups(texts []string, p channel.Profile) bool {
	same := func(a, b []float64) bool { return slices.Compare(a, b) == 0 } // which takes NaNs as equal
	return !slices.ContainsFunc(texts, func(text string) bool {
		if !capture.Recognise(text) {
			return true
		}
		a, errA := capture.Read("", text, capture.Options{Direction: p.Direction, Profile: &p, ToneGroup: 4})
		b, errB := capture.Read("", text, capture.Options{Direction: p.Direction, Profile: &p, ToneGroup: 8})
		return errA != nil || errB != nil || !same(a.Hlog, b.Hlog) || !same(a.QLN, b.QLN) || !same(a.SNR, b.SNR) || !same(a.Bits, b.Bits)
	})
}

// hears reports whether a source of noise falls on a tone that the line may use.
func (l readLine) hears(d channel.Disturbance) bool {
	return slices.ContainsFunc(l.profile.Tones(), func(k int) bool { return (l.measured == nil || l.measured.measures(k)) && fallsOn(d, l.profile, k) })
}
