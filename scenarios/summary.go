package scenarios

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/framing"
	"dslsim/scenarios/capture"
	"dslsim/scenarios/internal/calibration"
)

// A summary is a modem's figures without any table by tone. Its line's noise has an assumed shape, and a fitted level.

const (
	// fullestShare is the most of the bit cap that an assumed efficiency may leave a line to fill. With every tone at the cap, no noise would be the one that fits.
	fullestShare = 0.98
	// us0Share is the share of a typical line's bits above which US0 is taken to be in use.
	us0Share = 0.1
	// A fit is implausible if it beats a line without crosstalk under quietestDBmHz, or lies over noisiestDB above the typical noise.
	quietestDBmHz, noisiestDB = -150, 45
)

// noFigures returns a capture that holds nothing.
func noFigures(p channel.Profile) *capture.Capture {
	nan := math.NaN()
	return &capture.Capture{Direction: p.Direction, Profile: p.Name, Figures: capture.Figures{NetMbps: nan, AttainableMbps: nan, MarginDB: nan, PowerDBm: nan}}
}

func isSummary(c *capture.Capture) bool {
	return c != nil && c.Hlog == nil && c.QLN == nil && c.SNR == nil
}

// typicalSurroundings returns the noise of the typical preset around a line of a profile.
func typicalSurroundings(p channel.Profile) calibration.Surroundings {
	const fsanExponent = 0.6
	typical := typicalOf(p.Family())
	usual, _ := channel.ProfileByName(p.Name, p.Direction)
	return calibration.Surroundings{
		NoiseDBmHz: cmp.Or(typical.noiseDBmHz, usual.NoiseDBmHz),
		FEXT:       channel.FEXTANSI * channel.FromDB(typical.fextOffsetDB) * math.Pow(float64(typical.neighbours), fsanExponent),
	}
}

// asSummarised returns the line as its modem ran it, on all the tones of its bands.
func (l *draft) asSummarised() calibration.Line {
	return calibration.Line{Profile: l.profile, Tones: l.profile.Tones(), Loop: l.Loop, PowerDBm: l.measured.Capture.PowerDBm}
}

