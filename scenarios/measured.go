package scenarios

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/config"
)

// A capture is what one file reports of a line, by tone number, with NaN where nothing was measured.
type capture struct{ hlog, qln, bits []float64 }

// store sets the value of a tone, growing the slice as needed.
func store(values []float64, tone int, x float64) []float64 {
	for len(values) <= tone {
		values = append(values, math.NaN())
	}
	values[tone] = x
	return values
}

// The values that stand for "not measured": Broadcom's, and the decoded codes of G.997.1.
var (
	noHlog = []float64{-96, -96.3}
	noQLN  = []float64{-160, -150.5}
)

func unless(codes []float64, x float64) float64 {
	if slices.ContainsFunc(codes, func(code float64) bool { return math.Abs(x-code) < 1e-6 }) {
		return math.NaN()
	}
	return x
}

func measuredNoise(l channel.Line) bool { return l.Measured != nil && l.Measured.QLN != nil }

func (r *reader) capture(key config.Value, p channel.Profile, group int, noiseAlone bool) (c capture) {
	path, text, ok := r.file(key)
	if !ok {
		return c
	}
	if clean, ok := asTranscript(text); ok {
		return readTranscript(path, clean, p, &r.log)
	}
	return readMeasuredTable(path, text, p, group, noiseAlone, &r.log)
}

// measurement reads a line's measured files, and gives it a loop if it has none.
func (r *reader) measurement(t *config.Table, name, cable string, l *channel.Line, p channel.Profile, tabulated bool) {
	measured, quiet, disturbed := t.Get("measured_file"), t.Get("quiet_file"), t.Get("disturbed_file")
	group, before := t.Get("tone_group").Int(0, 1, 1024), r.log.Count()
	m := &channel.Measurement{AddCrosstalk: t.Get("add_crosstalk").Bool(false)}
	c := r.capture(measured, p, group, false)
	m.Hlog, m.QLN = c.hlog, c.qln
	noise := func(key config.Value) []float64 {
		before, qln := r.log.Count(), r.capture(key, p, group, true).qln
		if qln == nil && r.log.Count() == before && key.Given() {
			key.Errorf("the file has no QLN; give it a qln_dbm_hz column")
		}
		return qln
	}
	if quiet.Given() {
		m.QLN = noise(quiet)
	}
	m.Disturbed = noise(disturbed)
	switch {
	case r.log.Count() > before:
		return
	case disturbed.Given() && m.QLN == nil:
		disturbed.Errorf("needs a quiet capture to compare with; add quiet_file, or QLN to measured_file")
	case m.Hlog != nil && tabulated:
		measured.Errorf("has Hlog, but system.gains_file gives the gains; keep one of the two")
	case l.Loop == nil && m.Hlog == nil && !tabulated:
		t.Get("length_m").Errorf("missing; write, say, length_m = 600, or give sections, or a measured_file with Hlog")
	}
	if m.Hlog == nil && m.QLN == nil {
		return
	}
	l.Measured = m
	tones, usable, steady, bits := p.Tones(), 0, 0, 0.0
	has := func(values []float64, k int) bool { return values == nil || k < len(values) && !math.IsNaN(values[k]) }
	for _, k := range tones {
		if has(m.Hlog, k) && has(m.QLN, k) {
			if usable++; c.bits != nil && has(c.bits, k) {
				bits += c.bits[k]
			}
			if !has(m.Disturbed, k) {
				steady++
			}
		}
	}
	if usable == 0 {
		t.Errorf("no tone in the %v bands of %s was measured; check the profile and the direction", p.Direction, p.Name)
		return
	}
	if 10*steady > usable {
		disturbed.Warnf("has no value on %d of the line's %d tones, so the noise does not change there", steady, usable)
	}
	r.assume("Line %q is measured on %d of the %d tones, and sends nothing on the others.", name, usable, len(tones))
	if c.bits != nil {
		r.assume("On those tones the modem itself loaded %g bits per symbol.", bits)
	}
	if l.Loop == nil && m.Hlog != nil {
		fitted, _ := channel.CableByName(cable)
		length, _ := m.FitLength(fitted, p)
		l.Loop = channel.Loop{{Cable: fitted, Length: length}}
		r.assume("For crosstalk, %q counts as %.0f m of %s, the best fit to its Hlog.", name, length, cable)
	}
	switch {
	case m.QLN == nil:
		r.assume("Line %q has no QLN, so it gets the background noise and modelled crosstalk.", name)
	case m.AddCrosstalk:
		r.assume("The QLN of %q is taken to hold no crosstalk from this binder's lines, so modelled crosstalk is added to it.", name)
	default:
		r.assume("The QLN of %q already holds its neighbours' crosstalk, so none is added, and it does not notice them adapt. A step in noise scales all of its QLN.", name)
	}
	if m.Disturbed != nil {
		r.assume("At λ = 1 the noise of %q has changed from the quiet to the disturbed capture.", name)
	}
}
