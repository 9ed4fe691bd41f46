package scenarios

import (
	"math"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/framing"
	"dslsim/scenarios/capture"
	"dslsim/scenarios/internal/bytone"
	"dslsim/scenarios/internal/calibration"
	"dslsim/scenarios/internal/importer"
)

// readFigures puts the figures of the line's modem table in place of the capture's.
func readFigures(key config.Value, c *capture.Capture) {
	const leastMbps = 1e-3
	t, f := key.Table(), c.Figures
	defer t.Done()
	own := readProtection(t.Get)
	if c.Protection.Kind != framing.Unstated {
		own = own.over(protectionKeys{Protection: c.Protection})
	}
	for _, name := range protectionNames {
		if !own.Kind.Uses(name) {
			warnIdle(t.Get(name), "the modem has no protection that uses it")
		}
	}
	c.Protection = own.Protection
	c.Figures = capture.Figures{
		NetMbps:        t.Get("rate_mbps").Number(f.NetMbps, leastMbps, fastestMbps),
		AttainableMbps: t.Get("attainable_mbps").Number(f.AttainableMbps, 0, fastestMbps),
		MarginDB:       t.Get("margin_db").Number(f.MarginDB, -100, 100),
		PowerDBm:       power(t.Get("power_dbm"), f.PowerDBm),
	}
}

// adoptFigures gives a line that is to be calibrated the capture's rate, margin, power and bands, where the scenario leaves them open.
// The modem's margin goes with its rate: a target of the scenario's own is judged at the scenario's margin.
func (r *reader) adoptFigures(l *draft, c *capture.Capture, d lineDefaults) {
	t, p := l.t, l.profile
	switch {
	case isSummary(c) && (!(c.NetMbps > 0) || math.IsNaN(c.MarginDB)):
		t.Get("calibrate").Errorf("needs the modem's net rate and SNR margin; add them as modem = { rate_mbps = 27, margin_db = 6 }, or give a capture as measured_file")
	case !(c.NetMbps > 0) || math.IsNaN(c.MarginDB):
		t.Get("calibrate").Errorf("needs the modem's net rate and SNR margin, and the capture lacks one or both; add them as modem = { rate_mbps = 27, margin_db = 6 }. %s", c.Advice)
	case !isSummary(c) && !importer.CanCalibrate(c):
		t.Get("calibrate").Errorf("needs the SNR of each tone, or both Hlog and QLN. %s", c.Advice)
	case t.Get("efficiency").Given() && c.Bits != nil:
		t.Get("efficiency").Errorf("is fitted when calibrate = true and the capture has bits; remove one of the two keys")
	case t.Get("max_margin_db").Given() && !math.IsInf(l.modem.maxMarginDB, 1):
		t.Get("max_margin_db").Errorf("cannot stand beside calibrate = true, since the capture shows the line as it has trained already")
	}
	l.modem.maxMarginDB = math.Inf(1)
	if math.IsNaN(l.target) {
		l.target, l.modemsTarget = c.NetMbps, true
		if !d.marginGiven {
			p.MarginDB = c.MarginDB
		}
	}
	if !t.Get("power_dbm").Given() && !d.powerGiven && !math.IsNaN(c.PowerDBm) {
		l.PowerDBm = c.PowerDBm
	}
	ownBands := t.Get("bands_khz").Given() || t.Get("band_plan").Given() || d.spectrum.bands.given()
	if c.Bands != nil && !ownBands {
		p.Bands = importer.Bands(c.Bands, p.SpacingHz)
	}
	l.adopt(p)
}

// asCaptured returns the line as its modem ran it. That does not depend on its own power_dbm, so that a change of that key changes the SNR.
func (l *draft) asCaptured(usable []int) calibration.Line {
	return calibration.Line{Profile: l.profile, Tones: l.measured.capturedTones(usable), Hlog: l.Measured.Hlog, Loop: l.Loop, PowerDBm: l.measured.Capture.PowerDBm}
}