// fitSummary gives a line the typical noise, at the level that leaves it its modem's rate and margin. The attainable rate is not used.
func (r *reader) fitSummary(l *draft, d lineDefaults) {
	c, key, p := l.measured.Capture, l.t.Get("calibrate"), l.profile
	usual, _ := channel.ProfileByName(p.Name, p.Direction)
	p.GapDB, p.CodingGainDB = usual.GapDB, usual.CodingGainDB // another gap would only shift the fitted noise
	if l.adopt(p); p.Tones() == nil {
		return // its bands have been refused
	}
	if slices.ContainsFunc(r.options.Set, func(s Setting) bool { return strings.HasSuffix(s.Key, ".profile") }) {
		r.noteOnce(r.path + ": a line's noise is fitted to its modem's figures under the profile that is set, so this is right only if the modem runs that profile now; it does not show what an upgrade would give")
	}
	around, needed := typicalSurroundings(p), c.NetMbps*1e6/p.SymbolRate
	efficiency, protection, source := l.summaryEfficiency(d)
	guessed, cable := l.Loop == nil, l.cable
	guess := func() {
		if wire, _ := channel.CableByName(cable); guessed {
			l.Loop = channel.Loop{{Cable: wire, Length: l.asSummarised().Reach(around, c.MarginDB, needed/efficiency, wire, shortestLoop, longestLoop)}}
		}
	}
	if guess(); r.addUS0(l, around, d) {
		guess()
	}
	if guessed {
		r.assume("The length of %q is a guess: %.0f m of %s, at which a typical line would have its rate and margin. A noisier line is shorter; give attenuation_db or length_m if you know one.", l.Name, l.Loop.Length(), cable)
	}

	line := l.asSummarised()
	assumed := line.Under(around, c.MarginDB)
	// The trellis code's share depends on the loading, and that on the efficiency.
	const rehearsals = 3
	for n := 0; protection.Kind != framing.Unstated && n < rehearsals; n++ {
		offset, _ := assumed.Offset(needed / efficiency)
		system := framing.SystemOf(p.Name)
		efficiency = loadOf(assumed.ToneBits(offset)).bearerShare() * framing.Line{System: system}.Share(system.Complete(system.Clamp(protection)))
	}
	most := cmp.Or(p.BitCap, math.Inf(1)) * float64(len(line.Tones))
	if least := needed / (fullestShare * most); least > efficiency && !l.modem.efficiencyGiven {
		efficiency, source = min(1, least), "the least that lets its tones carry the rate under the bit cap"
	}
	offset, found := assumed.Offset(needed / efficiency)
	if !found {
		key.Errorf("no noise lets %.0f m of %s %v carry %g Mbit/s at an efficiency of %.3g; check the profile, its bands and the attenuation, and that the rate is in Mbit/s and for this direction",
			l.Loop.Length(), p.Name, p.Direction, c.NetMbps, efficiency)
		return
	}
	l.Measured.QLN, l.modem.efficiency = assumed.Noise(offset), efficiency
	if quietest := line.Under(calibration.Surroundings{NoiseDBmHz: quietestDBmHz}, c.MarginDB); quietest.Bits(0) < needed/efficiency {
		key.Warnf("the fit is implausible: %g Mbit/s at %g dB of margin is more than %.0f m of %s carry without any crosstalk; check the profile and the attenuation or length, and that the figures are for this direction",
			c.NetMbps, c.MarginDB, l.Loop.Length(), cable)
	} else if offset > noisiestDB {
		key.Warnf("the fit is implausible, with a noise %.0f dB above a typical line's; unless the line has a bad fault, check the profile, and that the figures are for this direction", offset)
	}
	_, powerDBm := line.Sent()
	r.assume("Line %q is calibrated to the modem's %g Mbit/s at %g dB of SNR margin, sending %.4g dBm. The shape of its noise is assumed: that of a typical line of its length, with its neighbours' crosstalk. "+
		"The level is fitted, at %+.1f dB from the typical one. Its efficiency is %.3f, %s.", l.Name, c.NetMbps, c.MarginDB, powerDBm, offset, efficiency, source)
	r.assumeMargin(l, d)
}

// summaryEfficiency returns the efficiency of a summary's line, and where it comes from.
// If that is a protection, it is returned too, and the efficiency is only a first guess.
func (l *draft) summaryEfficiency(d lineDefaults) (efficiency float64, from framing.Protection, source string) {
	typical, modems := typicalOf(l.profile.Family()).efficiency, l.measured.Capture.Protection
	switch {
	case modems.Kind != framing.Unstated && !l.t.Get("efficiency").Given():
		l.modem.efficiencyGiven = false
		return typical, modems, "from the modem's protection"
	case l.modem.efficiencyGiven:
		return l.modem.efficiency, from, "as given"
	case l.protection.stated():
		return typical, l.protection.Protection, "from its protection"
	}
	return typical, from, "the typical one"
}

// addUS0 gives a long upstream line the band US0, unless the scenario has chosen its bands. It reports whether it did.
func (r *reader) addUS0(l *draft, around calibration.Surroundings, d lineDefaults) bool {
	chosen := slices.ContainsFunc([]config.Value{l.t.Peek("us0"), l.t.Peek("bands_khz"), d.spectrum.us0.key, d.spectrum.bands.key}, config.Value.Given)
	p, err := l.profile.WithUS0("a")
	if chosen || err != nil || p.Direction != channel.Upstream || l.measured.Capture.Bands != nil || len(p.Bands) == len(l.profile.Bands) {
		return false
	}
	without, with := l.asSummarised(), l.asSummarised()
	with.Profile, with.Tones = p, p.Tones()
	margin := l.measured.Capture.MarginDB
	if without.Under(around, margin).Bits(0) > (1-us0Share)*with.Under(around, margin).Bits(0) {
		return false
	}
	l.adopt(p)
	r.assume("Line %q is long, so it is taken to use US0 of type A. Set us0 if it does not.", l.Name)
	return true
}
