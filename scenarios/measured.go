package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/scenarios/capture"
	"dslsim/scenarios/internal/bytone"
	"dslsim/scenarios/internal/calibration"
	"dslsim/scenarios/internal/importer"
)

// A MeasuredLine says how one line of the Binder was made from a modem's capture.
type MeasuredLine struct {
	Line int
	// Capture is the line's measured_file, with the noise of its quiet_file and the figures of its modem table.
	Capture *capture.Capture
	// FromSNR says that the line's noise was worked out from the capture's SNR, and not taken from its QLN.
	// Either way it stands in the QLN of the line's Measurement, in dBm/Hz.
	FromSNR bool
	// Calibrated says that the line's gap and efficiency were fitted to the modem's figures.
	Calibrated bool
	// Summary says that the Capture holds only the modem's figures. If the line is Calibrated, its noise has an assumed
	// shape, and its level is fitted in place of the gap. If not, the line is modelled, and the figures only stand beside it.
	Summary bool
	// ModemsTarget says that the line was given no target, and is held to its modem's rate.
	ModemsTarget bool
}

// A draft is a [[line]] while it is read.
type draft struct {
	channel.Line
	t       *config.Table
	cable   string
	profile channel.Profile // its own, or the system's
	target  float64
	modem   modemKeys
	plan    string // its band plan, or "" for the profile's

	modemsTarget bool
	protection   protectionKeys
	attenuation  []calibration.Attenuation // nil if it is not given
	attenuations []Attenuation             // the same, as it is reported
	// measured is nil if the line has no capture.
	measured *MeasuredLine
}

// adopt gives the line a profile of its own.
func (l *draft) adopt(p channel.Profile) { l.profile, l.Profile = p, &p }

func measuredNoise(l channel.Line) bool { return l.Measured != nil && l.Measured.QLN != nil }

// capture reads the capture that a key names. It returns nil if the key is absent, or after logging an error.
func (r *reader) capture(key config.Value, l *draft, opt capture.Options) *capture.Capture {
	path, text, ok := r.file(key)
	if !ok {
		return nil
	}
	opt.Direction, opt.Profile = l.profile.Direction, &l.profile
	c, err := capture.Read(path, text, opt)
	if err != nil {
		r.log.Include(err)
		return nil
	}
	r.log.Warn(c.Warnings...)
	r.Assumptions = append(r.Assumptions, c.Notes...)
	if c.ProfileStated && c.Profile != l.profile.Name || c.Standard != capture.Unknown && string(c.Standard) != l.profile.Family() {
		key.Warnf("the capture is of a line that runs %s, but the scenario takes it as %s; set profile = %q", c.Profile, l.profile.Name, c.Profile)
	}
	return c
}

// measurement reads a line's measured files, and gives it a loop if it has none.
func (r *reader) measurement(l *draft, d lineDefaults) {
	t, before := l.t, r.log.Count()
	measuredKey, quietKey, disturbedKey := t.Get("measured_file"), t.Get("quiet_file"), t.Get("disturbed_file")
	calibrateKey, figuresKey := t.Get("calibrate"), t.Get("modem")
	group, calibrate := t.Get("tone_group").Int(0, 1, 1024), calibrateKey.Bool(false)
	m := &channel.Measurement{AddCrosstalk: t.Get("add_crosstalk").Bool(false)}
	c, quiet, disturbed := r.capture(measuredKey, l, capture.Options{ToneGroup: group}), r.noiseCapture(quietKey, l, group), r.noiseCapture(disturbedKey, l, group)
	warnOfStranger(quietKey, c, quiet)
	warnOfStranger(disturbedKey, cmp.Or(quiet, c), disturbed)
	c = withNoiseOf(c, quiet)
	if c == nil && (calibrate || figuresKey.Given()) {
		c = noFigures(l.profile)
	}
	if c != nil {
		readFigures(figuresKey, c)
	}
	switch {
	case r.log.Count() > before:
	case disturbed != nil && (c == nil || c.QLN == nil && c.SNR == nil):
		disturbedKey.Errorf("needs a quiet capture to compare with; add quiet_file, or QLN or SNR to measured_file")
	case isSummary(c) && calibrate && d.tabulated:
		calibrateKey.Errorf("needs a capture beside system.gains_file; add measured_file")
	case c != nil && c.Hlog != nil && d.tabulated:
		measuredKey.Errorf("has Hlog, but system.gains_file gives the gains; keep one of the two")
	case c != nil && c.QLN == nil && c.SNR != nil && d.tabulated:
		measuredKey.Errorf("has SNR but no QLN, and cannot stand beside system.gains_file; keep one of the two")
	case l.Loop == nil && !d.tabulated && (c == nil || c.Hlog == nil && c.SNR == nil) && !(isSummary(c) && calibrate) && !t.Get("attenuation_db").Given():
		t.Get("length_m").Errorf("missing; write, say, length_m = 600, or give attenuation_db, sections, or a measured_file with Hlog or SNR")
	case calibrate:
		r.adoptFigures(l, c, d)
	}
	if c == nil || r.log.Count() > before {
		return
	}
	if isSummary(c) {
		l.measured = &MeasuredLine{Capture: c, Calibrated: calibrate, Summary: true}
		if calibrate {
			l.Measured, l.Calibrated = m, true
			l.runAsCaptured(d)
			r.fitSummary(l, d)
		}
		return
	}
	fromSNR := c.SNR != nil && (calibrate || c.QLN == nil || c.Hlog == nil && l.Loop == nil && !d.tabulated)
	l.Measured, l.Calibrated = m, calibrate
	fileKey := cmp.Or(given(measuredKey), &quietKey)
	overruled := !fromSNR && r.overrulesQLN(l, c, fileKey, d)
	fromSNR = fromSNR || overruled
	l.measured = &MeasuredLine{Capture: c, FromSNR: fromSNR, Calibrated: calibrate}
	m.Hlog, m.QLN = c.Hlog, c.QLN
	usable := r.usableTones(l, fileKey)
	if usable == nil {
		return
	}
	r.fitLoop(l)
	if fromSNR || calibrate {
		l.runAsCaptured(d)
	}
	if fromSNR {
		r.noiseFromSNR(l, usable)
	}
	if calibrate {
		r.calibrate(l, usable, d)
	}
	r.assumeNoise(l, usable)
	if disturbed != nil {
		r.disturb(l, disturbed, usable, overruled)
	}
}

