package diagnose

import (
	"context"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/par"
	"dslsim/scenarios"
)

// A Line is the diagnosis of one measured line.
type Line struct {
	User int // its index in the binder
	Name string
	// Mbps is its net rate at λ = 0, with all its faults.
	Mbps float64
	// SpacingHz is the frequency of tone 1.
	SpacingHz float64
	// Fit is nil if the capture has no Hlog on the line's tones.
	Fit *Fit

	// Noise is in dBm/Hz by tone number, with NaN where it is not known; nil if none was measured.
	Noise []float64
	// FromSNR says that Noise was worked out from the SNR. The heights of its peaks are then real, but its level is not.
	FromSNR bool
	// Peaks are the largest narrow peaks of Noise, by rising frequency. SmallerPeaks more were found.
	Peaks        []Peak
	SmallerPeaks int
}

// A Fit is the loop that best explains a line's Hlog.
type Fit struct {
	channel.LoopFit
	// Cable names the cable that was assumed; it is empty if that is not a built-in one.
	Cable string
	Taps  []Tap
	// Measured and Fitted are Hlog in dB by tone number, with NaN where it was not measured.
	Measured, Fitted []float64
}

// A Tap is a bridged tap.
type Tap struct {
	Length       float64 // in metres
	FirstNotchHz float64
	// CostMbps is the net rate that the line gains at λ = 0 without this one fault.
	// It is NaN if the binder is too large to solve for every fault.
	CostMbps float64
}

// A Peak is a narrow peak of noise.
type Peak struct {
	Hz float64
	// HeightDB is counted from the noise around it, and WidthHz is taken at half that height.
	HeightDB, WidthHz float64
	// DBmHz is the top of the peak in the line's Noise.
	DBmHz float64
	// Radio names the radio band that it lies in, or is empty.
	Radio string
	// CostMbps is as for a [Tap].
	CostMbps float64

	first, last int     // its tones, with its skirts
	areaDB      float64 // the sum of their heights
}

// Run diagnoses each of the scenario's Measured lines that has tables by tone. It does not change the scenario.
func Run(ctx context.Context, s *scenarios.Scenario) ([]Line, error) {
	captured := slices.DeleteFunc(slices.Clone(s.Measured), func(m scenarios.MeasuredLine) bool { return m.Summary })
	if len(captured) == 0 {
		return nil, nil
	}
	lines := make([]Line, len(captured))
	par.Each(len(lines), func(n int) {
		if ctx.Err() == nil {
			lines[n] = examine(s.Binder, captured[n])
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := addCosts(ctx, s.Model, lines); err != nil {
		return nil, err
	}
	return lines, nil
}

// examine finds a line's faults, but not their costs.
func examine(b *channel.Binder, measured scenarios.MeasuredLine) Line {
	line, p := &b.Lines[measured.Line], b.ProfileOf(measured.Line)
	d := Line{User: measured.Line, Name: line.Name, SpacingHz: p.SpacingHz, FromSNR: measured.FromSNR}
	if measured.Capture != nil {
		cable, _ := channel.CableByName("awg24")
		if len(line.Loop) > 0 {
			cable = line.Loop[0].Cable
		}
		d.Fit = fitLoop(onTones(measured.Capture.Hlog, p), cable, p)
	}
	if line.Measured != nil {
		d.Noise = onTones(line.Measured.QLN, p)
		d.Peaks, d.SmallerPeaks = findPeaks(d.Noise, p.SpacingHz)
	}
	return d
}

// onTones returns the finite values on the profile's tones, with NaN elsewhere, or nil if there are none.
func onTones(values []float64, p *channel.Profile) []float64 {
	kept, end := slices.Repeat([]float64{math.NaN()}, len(values)), 0
	for _, k := range p.Tones() {
		if k < len(values) && !math.IsNaN(values[k]) && !math.IsInf(values[k], 0) {
			kept[k], end = values[k], k+1
		}
	}
	if end == 0 {
		return nil
	}
	return kept[:end]
}

func fitLoop(hlog []float64, cable channel.Cable, p *channel.Profile) *Fit {
	if hlog == nil {
		return nil
	}
	m := channel.Measurement{Hlog: hlog}
	f := &Fit{LoopFit: m.FitLoop(cable, *p), Measured: hlog}
	for _, name := range channel.CableNames() {
		if known, _ := channel.CableByName(name); known == cable {
			f.Cable = name
		}
	}
	f.Fitted = f.hlogOf(f.Loop, p.SpacingHz)
	for _, s := range f.Loop {
		if s.Tap {
			f.Taps = append(f.Taps, Tap{Length: s.Length, FirstNotchHz: s.FirstNotchHz(), CostMbps: math.NaN()})
		}
	}
	return f
}

// hlogOf returns the Hlog that the modem would report of a loop, on the tones that it measured.
func (f *Fit) hlogOf(loop channel.Loop, spacingHz float64) []float64 {
	hlog := slices.Clone(f.Measured)
	for k := range hlog {
		switch {
		case math.IsNaN(hlog[k]):
		case k%f.Group > 0 && !math.IsNaN(hlog[k-1]):
			hlog[k] = hlog[k-1]
		default:
			hlog[k] = channel.ToDB(loop.Gain(float64(max(1, k-k%f.Group)) * spacingHz))
		}
	}
	return hlog
}
