// Package bytone reads a capture's tables, which are indexed by tone and hold NaN where nothing was measured.
package bytone

import (
	"math"

	"dslsim/channel"
	"dslsim/scenarios/capture"
)

// Has reports whether a tone has a value.
func Has(values []float64, tone int) bool { return tone < len(values) && !math.IsNaN(values[tone]) }

// Sum adds up the values that the tones have.
func Sum(values []float64, tones []int) (sum float64) {
	for _, k := range tones {
		if Has(values, k) {
			sum += values[k]
		}
	}
	return sum
}

// At returns a tone's value, or NaN.
func At(values []float64, tone int) float64 {
	if tone >= len(values) {
		return math.NaN()
	}
	return values[tone]
}

// Bands returns the frequencies of ranges of tones.
func Bands(ranges []capture.ToneRange, spacingHz float64) []channel.Band {
	var bands []channel.Band
	for _, b := range ranges {
		bands = append(bands, channel.Band{Low: float64(b.First) * spacingHz, High: float64(b.Last) * spacingHz})
	}
	return bands
}