// runAsCaptured keeps the spectrum of a line whose noise is worked out from what its modem sent.
func (l *draft) runAsCaptured(d lineDefaults) {
	l.modem.flat = l.modem.flat || !l.modem.loadingGiven
	if l.SkipsBackoff = d.backoff != nil; l.SkipsBackoff {
		d.backoff.Warnf("is not applied to %q, since its capture shows the modem's own back-off already. It counts as sending its whole mask, so it may disturb the other lines less than is shown", l.Name)
	}
	if mask := cmp.Or(given(l.t.Get("mask")), given(d.spectrum.mask.key)); mask != nil && mask.IsList() {
		mask.Warnf("is taken as the mask under which %q was captured, so it does not change that line's rate; to ask about less power, use power_dbm, notches_khz or dpbo", l.Name)
	}
}

// given returns the key if it is given, and else nil.
func given(key config.Value) *config.Value {
	if !key.Given() {
		return nil
	}
	return &key
}

// noiseCapture reads a capture that is wanted for its noise.
func (r *reader) noiseCapture(key config.Value, l *draft, group int) *capture.Capture {
	c := r.capture(key, l, capture.Options{ToneGroup: group, NoiseAlone: true})
	if c != nil && c.QLN == nil && c.SNR == nil {
		key.Errorf("the file has no QLN or SNR; give it a qln_dbm_hz column, or capture one of them")
		return nil
	}
	return c
}

// withNoiseOf returns a capture whose noise is that of a quiet one. Either may be nil.
func withNoiseOf(c, quiet *capture.Capture) *capture.Capture {
	switch {
	case quiet == nil:
	case c == nil:
		c, quiet.Hlog = quiet, nil
	case quiet.QLN != nil:
		c.QLN = quiet.QLN
	default:
		c.QLN, c.SNR, c.Bits, c.Figures, c.Protection = nil, quiet.SNR, quiet.Bits, quiet.Figures, quiet.Protection
	}
	return c
}

// measures reports whether the capture has all that the line needs on a tone.
func (m *MeasuredLine) measures(tone int) bool {
	c := m.Capture
	if m.FromSNR {
		return bytone.Has(c.SNR, tone)
	}
	return (c.Hlog == nil || bytone.Has(c.Hlog, tone)) && (c.QLN == nil || bytone.Has(c.QLN, tone))
}

// capturedTones returns the tones that the modem used, whichever of them the scenario goes on to use. Without
// a band plan in the capture, they are taken to be the usable ones.
func (m *MeasuredLine) capturedTones(usable []int) []int {
	if m.Capture.Bands == nil {
		return usable
	}
	var tones []int
	for k := 1; k < max(len(m.Capture.Hlog), len(m.Capture.SNR)); k++ {
		if m.measures(k) {
			tones = append(tones, k)
		}
	}
	return tones
}

// strayShare is the share of a capture's tones that may lie outside the scenario's bands without a
// warning, and strayRun the longest run of them. Groups of tones and guard tones overhang the edges of bands.
const strayShare, strayRun = 0.02, 16

