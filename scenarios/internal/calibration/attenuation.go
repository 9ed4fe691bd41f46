package calibration

import (
	"math"

	"dslsim/channel"
	"dslsim/internal/numeric/root"
)

// An Attenuation is −10·log₁₀ of the mean power gain over some frequencies.
type Attenuation struct {
	Hz []float64
	DB float64
}

// Of returns the attenuation of so many metres of a cable at the same frequencies.
func (a Attenuation) Of(cable channel.Cable, metres float64) float64 {
	loop, sum := channel.Loop{{Cable: cable, Length: metres}}, 0.0
	for _, hz := range a.Hz {
		sum += loop.Gain(hz)
	}
	return -channel.ToDB(sum / float64(len(a.Hz)))
}

// BandFrequencies returns the frequencies of a profile's tones, by band from the lowest.
func BandFrequencies(p channel.Profile) (bands [][]float64) {
	last := -1
	for _, k := range p.Tones() {
		if k != last+1 {
			bands = append(bands, nil)
		}
		bands[len(bands)-1], last = append(bands[len(bands)-1], float64(k)*p.SpacingHz), k
	}
	return bands
}

// HlogAttenuation returns the attenuation over those of a profile's tones that have Hlog. Its Hz is nil if none has.
func HlogAttenuation(p channel.Profile, hlog []float64) (a Attenuation) {
	sum := 0.0
	for _, k := range p.Tones() {
		if k < len(hlog) && !math.IsNaN(hlog[k]) {
			a.Hz, sum = append(a.Hz, float64(k)*p.SpacingHz), sum+channel.FromDB(hlog[k])
		}
	}
	a.DB = -channel.ToDB(sum / float64(len(a.Hz)))
	return a
}

// FitLength returns the metres of cable whose attenuations lie nearest to the given ones, by least squares in dB.
func FitLength(cable channel.Cable, given ...Attenuation) float64 {
	const shortest, longest, firstStep, tolerance, nudge = 0.1, 30_000, 500, 1e-4, 0.1 // metres
	length, _ := root.Rising(func(metres float64) (slope float64) {
		for _, a := range given {
			db, weight := a.Of(cable, metres), 1.0
			if len(given) > 1 {
				weight = a.Of(cable, metres+nudge) - db
			}
			slope += weight * (db - a.DB)
		}
		return slope
	}, firstStep, firstStep, shortest, longest, tolerance)
	return length.Other.X
}