// noiseFromSNR works out the noise that gives the capture's SNR. Only its ratio to the gain is known, so a line without Hlog or a length gets a guessed one.
func (r *reader) noiseFromSNR(l *draft, usable []int) {
	c, m, p := l.measured.Capture, l.Measured, l.profile
	_, powerDBm := l.asCaptured(usable).Sent()
	r.assume("The noise of %q is worked out from its SNR, as if the modem sent its mask under one level ceiling, within %.4g dBm. Its rate and margins do not depend on that; its levels in dBm/Hz do.", l.Name, powerDBm)
	if l.Loop == nil {
		cable, _ := channel.CableByName(l.cable)
		l.Loop = channel.Loop{{Cable: cable, Length: l.asCaptured(usable).GuessLength(c.SNR, cable, shortestLoop, longestLoop)}}
		r.assume("The capture has no Hlog, so the length of %q is a guess: %.0f m of %s, at which its quietest tones would have a background noise of %g dBm/Hz. A noisier line is shorter. "+
			"Only its crosstalk into other lines and its levels in dBm depend on this; give length_m if you know it.", l.Name, l.Loop.Length(), l.cable, p.NoiseDBmHz)
	}
	m.Hlog, m.QLN = l.asCaptured(usable).Noise(c.SNR)
	if c.Hlog == nil {
		m.Hlog = nil
	}
}

// calibrate fits the line's coding gain to the modem's bits, and its efficiency to the modem's net rate.
func (r *reader) calibrate(l *draft, usable []int, d lineDefaults) {
	c, p, key, line := l.measured.Capture, l.profile, l.t.Get("calibrate"), l.asCaptured(usable)
	figures, evidence := calibration.Figures{NetMbps: c.NetMbps, MarginDB: c.MarginDB, Bits: bytone.Sum(c.Bits, line.Tones)}, "its bits and its net rate"
	if c.Bits == nil {
		figures.Bits, evidence = math.NaN(), "its net rate alone, since the capture has no bits"
	}
	if l.modem.efficiencyGiven {
		figures.Efficiency = l.modem.efficiency
	}
	fit, found := line.Fit(l.Measured.QLN, figures)
	if fit.Bits > figures.Bits {
		key.Warnf("the modem's %g Mbit/s need %.0f bits per symbol, but only %g are on the measured tones, so the gap is fitted to the rate; are the tables whole, and from one session?", c.NetMbps, fit.Bits, figures.Bits)
	}
	if !found {
		key.Errorf("no gap lets the %d measured tones carry %.0f bits per symbol; check the profile, the bit cap and the modem's rate", len(line.Tones), fit.Bits)
		return
	}
	p.CodingGainDB, l.modem.efficiency = fit.CodingGainDB, fit.Efficiency
	l.adopt(p)
	if !fit.Plausible() {
		key.Warnf("the fit is implausible, with a coding gain of %.1f dB and an efficiency of %.2f; are the tables and the figures from one session, and for this direction?", p.CodingGainDB, l.modem.efficiency)
	}
	r.assume("Line %q is calibrated to the modem's %g Mbit/s at %g dB of SNR margin. A coding gain of %.2f dB and an efficiency of %.3f are fitted to %s, in place of the system's.",
		l.Name, c.NetMbps, c.MarginDB, p.CodingGainDB, l.modem.efficiency, evidence)
	r.assume("Its %s.", describeGap(p))
	r.assumeMargin(l, d)
}

// assumeMargin says at which margin a calibrated line is judged.
func (r *reader) assumeMargin(l *draft, d lineDefaults) {
	switch {
	case d.marginGiven:
	case l.t.Get(r.TargetKey).Given():
		r.assume("Its target of %g Mbit/s is judged at the usual margin of %g dB. Set system.margin_db to demand another.", l.target, l.profile.MarginDB)
	default:
		r.assume("Its margin_db is the modem's own, so its rate at λ = 0 is the rate that it runs at. Set system.margin_db to see what it would train at with another margin.")
	}
}