// usableTones returns the tones of the line's bands that are measured, and says how much of the capture they leave out.
func (r *reader) usableTones(l *draft, key *config.Value) []int {
	c, p := l.measured.Capture, l.profile
	opposite, _ := channel.ProfileByName(p.Name, 1-p.Direction)
	tones, others := p.Tones(), opposite.Tones()
	var usable, outside []int
	opposed, unusable, lowest := 0, 0, lowestTone(p)
	for k := range max(len(c.Hlog), len(c.QLN), len(c.SNR)) {
		_, inside := slices.BinarySearch(tones, k)
		_, other := slices.BinarySearch(others, k)
		switch {
		case !l.measured.measures(k):
		case inside:
			usable = append(usable, k)
		case k < lowest && c.Bands == nil:
			unusable++
		case other && c.Bands == nil && p.Family() != "gfast":
			opposed++
		default:
			outside = append(outside, k)
		}
	}
	if usable == nil {
		l.t.Errorf("no tone in the %v bands of %s was measured; check the profile and the direction", p.Direction, p.Name)
		return nil
	}
	r.assume("Line %q is measured on %d of the %d tones, and sends nothing on the others.", l.Name, len(usable), len(tones))
	if opposed > len(usable) && 2*len(usable) < len(tones) {
		key.Warnf("most of its measured tones lie in the %v bands, but it is read as %v; for the %[1]v, give --direction %[1]v, or the key direction", opposite.Direction, p.Direction)
	}
	if opposed > 0 {
		r.assume("Another %d of its measured tones lie in the %v bands, and are taken to belong to that direction.", opposed, opposite.Direction)
	}
	if unusable > 0 {
		r.assume("Another %d of its measured tones lie below tone %d, where %s sends nothing %v.", unusable, lowest, p.Name, p.Direction)
	}
	runs := bytone.Runs[capture.ToneRange](outside)
	switch long := slices.ContainsFunc(runs, func(b capture.ToneRange) bool { return b.Last-b.First >= strayRun }); {
	case long || float64(len(outside)) > strayShare*float64(len(usable)):
		key.Warnf("%d of its %d measured tones lie outside the scenario's bands, at %s kHz, and are not used, so the rate may be too low; check profile, us0 and bands_khz",
			len(outside), len(outside)+len(usable), bandList(importer.Bands(runs[:min(len(runs), 6)], p.SpacingHz)))
	case outside != nil:
		r.assume("Another %d of its measured tones lie just outside the bands, and are not used.", len(outside))
	}
	return usable
}

// lowestTone returns the first tone that any band plan gives to a profile's direction.
func lowestTone(p channel.Profile) int {
	widest, _ := channel.ProfileByName(p.Name, p.Direction)
	if withUS0, err := widest.WithUS0("a"); err == nil {
		widest = withUS0
	}
	return int(math.Ceil(widest.Bands[0].Low / p.SpacingHz))
}

// fitLoop gives a line that has Hlog but no length the loop that explains its Hlog.
func (r *reader) fitLoop(l *draft) {
	if l.Loop != nil || l.Measured.Hlog == nil {
		return
	}
	cable, _ := channel.CableByName(l.cable)
	l.Loop = l.Measured.FitLoop(cable, l.profile).Loop
	var taps []string
	for _, s := range l.Loop {
		if s.Tap {
			taps = append(taps, fmt.Sprintf(" with a bridged tap of %.0f m", s.Length))
		}
	}
	r.assume("Line %q counts as %.0f m of %s%s, the best fit to its Hlog. That does not change a measured gain.", l.Name, l.Loop.Length(), l.cable, strings.Join(taps, " and"))
}

// assumeNoise says what the line's noise holds.
func (r *reader) assumeNoise(l *draft, usable []int) {
	c, m, source := l.measured.Capture, l.Measured, "QLN"
	if l.measured.FromSNR {
		source = "noise"
	}
	if l.measured.Calibrated && l.measured.FromSNR {
		if x := findMismatch(c, l.profile); x != nil {
			r.assume("The QLN of %q is not used, and %v.", l.Name, x)
		}
	}
	if c.Bits != nil {
		r.assume("On its measured tones the modem itself loaded %g bits per symbol.", bytone.Sum(c.Bits, usable))
	}
	switch {
	case m.QLN == nil:
		r.assume("Line %q has no QLN or SNR, so it gets the background noise and modelled crosstalk. A real line's noise is often far higher.", l.Name)
	case m.AddCrosstalk:
		r.assume("The %s of %q is taken to hold no crosstalk from this binder's lines, so modelled crosstalk is added to it.", source, l.Name)
	default:
		r.assume("The %s of %q already holds its neighbours' crosstalk, so none is added, and it does not notice them adapt. A step in noise scales all of its %[1]s.", source, l.Name)
	}
}
