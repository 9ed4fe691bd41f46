package runreport

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis/diagnose"
	"dslsim/internal/chart"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/words"
)

// mostDiagnosed is how many lines the figure of the diagnosis shows.
const mostDiagnosed = 6

// diagnosisFigures returns the figure of the lines that have Hlog or noise, or none.
func diagnosisFigures(lines []diagnose.Line) []page.Figure {
	lines = slices.DeleteFunc(slices.Clone(lines), func(l diagnose.Line) bool { return l.Fit == nil && l.Noise == nil })
	if len(lines) == 0 {
		return nil
	}
	return []page.Figure{func() *chart.Figure { return diagnosisFigure(lines) }}
}

// diagnosisFigure draws each line's Hlog with its fit, and its noise with the peaks marked.
func diagnosisFigure(lines []diagnose.Line) *chart.Figure {
	f := &chart.Figure{Name: "diagnosis", Title: "What the capture shows of the line", Stacked: len(lines) == 1}
	if len(lines) > 1 {
		f.Title = "What the captures show of the lines"
	}
	if len(lines) > mostDiagnosed {
		f.Title += fmt.Sprintf(" (the %d of %d whose faults cost most)", mostDiagnosed, len(lines))
		slices.SortStableFunc(lines, func(a, b diagnose.Line) int { return cmp.Compare(worstCost(b), worstCost(a)) })
		lines = lines[:mostDiagnosed]
	}
	measured := chart.Key{Label: "from the capture", Style: chart.Solid(chart.Blue)}
	fitted := chart.Key{Label: "fitted loop", Style: chart.Dashed(chart.Orange)}
	marked := chart.Key{Label: "narrow peak", Style: draw.LineStyle{Color: chart.Vermilion}}
	f.Legend = []chart.Key{measured}
	if slices.ContainsFunc(lines, func(l diagnose.Line) bool { return l.Fit != nil }) {
		f.Legend = append(f.Legend, fitted)
	}
	if slices.ContainsFunc(lines, func(l diagnose.Line) bool { return len(l.Peaks) > 0 }) {
		f.Legend = append(f.Legend, marked)
	}
	for _, l := range lines {
		panel := func(title, label string, curves ...plot.Plotter) {
			p := chart.NewPanel(chart.Shorten(l.Name)+": "+title, "Frequency (MHz)", label)
			p.Add(curves...)
			chart.Pad(math.Inf(1), p)
			f.Panels = append(f.Panels, p)
		}
		if l.Fit != nil {
			title := fmt.Sprintf("fit of %s, %s", metresText(l.Fit.Loop.Length()), words.Count(len(l.Fit.Taps), "tap"))
			panel(title, "Hlog (dB)", byToneCurve(l.Fit.Measured, l.SpacingHz, measured.Style), byToneCurve(l.Fit.Fitted, l.SpacingHz, fitted.Style))
		}
		if l.Noise == nil {
			continue
		}
		title, label := "noise", "Noise (dBm/Hz)"
		if l.FromSNR {
			title, label = "noise from the SNR", "Noise (dB; level assumed)"
		}
		dots := &chart.Dots{Curve: chart.Curve{Style: chart.Solid(chart.Vermilion)}}
		for _, p := range l.Peaks {
			dots.Add(p.Hz/1e6, p.DBmHz)
		}
		panel(title, label, byToneCurve(l.Noise, l.SpacingHz, measured.Style), dots)
	}
	return f
}

// worstCost returns the largest known cost of a line's faults.
func worstCost(l diagnose.Line) (worst float64) {
	consider := func(cost float64) {
		if cost > worst {
			worst = cost
		}
	}
	if l.Fit != nil {
		for _, tap := range l.Fit.Taps {
			consider(tap.CostMbps)
		}
	}
	for _, p := range l.Peaks {
		consider(p.CostMbps)
	}
	return worst
}

// byToneCurve draws values that are indexed by tone number against MHz.
func byToneCurve(values []float64, spacingHz float64, style draw.LineStyle) *chart.Curve {
	c := &chart.Curve{Style: style}
	for k, value := range values {
		c.Add(float64(k)*spacingHz/1e6, value)
	}
	return c
}
