package scenarios

import (
	"cmp"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/numeric/root"
	"dslsim/scenarios/capture"
)

// readFigures returns a capture's figures, with those of the line's modem table in their place.
func readFigures(key config.Value, f capture.Figures) capture.Figures {
	const leastMbps = 1e-3
	t := key.Table()
	defer t.Done()
	return capture.Figures{
		NetMbps:        t.Get("rate_mbps").Number(f.NetMbps, leastMbps, fastestMbps),
		AttainableMbps: t.Get("attainable_mbps").Number(f.AttainableMbps, 0, fastestMbps),
		MarginDB:       t.Get("margin_db").Number(f.MarginDB, -100, 100),
		PowerDBm:       power(t.Get("power_dbm"), f.PowerDBm),
	}
}

// canCalibrate reports whether a capture holds the figures to fit to, and the noise to fit from.
func canCalibrate(c *capture.Capture) bool {
	return c.NetMbps > 0 && !math.IsNaN(c.MarginDB) && (c.SNR != nil || c.Hlog != nil && c.QLN != nil)
}

// adoptFigures gives a line that is to be calibrated the capture's rate, margin, power and bands, where the scenario leaves them open.
// The modem's margin goes with its rate: a target of the scenario's own is judged at the scenario's margin.
func (r *reader) adoptFigures(l *draft, c *capture.Capture, d lineDefaults) {
	t, p := l.t, l.profile
	switch {
	case !(c.NetMbps > 0) || math.IsNaN(c.MarginDB):
		t.Get("calibrate").Errorf("needs the modem's net rate and SNR margin, and the capture lacks one or both; add them as modem = { rate_mbps = 27, margin_db = 6 }. %s", c.Advice)
	case !canCalibrate(c):
		t.Get("calibrate").Errorf("needs the SNR of each tone, or both Hlog and QLN. %s", c.Advice)
	case t.Get("efficiency").Given() && c.Bits != nil:
		t.Get("efficiency").Errorf("is fitted when calibrate = true and the capture has bits; remove one of the two keys")
	case t.Get("max_margin_db").Given() && !math.IsInf(l.modem.maxMarginDB, 1):
		t.Get("max_margin_db").Errorf("cannot stand beside calibrate = true, since the capture shows the line as it has trained already")
	}
	l.modem.maxMarginDB = math.Inf(1)
	if math.IsNaN(l.target) {
		l.target = c.NetMbps
		if !d.marginGiven {
			p.MarginDB = c.MarginDB
		}
	}
	if !t.Get("power_dbm").Given() && !d.powerGiven && !math.IsNaN(c.PowerDBm) {
		l.PowerDBm = c.PowerDBm
	}
	ownBands := t.Get("bands_khz").Given() || t.Get("band_plan").Given() || d.spectrum.bands.given()
	if c.Bands != nil && !ownBands {
		p.Bands = bandsOf(c.Bands, p.SpacingHz)
	}
	l.adopt(p)
}

// sentLevels returns, by tone, the PSD in dBm/Hz at which the capture is taken to have been made: the mask on the
// measured tones, under the level ceiling that spends the modem's power, or else the profile's. It does not depend on the line's
// own power_dbm, so that a change of that key changes the SNR.
func sentLevels(c *capture.Capture, p channel.Profile, usable []int) (levels []float64, powerDBm float64) {
	powerDBm = c.PowerDBm
	if math.IsNaN(powerDBm) {
		defaults, _ := channel.ProfileByName(p.Name, p.Direction)
		powerDBm = defaults.PowerDBm
	}
	masks := make([]float64, len(usable))
	for n, k := range usable {
		masks[n] = channel.FromDB(p.Mask.Level(float64(k) * p.SpacingHz))
	}
	ceiling := channel.FlatCeiling(masks, channel.FromDB(powerDBm)/p.SpacingHz)
	levels = slices.Repeat([]float64{math.NaN()}, usable[len(usable)-1]+1)
	for n, k := range usable {
		levels[k] = channel.ToDB(min(masks[n], ceiling))
	}
	return levels, powerDBm
}

// quietestShare is the share of a line's tones that are taken to have no more than the background noise, in guessing its length from SNR.
const quietestShare = 0.05

