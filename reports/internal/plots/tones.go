// Package plots holds what the figures of several commands share: axes of tones and of λ, and the colours of many lines.
package plots

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/channel"
	"dslsim/internal/chart"
	"dslsim/parametric/robust"
	"dslsim/reports/internal/units"
)

// A ToneAxis lays tones along an axis: by frequency if they have one, else by number.
type ToneAxis struct{ m *channel.Model }

// Tones returns the axis of a model's tones.
func Tones(m *channel.Model) ToneAxis { return ToneAxis{m} }

// Unit is the distance between adjacent tones.
func (a ToneAxis) Unit() float64 {
	if a.m.SpacingHz == 0 {
		return 1
	}
	return a.m.SpacingHz / 1e6
}

// Label names the axis.
func (a ToneAxis) Label() string {
	if a.m.SpacingHz == 0 {
		return "Tone"
	}
	return "Frequency (MHz)"
}

// Position returns where the k-th tone lies.
func (a ToneAxis) Position(k int) float64 { return float64(a.m.Tones[k]) * a.Unit() }

// Fit makes an axis span all tones.
func (a ToneAxis) Fit(axis *plot.Axis) {
	axis.Min, axis.Max = a.Position(0)-a.Unit()/2, a.Position(len(a.m.Tones)-1)+a.Unit()/2
	if a.m.SpacingHz == 0 && axis.Max-axis.Min < 12 {
		var ticks plot.ConstantTicks
		for k := range a.m.Tones {
			ticks = append(ticks, plot.Tick{Value: a.Position(k), Label: strconv.Itoa(a.m.Tones[k])})
		}
		axis.Tick.Marker = ticks
	}
}

// Curve draws a value per tone, as steps if the tones are few, and leaves the gaps between bands open.
func (a ToneAxis) Curve(style draw.LineStyle, value func(k int) float64) *chart.Curve {
	const spareForGaps = 16
	c := &chart.Curve{Style: style, X: make([]float64, 0, len(a.m.Tones)+spareForGaps), Y: make([]float64, 0, len(a.m.Tones)+spareForGaps)}
	for _, band := range robust.Bands(a.m) {
		for k := band[0]; k <= band[1]; k++ {
			if x, y := a.Position(k), value(k); len(a.m.Tones) <= 64 {
				c.Add(x-a.Unit()/2, y)
				c.Add(x+a.Unit()/2, y)
			} else {
				c.Add(x, y)
			}
		}
		c.Gap()
	}
	return c
}

// PowerScale returns how to show a power per tone: in dBm/Hz if tones have a width, else as it is.
// Depth is how far below its top an axis should reach.
func PowerScale(m *channel.Model, what string) (label string, show func(float64) float64, depth float64) {
	if m.SpacingHz == 0 {
		return what, func(p float64) float64 { return p }, math.Inf(1)
	}
	return what + " (dBm/Hz)", func(p float64) float64 { return units.Density(m, p) }, 50
}

// panelsPerPage is how many lines share a figure with a panel for each.
const panelsPerPage = 25

// Paged splits a panel per user over as many figures as it takes: name, name-2, and so on.
func Paged(users int, page chart.Figure, panel func(user int) *plot.Plot, finish func([]*plot.Plot)) (figures []func() *chart.Figure) {
	for first := 0; first < users; first += panelsPerPage {
		figures = append(figures, func() *chart.Figure {
			f, last := page, min(users, first+panelsPerPage)
			if first > 0 {
				f.Name = fmt.Sprintf("%s-%d", f.Name, first/panelsPerPage+1)
			}
			if users > panelsPerPage {
				f.Title += fmt.Sprintf(" (lines %d to %d)", first+1, last)
			}
			for i := first; i < last; i++ {
				f.Panels = append(f.Panels, panel(i))
			}
			if finish != nil {
				finish(f.Panels)
			}
			return &f
		})
	}
	return figures
}
