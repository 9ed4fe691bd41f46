package diagnose

import (
	"cmp"
	"math"
	"slices"

	"dslsim/channel"
)

const (
	// surroundTones on each side of a peak give the level and the spread of the noise around it.
	// At least fewestAround of them must be measured, so that the edge of a band is no peak.
	surroundTones, fewestAround = 64, 12
	// widestTones is the most that a narrow peak spans at half its height.
	widestTones = 32
	// A peak stands leastHeightDB, and leastDeviations of the spread, above the noise on both sides.
	leastHeightDB, leastDeviations = 6, 5
	// clearHeightDB is enough whatever the spread nearby, which a strong carrier's own skirts widen.
	clearHeightDB = 18
	// skirtDB is the height at which a peak ends, and within which tones count as its top.
	skirtDB = 1
	// mostPeaks is how many peaks of a line are listed.
	mostPeaks = 12
	// deviationPerMedian is a normal variable's standard deviation over its median size.
	deviationPerMedian = 1.4826
)

// findPeaks returns the largest narrow peaks of noise in dB by tone number, and how many more there are.
func findPeaks(noise []float64, spacingHz float64) (peaks []Peak, smaller int) {
	var tops []int
	for k := 1; k < len(noise)-1; k++ {
		if !math.IsNaN(noise[k]) && !(noise[k-1] >= noise[k]) && !(noise[k+1] > noise[k]) {
			tops = append(tops, k)
		}
	}
	slices.SortStableFunc(tops, func(a, b int) int { return cmp.Compare(noise[b], noise[a]) })
	least, taken := max(leastHeightDB, leastDeviations*scatter(noise)), make([]bool, len(noise))
	for _, top := range tops {
		if taken[top] {
			continue
		}
		p, ok := peakAt(noise, top, least, spacingHz)
		if !ok || slices.Contains(taken[p.first:p.last+1], true) {
			continue
		}
		for k := p.first; k <= p.last; k++ {
			taken[k] = true
		}
		peaks = append(peaks, p)
	}
	slices.SortStableFunc(peaks, largerFirst)
	smaller = max(0, len(peaks)-mostPeaks)
	peaks = peaks[:len(peaks)-smaller]
	slices.SortFunc(peaks, func(a, b Peak) int { return cmp.Compare(a.Hz, b.Hz) })
	return peaks, smaller
}

func largerFirst(a, b Peak) int { return cmp.Compare(b.areaDB, a.areaDB) }

// peakAt measures the peak whose top is at a tone, if it is one.
func peakAt(noise []float64, top int, leastDB, spacingHz float64) (Peak, bool) {
	// The higher side counts, so that a step is no peak. A slope widens the
	// spread, so that the sharp end of a trough of power back-off is none either.
	base, spread := math.Inf(-1), 0.0
	for _, side := range [][]float64{noise[max(0, top-surroundTones):top], noise[top+1 : min(len(noise), top+1+surroundTones)]} {
		around := slices.DeleteFunc(slices.Clone(side), math.IsNaN)
		if len(around) < fewestAround || noise[top]-slices.Min(around) < leastDB {
			return Peak{}, false
		}
		level := median(around)
		for n := range around {
			around[n] = math.Abs(around[n] - level)
		}
		base, spread = max(base, level), max(spread, deviationPerMedian*median(around))
	}
	height := noise[top] - base
	low, high := above(noise, top, base+height/2)
	if height < max(leastDB, min(clearHeightDB, leastDeviations*spread)) || high-low+1 > widestTones {
		return Peak{}, false
	}
	p := Peak{HeightDB: height, WidthHz: float64(high-low+1) * spacingHz, DBmHz: noise[top], CostMbps: math.NaN()}
	low, high = above(noise, top, noise[top]-skirtDB)
	p.Hz = float64(low+high) / 2 * spacingHz
	p.Radio = radioBand(p.Hz)
	p.first, p.last = above(noise, top, base+skirtDB)
	for _, level := range noise[p.first : p.last+1] {
		if level > base {
			p.areaDB += level - base
		}
	}
	return p, true
}

// above returns the stretch around a tone in which the noise stays over a level.
// It passes over unmeasured tones, since a strong carrier can leave its own tones without an SNR.
func above(noise []float64, top int, level float64) (first, last int) {
	reach := func(step int) int {
		end := top
		for n := 1; n <= surroundTones; n++ {
			k := top + n*step
			if k < 0 || k >= len(noise) || noise[k] <= level {
				break
			}
			if !math.IsNaN(noise[k]) {
				end = k
			}
		}
		return end
	}
	return reach(-1), reach(1)
}

// scatter estimates the standard deviation of the measurement over the whole spectrum.
func scatter(noise []float64) float64 {
	const apart = 16 // tones so far apart are never in one group
	var changes []float64
	for k := apart; k < len(noise); k++ {
		if change := math.Abs(noise[k] - noise[k-apart]); !math.IsNaN(change) {
			changes = append(changes, change)
		}
	}
	if changes == nil {
		return 0
	}
	return deviationPerMedian * median(changes) / math.Sqrt2
}

// median sorts the values in place.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

var radioBands = []struct {
	name  string
	bands []channel.Band
}{
	{"long-wave broadcast", []channel.Band{{Low: 148.5e3, High: 283.5e3}}},
	{"AM broadcast", []channel.Band{{Low: 526.5e3, High: 1705e3}}},
	{"amateur radio", channel.AmateurBands()},
	{"FM broadcast", []channel.Band{{Low: 87.5e6, High: 108e6}}},
}

func radioBand(hz float64) string {
	for _, use := range radioBands {
		if slices.ContainsFunc(use.bands, func(b channel.Band) bool { return b.Low <= hz && hz <= b.High }) {
			return use.name
		}
	}
	return ""
}
