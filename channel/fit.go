package channel

import (
	"math"
	"math/cmplx"

	"dslsim/channel/internal/loopfit"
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

// floorBias is the share by which the modem's floor must have shortened the plain fit for that to be replaced.
const floorBias = 0.02

// FitLoop returns the length of the cable, and the bridged taps, that best explain Hlog on the profile's tones.
// It finds up to three taps, and only on strong evidence. Without taps the length is that
// of [Measurement.FitLength], unless values stuck at the modem's floor have misled that.
func (m *Measurement) FitLoop(c Cable, p Profile) LoopFit {
	if m == nil {
		return LoopFit{Loop: Loop{{Cable: c}}, Group: 1}
	}
	all, group := loopfit.Readings(m.Hlog, p.Tones(), p.SpacingHz, func(hz float64) complex128 { return propagation(c, hz) })
	readings := loopfit.WithoutFloor(all)
	fit := LoopFit{Loop: Loop{{Cable: c}}, Group: group, Tones: loopfit.Tones(readings)}
	fit.FloorTones = loopfit.Tones(all) - fit.Tones
	if fit.Tones == 0 {
		return fit
	}
	taps := loopfit.FindTaps(readings, float64(group)*p.SpacingHz)
	length := loopfit.LengthBeside(taps, readings)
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
	fit.ErrorDB = loopfit.ErrorDB(readings, func(hz float64) float64 { return ToDB(fit.Loop.Gain(hz)) })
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

// FitLength returns the length of the cable whose attenuation best matches
// Hlog on the profile's tones, by least squares in dB, and how many tones it used.
func (m *Measurement) FitLength(c Cable, p Profile) (length float64, tones int) {
	var cross, square float64
	var w waves
	for _, k := range p.Tones() {
		if _, ok := m.gain(k); ok {
			w.tune(float64(k) * p.SpacingHz)
			perMetre := 20 / math.Ln10 * real(w.of(c).gamma)
			cross -= perMetre * m.Hlog[k]
			square += perMetre * perMetre
			tones++
		}
	}
	if tones == 0 {
		return 0, 0
	}
	return max(0, cross/square), tones
}
