package calibration

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/root"
)

// Surroundings give a line its noise: a background, and the far-end crosstalk of neighbours that are like the line.
type Surroundings struct {
	NoiseDBmHz float64
	// FEXT is the coupling constant of all the neighbours together.
	FEXT float64
}

// An Assumed is a line under a noise whose shape is assumed, and whose level is open. An offset raises all of that noise, in dB.
type Assumed struct {
	line   Line
	noise  []float64 // in dBm/Hz, on each of the line's Tones
	ratios []float64 // its SNR over its gap, at the modem's margin
}

// Under returns the line in some surroundings, as it loads at a margin.
func (l Line) Under(s Surroundings, marginDB float64) Assumed {
	a, p := Assumed{line: l}, l.Profile
	sent, _ := l.Sent()
	for _, k := range l.Tones {
		hz, received := float64(k)*p.SpacingHz, channel.FromDB(sent[k]+l.gain(k))
		noise := channel.FromDB(s.NoiseDBmHz) + received*s.FEXT*l.Loop.Length()*hz*hz
		a.noise, a.ratios = append(a.noise, channel.ToDB(noise)), append(a.ratios, received/noise/channel.FromDB(p.GapDB+marginDB-p.CodingGainDB))
	}
	return a
}

// Bits returns what the line carries per symbol.
func (a Assumed) Bits(offsetDB float64) float64 {
	return (&channel.Model{BitCap: a.line.Profile.BitCap}).RatioBits(a.ratios, channel.FromDB(-offsetDB))
}

// ToneBits returns the bits on each of the line's Tones.
func (a Assumed) ToneBits(offsetDB float64) []float64 {
	bits, capped := make([]float64, len(a.ratios)), channel.Model{BitCap: a.line.Profile.BitCap}
	for n := range bits {
		bits[n] = capped.RatioBits(a.ratios[n:n+1], channel.FromDB(-offsetDB))
	}
	return bits
}

// Offset returns the highest offset at which the line carries so many bits per symbol, and whether there is one.
func (a Assumed) Offset(bits float64) (db float64, found bool) {
	const searchDB, firstStepDB, toleranceDB = 150, 3, 1e-12
	fall, found := root.Rising(func(db float64) float64 { return a.Bits(-db) - fitSpare*bits }, 0, firstStepDB, -searchDB, searchDB, toleranceDB)
	return -fall.Other.X, found
}

// Noise returns the noise in dBm/Hz by tone, with NaN where the line has no tone.
func (a Assumed) Noise(offsetDB float64) []float64 {
	tones := a.line.Tones
	noise := slices.Repeat([]float64{math.NaN()}, tones[len(tones)-1]+1)
	for n, k := range tones {
		noise[k] = a.noise[n] + offsetDB
	}
	return noise
}

// Reach returns the whole metres of cable, within limits, at which the line carries so many bits per symbol in some surroundings.
func (l Line) Reach(s Surroundings, marginDB, bits float64, cable channel.Cable, shortest, longest float64) float64 {
	const firstStep, tolerance = 500, 0.5 // metres
	length, _ := root.Rising(func(metres float64) float64 {
		l.Loop = channel.Loop{{Cable: cable, Length: metres}}
		return bits - l.Under(s, marginDB).Bits(0)
	}, firstStep, firstStep, shortest, longest, tolerance)
	return math.Round(length.Other.X)
}