// noiseFromSNR works out the noise that gives the capture's SNR. Only its ratio to the gain is known, so a line without Hlog or a length gets a guessed one.
func (r *reader) noiseFromSNR(l *draft, usable []int) {
	c, m, p := l.measured.Capture, l.Measured, l.profile
	sent, powerDBm := sentLevels(c, p, usable)
	noiseOn := func(loop channel.Loop) (gain, noise []float64) {
		gain, noise = slices.Clone(sent), slices.Clone(sent)
		for _, k := range usable {
			gain[k] = at(c.Hlog, k)
			if math.IsNaN(gain[k]) {
				gain[k] = channel.ToDB(loop.Gain(float64(k) * p.SpacingHz))
			}
			noise[k] = sent[k] + gain[k] - c.SNR[k]
		}
		return gain, noise
	}
	r.assume("The noise of %q is worked out from its SNR, as if the modem sent its mask under one level ceiling, within %.4g dBm. Its rate and margins do not depend on that; its levels in dBm/Hz do.", l.Name, powerDBm)
	if l.Loop == nil {
		const firstStep, tolerance = 500, 1 // metres
		cable, _ := channel.CableByName(l.cable)
		length, _ := root.Rising(func(length float64) float64 {
			_, noise := noiseOn(channel.Loop{{Cable: cable, Length: length}})
			noise = slices.Sorted(slices.Values(slices.DeleteFunc(noise, math.IsNaN)))
			return p.NoiseDBmHz - noise[int(quietestShare*float64(len(noise)))]
		}, firstStep, firstStep, shortestLoop, longestLoop, tolerance)
		l.Loop = channel.Loop{{Cable: cable, Length: math.Round(length.X())}}
		r.assume("The capture has no Hlog, so the length of %q is a guess: %.0f m of %s, at which its quietest tones would have a background noise of %g dBm/Hz. A noisier line is shorter. "+
			"Only its crosstalk into other lines and its levels in dBm depend on this; give length_m if you know it.", l.Name, l.Loop.Length(), l.cable, p.NoiseDBmHz)
	}
	m.Hlog, m.QLN = noiseOn(l.Loop)
	if c.Hlog == nil {
		m.Hlog = nil
	}
}

const (
	// usualEfficiency is that of a calibrated line whose capture has no bits. The two real modems compared have 0.76 to 0.82.
	usualEfficiency = 0.8
	// A fit outside these ranges suggests that the capture's parts do not belong together.
	leastUsualEfficiency            = 0.5
	leastCodingGain, mostCodingGain = -3, 9
	// fitSpare keeps a calibrated line's rate just above the modem's, whatever the rounding.
	fitSpare = 1 + 1e-10
)

// calibrate fits the line's coding gain to the modem's bits, and its efficiency to the modem's net rate.
func (r *reader) calibrate(l *draft, usable []int, d lineDefaults) {
	c, m, p, key := l.measured.Capture, l.Measured, l.profile, l.t.Get("calibrate")
	sent, _ := sentLevels(c, p, usable)
	var ratios []float64
	for _, k := range usable {
		gain := at(m.Hlog, k)
		if m.Hlog == nil {
			gain = channel.ToDB(l.Loop.Gain(float64(k) * p.SpacingHz))
		}
		ratios = append(ratios, channel.FromDB(sent[k]+gain-m.QLN[k]-p.GapDB-c.MarginDB))
	}
	needed := c.NetMbps * 1e6 / p.SymbolRate // bits per symbol, if none were overhead
	bits, evidence := sumOn(c.Bits, usable), "its bits and its net rate"
	switch {
	case c.Bits == nil:
		l.modem.efficiency = cmp.Or(l.modem.givenEfficiency(), usualEfficiency)
		bits, evidence = needed/l.modem.efficiency, "its net rate alone, since the capture has no bits"
	case bits < needed:
		key.Warnf("the modem's %g Mbit/s need %.0f bits per symbol, but only %g are on the measured tones, so the gap is fitted to the rate; are the tables whole, and from one session?", c.NetMbps, needed, bits)
		bits, l.modem.efficiency = needed, 1
	default:
		l.modem.efficiency = needed / bits
	}
	const searchDB, toleranceDB = 100, 1e-12
	capped := channel.Model{BitCap: p.BitCap}
	gain, found := root.Rising(func(db float64) float64 { return capped.RatioBits(ratios, channel.FromDB(db)) - fitSpare*bits }, p.CodingGainDB, 1, -searchDB, searchDB, toleranceDB)
	if !found {
		key.Errorf("no gap lets the %d measured tones carry %.0f bits per symbol; check the profile, the bit cap and the modem's rate", len(usable), bits)
		return
	}
	p.CodingGainDB = gain.Other.X
	l.adopt(p)
	if p.CodingGainDB < leastCodingGain || p.CodingGainDB > mostCodingGain || l.modem.efficiency < leastUsualEfficiency {
		key.Warnf("the fit is implausible, with a coding gain of %.1f dB and an efficiency of %.2f; are the tables and the figures from one session, and for this direction?", p.CodingGainDB, l.modem.efficiency)
	}
	r.assume("Line %q is calibrated to the modem's %g Mbit/s at %g dB of SNR margin. A coding gain of %.2f dB and an efficiency of %.3f are fitted to %s, in place of the system's.",
		l.Name, c.NetMbps, c.MarginDB, p.CodingGainDB, l.modem.efficiency, evidence)
	r.assume("Its %s.", describeGap(p))
	switch {
	case d.marginGiven:
	case l.t.Get("target_mbps").Given():
		r.assume("Its target of %g Mbit/s is judged at the usual margin of %g dB. Set system.margin_db to demand another.", l.target, p.MarginDB)
	default:
		r.assume("Its margin_db is the modem's own, so its rate at λ = 0 is the rate that it runs at. Set system.margin_db to see what it would train at with another margin.")
	}
}

// givenEfficiency returns the efficiency if the scenario gives one, and else 0.
func (k modemKeys) givenEfficiency() float64 {
	if !k.efficiencyGiven {
		return 0
	}
	return k.efficiency
}
