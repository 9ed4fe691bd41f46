package diff

import (
	"math"
	"slices"
)

// A Table is one quantity that two captures of a line both give by tone.
type Table struct {
	// Quantity is "noise" (QLN), "gain" (Hlog) or "SNR".
	Quantity string
	// Values are by tone number, in dB or dBm/Hz, with NaN where nothing was measured.
	Values [2][]float64
	// Bands are where it changed, from the lowest. Unpaired counts the tones that only the capture before has a value for, and those that only the one after has.
	Bands    []Band
	Unpaired [2]int
}

// A Band is a stretch of tones on which a quantity moved one way. Its changes are after less before.
type Band struct {
	LowHz, HighHz  float64
	MeanDB, MostDB float64
}

const (
	// leastDB is the least change that makes a band.
	leastDB = 1
	// groupTones share one reading in most captures.
	groupTones = 8
	// gapTones without that change, or without a value, do not end a band.
	gapTones = 2 * groupTones
	// significance is by how many standard errors a band's mean must pass leastDB.
	significance = 3.5
)

func tablesOf(sides [2]*Side) (tables []Table) {
	a, b := sides[0].Capture, sides[1].Capture
	if a == nil || b == nil {
		return nil
	}
	spacing := [2]float64{sides[0].Path.Model.SpacingHz, sides[1].Path.Model.SpacingHz}
	for _, t := range []Table{
		{Quantity: "noise", Values: [2][]float64{a.QLN, b.QLN}}, {Quantity: "gain", Values: [2][]float64{a.Hlog, b.Hlog}}, {Quantity: "SNR", Values: [2][]float64{a.SNR, b.SNR}},
	} {
		if t.Values[0] != nil && t.Values[1] != nil {
			t.findBands(spacing)
			tables = append(tables, t)
		}
	}
	return tables
}

// findBands compares the two at equal frequencies, on the finer of their grids.
func (t *Table) findBands(spacingHz [2]float64) {
	step := min(spacingHz[0], spacingHz[1])
	top := max(float64(len(t.Values[0]))*spacingHz[0], float64(len(t.Values[1]))*spacingHz[1])
	change := make([]float64, int(math.Round(top/step)))
	for k := range change {
		at := [2]float64{math.NaN(), math.NaN()}
		for n, values := range t.Values {
			if tone := int(math.Round(float64(k) * step / spacingHz[n])); tone < len(values) {
				at[n] = values[tone]
			}
		}
		change[k] = at[1] - at[0]
		for n := range at {
			if !math.IsNaN(at[n]) && math.IsNaN(at[1-n]) {
				t.Unpaired[n]++
			}
		}
	}
	scatter := scatterOf(change)
	for first := 0; first < len(change); first++ {
		sign, last := math.Copysign(1, change[first]), first
		if !(sign*change[first] >= leastDB) {
			continue
		}
		for k := first; k < min(len(change), last+gapTones+2) && !(sign*change[k] <= -leastDB); k++ {
			if sign*change[k] >= leastDB {
				last = k
			}
		}
		// Jitter beside a large change is no part of it.
		mean, _, _ := summarise(change[first:last+1], sign)
		low, high, edge := first, last, min(mean/2, leastDB+significance*scatter)
		for !(sign*change[low] >= edge) {
			low++
		}
		for !(sign*change[high] >= edge) {
			high--
		}
		if mean, most, tones := summarise(change[low:high+1], sign); mean >= leastDB+significance*scatter/math.Sqrt(max(1, tones/groupTones)) {
			t.Bands = append(t.Bands, Band{float64(low) * step, float64(high) * step, sign * mean, sign * most})
		}
		first = last
	}
}

// summarise returns the mean and the largest of the changes times a sign, and how many are known.
func summarise(change []float64, sign float64) (mean, most, tones float64) {
	for _, db := range change {
		if !math.IsNaN(db) {
			mean, most, tones = mean+sign*db, max(most, sign*db), tones+1
		}
	}
	return mean / tones, most, tones
}

// scatterOf estimates the standard deviation of the readings' own jitter, from the median step between neighbouring groups.
func scatterOf(change []float64) float64 {
	const medianStep = 0.954 // between two normal values, in standard deviations
	var steps []float64
	for k := groupTones; k < len(change); k++ {
		if step := math.Abs(change[k] - change[k-groupTones]); !math.IsNaN(step) {
			steps = append(steps, step)
		}
	}
	if len(steps) < gapTones {
		return 0
	}
	slices.Sort(steps)
	return steps[len(steps)/2] / medianStep
}
