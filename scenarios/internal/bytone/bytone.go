// Package bytone reads a capture's tables, which are indexed by tone and hold NaN where nothing was measured.
package bytone

import (
	"math"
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

// Runs joins rising tones into runs.
func Runs[Run ~struct{ First, Last int }](tones []int) (runs []Run) {
	first := 0
	for n, k := range tones {
		if n+1 == len(tones) || tones[n+1] != k+1 {
			runs, first = append(runs, Run{tones[first], k}), n+1
		}
	}
	return runs
}
