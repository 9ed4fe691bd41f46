package channel

import (
	"math"
	"math/cmplx"
	"slices"
)

// A LoopFit is the loop that best explains a measured Hlog.
type LoopFit struct {
	// Loop has one cable, and any bridged taps, the shortest first. Hlog hardly
	// shows where a tap joins the line, so the taps are spread evenly along it.
	Loop Loop
	// ErrorDB is the root mean square of what it leaves unexplained, on so many Tones.
	ErrorDB float64
	Tones   int
	// FloorTones more were left out, because they are stuck at the lowest value that the modem reports.
	FloorTones int
	// Group is how many tones share each value, which is taken as measured on the first of them.
	Group int
}

const (
	// largestGroup is the most tones for which a modem reports one value.
	largestGroup = 16
	// The lowest value is the modem's floor if it is under highestFloorDB and floorRepeats groups have it.
	highestFloorDB, floorRepeats = -60, 4
	// floorBias is the share by which a floor must have shortened the plain fit for that to be replaced.
	floorBias = 0.02
)

// A reading is the Hlog of one group of tones.
type reading struct {
	hz, db float64
	tones  int        // how many of the profile's tones it stands for
	gamma  complex128 // the cable's propagation constant
}

// lossPerMetre is in dB.
func (r reading) lossPerMetre() float64 { return 20 / math.Ln10 * real(r.gamma) }

// FitLoop returns the length of the cable, and the bridged taps, that best explain Hlog on the profile's tones.
// It finds up to three taps, and only on strong evidence. Without taps the length is that
// of [Measurement.FitLength], unless values stuck at the modem's floor have misled that.
func (m *Measurement) FitLoop(c Cable, p Profile) LoopFit {
	all, group := m.readings(c, p)
	readings := withoutFloor(all)
	fit := LoopFit{Loop: Loop{{Cable: c}}, Group: group, Tones: tonesOf(readings)}
	fit.FloorTones = tonesOf(all) - fit.Tones
	if fit.Tones == 0 {
		return fit
	}
	taps := findTaps(readings, float64(group)*p.SpacingHz)
	length := lengthBeside(taps, readings)
	if len(taps) == 0 {
		plain, _ := m.FitLength(c, p)
		misled := math.IsInf(plain, 0) || math.IsNaN(plain) || fit.FloorTones > 0 && plain < (1-floorBias)*length
		if !misled {
			length = plain
		}
	}
	stretch := Section{Cable: c, Length: length / float64(len(taps)+1)}
	fit.Loop = Loop{stretch}
	for _, tap := range taps {
		fit.Loop = append(fit.Loop, Section{Cable: c, Length: tap, Tap: true}, stretch)
	}
	var w waves
	squares := 0.0
	for _, r := range readings {
		w.tune(r.hz)
		miss := r.db - ToDB(fit.Loop.twoPort(&w).gain())
		squares += float64(r.tones) * miss * miss
	}
	fit.ErrorDB = math.Sqrt(squares / float64(fit.Tones))
	return fit
}

// FirstNotchHz returns the frequency at which the section is a quarter of a
// wave long. As an open tap, it cuts its first notch there.
func (s Section) FirstNotchHz() float64 {
	// The speed of a wave changes slowly with frequency, so that each step gains about a digit.
	const steps = 20
	hz := 1e6
	for range steps {
		hz *= math.Pi / 2 / (imag(propagation(s.Cable, hz)) * s.Length)
	}
	return hz
}

func propagation(c Cable, hz float64) complex128 {
	series, shunt := c.Primary(hz)
	return cmplx.Sqrt(series * shunt)
}

// readings returns Hlog on the profile's tones, once for each group, and the size of the groups.
func (m *Measurement) readings(c Cable, p Profile) (readings []reading, group int) {
	if m == nil {
		return nil, 1
	}
	tones := slices.DeleteFunc(p.Tones(), func(k int) bool {
		return k >= len(m.Hlog) || math.IsNaN(m.Hlog[k]) || math.IsInf(m.Hlog[k], 0)
	})
	group = largestGroup
	for n := 1; n < len(tones); n++ {
		for m.Hlog[tones[n]] != m.Hlog[tones[n-1]] && tones[n]/group == tones[n-1]/group {
			group /= 2
		}
	}
	for n, k := range tones {
		if n == 0 || k/group != tones[n-1]/group {
			hz := float64(max(1, k-k%group)) * p.SpacingHz
			readings = append(readings, reading{hz: hz, db: m.Hlog[k], gamma: propagation(c, hz)})
		}
		readings[len(readings)-1].tones++
	}
	return readings, group
}

func tonesOf(readings []reading) (tones int) {
	for _, r := range readings {
		tones += r.tones
	}
	return tones
}

// withoutFloor leaves out the readings that are stuck at the modem's floor.
func withoutFloor(all []reading) []reading {
	lowest := math.Inf(1)
	for _, r := range all {
		lowest = min(lowest, r.db)
	}
	above := slices.DeleteFunc(slices.Clone(all), func(r reading) bool { return r.db == lowest })
	if lowest > highestFloorDB || len(all)-len(above) < floorRepeats || len(above) == 0 {
		return all
	}
	return above
}

// lengthBeside returns the length of cable that best explains the loss that the taps do not.
func lengthBeside(taps []float64, readings []reading) float64 {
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
