// Package calibration fits a line to what its modem reports. It takes plain figures, and knows no files or keys.
package calibration

import (
	"cmp"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/root"
	"dslsim/scenarios/internal/bytone"
)

// A Line is a line as its modem ran it. Its tables, and those of its methods, are in dB and indexed by tone.
type Line struct {
	Profile channel.Profile
	Tones   []int // those that the modem used: rising, and at least one
	// The gain is Hlog, or the Loop's on a tone that has none.
	Hlog []float64
	Loop channel.Loop
	// PowerDBm is what the modem sent, or NaN for the usual power of its profile.
	PowerDBm float64
}

// Sent returns the PSD in dBm/Hz that the modem is taken to have sent: the mask, under the level ceiling that spends its power.
func (l Line) Sent() (levels []float64, powerDBm float64) {
	p, powerDBm := l.Profile, l.PowerDBm
	if math.IsNaN(powerDBm) {
		usual, _ := channel.ProfileByName(p.Name, p.Direction)
		powerDBm = usual.PowerDBm
	}
	masks := make([]float64, len(l.Tones))
	for n, k := range l.Tones {
		masks[n] = channel.FromDB(p.Mask.Level(float64(k) * p.SpacingHz))
	}
	ceiling := channel.FlatCeiling(masks, channel.FromDB(powerDBm)/p.SpacingHz)
	levels = slices.Repeat([]float64{math.NaN()}, l.Tones[len(l.Tones)-1]+1)
	for n, k := range l.Tones {
		levels[k] = channel.ToDB(min(masks[n], ceiling))
	}
	return levels, powerDBm
}

func (l Line) gain(tone int) float64 {
	if bytone.Has(l.Hlog, tone) {
		return l.Hlog[tone]
	}
	return channel.ToDB(l.Loop.Gain(float64(tone) * l.Profile.SpacingHz))
}

// Noise returns the line's gain, and the noise in dBm/Hz that gives it an SNR.
func (l Line) Noise(snr []float64) (gain, noise []float64) {
	sent, _ := l.Sent()
	gain, noise = slices.Clone(sent), slices.Clone(sent)
	for _, k := range l.Tones {
		gain[k] = l.gain(k)
		noise[k] = sent[k] + gain[k] - snr[k]
	}
	return gain, noise
}

// quietestShare is the share of a line's tones that are taken to have no more than the background noise.
const quietestShare = 0.05

// GuessLength returns the whole metres of cable, within limits, at which an SNR leaves the quietest tones with the profile's background noise.
func (l Line) GuessLength(snr []float64, cable channel.Cable, shortest, longest float64) float64 {
	const firstStep, tolerance = 500, 1 // metres
	length, _ := root.Rising(func(length float64) float64 {
		l.Loop = channel.Loop{{Cable: cable, Length: length}}
		_, noise := l.Noise(snr)
		noise = slices.Sorted(slices.Values(slices.DeleteFunc(noise, math.IsNaN)))
		return l.Profile.NoiseDBmHz - noise[int(quietestShare*float64(len(noise)))]
	}, firstStep, firstStep, shortest, longest, tolerance)
	return math.Round(length.X())
}

// Figures are what a modem says of its line as a whole.
type Figures struct {
	NetMbps, MarginDB float64
	// Bits is what it loaded per symbol on the line's tones, or NaN. Only then is Efficiency used: 0 stands for the usual one.
	Bits, Efficiency float64
}

// A Fit makes a line carry so many Bits per symbol, and so its modem's net rate, at the modem's margin.
type Fit struct {
	CodingGainDB, Efficiency, Bits float64
}

const (
	// usualEfficiency is that of a line whose bits are unknown. The two real modems compared have 0.76 to 0.82.
	usualEfficiency = 0.8
	// A fit outside these ranges suggests that the figures do not belong together.
	leastUsualEfficiency            = 0.5
	leastCodingGain, mostCodingGain = -3, 9
	// fitSpare keeps a calibrated line's rate just above the modem's, whatever the rounding.
	fitSpare = 1 + 1e-10
)

// Plausible reports whether a real modem could have the fit.
func (f Fit) Plausible() bool {
	return f.CodingGainDB >= leastCodingGain && f.CodingGainDB <= mostCodingGain && f.Efficiency >= leastUsualEfficiency
}

// Fit fits the coding gain to the modem's bits, and the efficiency to its net rate, under a noise in dBm/Hz. If the
// rate needs more bits than the modem states, they are raised. It reports whether any gap lets the line carry them.
func (l Line) Fit(noise []float64, f Figures) (fit Fit, found bool) {
	p := l.Profile
	needed := f.NetMbps * 1e6 / p.SymbolRate // bits per symbol, if none were overhead
	if math.IsNaN(f.Bits) {
		fit.Efficiency = cmp.Or(f.Efficiency, usualEfficiency)
		fit.Bits = needed / fit.Efficiency
	} else {
		fit.Bits = max(f.Bits, needed)
		fit.Efficiency = needed / fit.Bits
	}
	sent, _ := l.Sent()
	var ratios []float64
	for _, k := range l.Tones {
		ratios = append(ratios, channel.FromDB(sent[k]+l.gain(k)-noise[k]-p.GapDB-f.MarginDB))
	}
	const searchDB, toleranceDB = 100, 1e-12
	capped := channel.Model{BitCap: p.BitCap}
	gain, found := root.Rising(func(db float64) float64 { return capped.RatioBits(ratios, channel.FromDB(db)) - fitSpare*fit.Bits }, p.CodingGainDB, 1, -searchDB, searchDB, toleranceDB)
	fit.CodingGainDB = gain.Other.X
	return fit, found
}
