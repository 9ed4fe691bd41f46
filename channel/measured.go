package channel

import "math"

// A Measurement is what a modem reports of its line. Each slice is indexed by
// tone number, with NaN where nothing was measured. The line sends nothing on
// a tone that lacks its Hlog, or its QLN when QLN is given.
type Measurement struct {
	Hlog []float64 // gain in dB; nil to use the loop's
	QLN  []float64 // quiet-line noise in dBm/Hz; nil to use the profile's background
	// Disturbed is the noise at λ = 1 in dBm/Hz; nil, or NaN on a tone, for no change.
	Disturbed []float64
	// AddCrosstalk says that the binder's other lines were silent when QLN was
	// taken. Otherwise QLN already holds their crosstalk, and none is added.
	AddCrosstalk bool
}

func measuredAt(values []float64, tone int) (linear float64, ok bool) {
	if tone >= len(values) || math.IsNaN(values[tone]) {
		return 0, false
	}
	return FromDB(values[tone]), true
}

// HoldsCrosstalk reports whether the measured noise stands for the crosstalk too, so that none is modelled. The measurement may be nil.
func (m *Measurement) HoldsCrosstalk() bool { return m != nil && m.QLN != nil && !m.AddCrosstalk }

func (m *Measurement) gain(tone int) (float64, bool) {
	if m == nil {
		return 0, false
	}
	g, ok := measuredAt(m.Hlog, tone)
	return max(g, minGain), ok
}

// noise returns the quiet noise and its measured change in mW/Hz, and whether the tone may be used.
func (m *Measurement) noise(tone int, background float64) (quiet, change float64, usable bool) {
	if m == nil {
		return background, 0, true
	}
	_, hasGain := m.gain(tone)
	quiet, hasNoise := measuredAt(m.QLN, tone)
	if !hasNoise {
		quiet = background
	}
	usable = (hasGain || m.Hlog == nil) && (hasNoise || m.QLN == nil)
	if disturbed, ok := measuredAt(m.Disturbed, tone); ok && usable {
		change = disturbed - quiet
	}
	return quiet, change, usable
}
