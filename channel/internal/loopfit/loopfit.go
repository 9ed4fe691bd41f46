// Package loopfit finds the length of cable, and the bridged taps, that explain a measured Hlog.
// Of the cable it knows only the propagation constant.
package loopfit

import (
	"math"
	"slices"
)

const (
	// largestGroup is the most tones for which a modem reports one value.
	largestGroup = 16
	// The lowest value is the modem's floor if it is under highestFloorDB and floorRepeats groups have it.
	highestFloorDB, floorRepeats = -60, 4
)

// A Reading is the Hlog of one group of tones.
type Reading struct {
	hz, db float64
	tones  int        // how many of the profile's tones it stands for
	gamma  complex128 // the cable's propagation constant
}

// lossPerMetre is in dB.
func (r Reading) lossPerMetre() float64 { return 20 / math.Ln10 * real(r.gamma) }

// Readings returns Hlog, which is indexed by tone, once for each group of the given tones, and the size of the groups.
func Readings(hlog []float64, tones []int, spacingHz float64, propagation func(hz float64) complex128) (readings []Reading, group int) {
	tones = slices.DeleteFunc(slices.Clone(tones), func(k int) bool { return k >= len(hlog) || math.IsNaN(hlog[k]) || math.IsInf(hlog[k], 0) })
	group = largestGroup
	for n := 1; n < len(tones); n++ {
		for hlog[tones[n]] != hlog[tones[n-1]] && tones[n]/group == tones[n-1]/group {
			group /= 2
		}
	}
	for n, k := range tones {
		if n == 0 || k/group != tones[n-1]/group {
			hz := float64(max(1, k-k%group)) * spacingHz
			readings = append(readings, Reading{hz: hz, db: hlog[k], gamma: propagation(hz)})
		}
		readings[len(readings)-1].tones++
	}
	return readings, group
}

// Tones counts the tones that the readings stand for.
func Tones(readings []Reading) (tones int) {
	for _, r := range readings {
		tones += r.tones
	}
	return tones
}

// WithoutFloor leaves out the readings that are stuck at the modem's floor.
func WithoutFloor(all []Reading) []Reading {
	lowest := math.Inf(1)
	for _, r := range all {
		lowest = min(lowest, r.db)
	}
	above := slices.DeleteFunc(slices.Clone(all), func(r Reading) bool { return r.db == lowest })
	if lowest > highestFloorDB || len(all)-len(above) < floorRepeats || len(above) == 0 {
		return all
	}
	return above
}

// LengthBeside returns the length of cable that best explains the loss that the taps do not.
func LengthBeside(taps []float64, readings []Reading) float64 {
	var cross, square float64
	for _, r := range readings {
		db := r.db
		for _, tap := range taps {
			db -= tapDB(r.gamma, tap)
		}
		cross -= float64(r.tones) * r.lossPerMetre() * db
		square += float64(r.tones) * r.lossPerMetre() * r.lossPerMetre()
	}
	return max(0, cross/square)
}

// ErrorDB returns the root mean square, over the tones, of what a loop's gain leaves unexplained.
func ErrorDB(readings []Reading, gainDB func(hz float64) float64) float64 {
	squares := 0.0
	for _, r := range readings {
		miss := r.db - gainDB(r.hz)
		squares += float64(r.tones) * miss * miss
	}
	return math.Sqrt(squares / float64(Tones(readings)))
}
