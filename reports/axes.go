package reports

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/channel"
	"dslsim/internal/chart"
	"dslsim/parametric/robust"
)

// A toneAxis lays tones along an axis: by frequency if they have one, else by number.
type toneAxis struct{ m *channel.Model }

func (a toneAxis) unit() float64 {
	if a.m.SpacingHz == 0 {
		return 1
	}
	return a.m.SpacingHz / 1e6
}

func (a toneAxis) label() string {
	if a.m.SpacingHz == 0 {
		return "Tone"
	}
	return "Frequency (MHz)"
}

func (a toneAxis) position(k int) float64 { return float64(a.m.Tones[k]) * a.unit() }

// fit makes an axis span all tones.
func (a toneAxis) fit(axis *plot.Axis) {
	axis.Min, axis.Max = a.position(0)-a.unit()/2, a.position(len(a.m.Tones)-1)+a.unit()/2
	if a.m.SpacingHz == 0 && axis.Max-axis.Min < 12 {
		var ticks plot.ConstantTicks
		for k := range a.m.Tones {
			ticks = append(ticks, plot.Tick{Value: a.position(k), Label: strconv.Itoa(a.m.Tones[k])})
		}
		axis.Tick.Marker = ticks
	}
}

// curve draws a value per tone, as steps if the tones are few, and leaves the gaps between bands open.
func (a toneAxis) curve(style draw.LineStyle, value func(k int) float64) *chart.Curve {
	const spareForGaps = 16
	c := &chart.Curve{Style: style, X: make([]float64, 0, len(a.m.Tones)+spareForGaps), Y: make([]float64, 0, len(a.m.Tones)+spareForGaps)}
	for _, band := range robust.Bands(a.m) {
		for k := band[0]; k <= band[1]; k++ {
			if x, y := a.position(k), value(k); len(a.m.Tones) <= 64 {
				c.Add(x-a.unit()/2, y)
				c.Add(x+a.unit()/2, y)
			} else {
				c.Add(x, y)
			}
		}
		c.Gap()
	}
	return c
}

// powerScale returns how to show a power per tone: in dBm/Hz if tones have a width, else as it is.
// Depth is how far below its top an axis should reach.
func powerScale(m *channel.Model, what string) (label string, show func(float64) float64, depth float64) {
	if m.SpacingHz == 0 {
		return what, func(p float64) float64 { return p }, math.Inf(1)
	}
	return what + " (dBm/Hz)", func(p float64) float64 { return density(m, p) }, 50
}

func scaleLabel(s robust.Scale) string {
	switch {
	case s.NoiseRise == 0:
		return "λ"
	case s.Peak:
		return "Noise rise on the worst-hit tone (dB)"
	}
	return "Noise rise (dB)"
}

// lambdaPanel returns a panel with the scale along its x axis.
func lambdaPanel(s robust.Scale, title, y string) *plot.Plot {
	p := chart.NewPanel(title, scaleLabel(s), y)
	a, b := s.Position(s.From), s.Position(s.To)
	p.X.Min, p.X.Max = min(a, b), max(a, b)
	return p
}

// lambdaPanel returns a panel with the run's scale along its x axis, which says so if power moves too.
func (r *Run) lambdaPanel(title, y string) *plot.Plot {
	p := lambdaPanel(r.Scale, title, y)
	p.X.Label.Text += r.powerNote()
	return p
}

// powerNote is a second line for the label of a λ axis, which says how far the budgets move along it. It is empty if none does.
func (r *Run) powerNote() string {
	m, end := r.Path.Model, r.Scale.To
	if end <= 0 {
		end = r.Scale.From
	}
	var steps []string
	for i, delta := range m.DeltaBudget {
		if delta != 0 {
			steps = append(steps, fmt.Sprintf("%+.3g dB", channel.ToDB(m.BudgetAt(i, end)/m.Budget[i])))
		}
	}
	if len(steps) == 0 {
		return ""
	}
	note := "\npower moves too"
	if r.Scale.NoiseRise == 0 && !slices.ContainsFunc(m.DeltaNoise, func(delta float64) bool { return delta != 0 }) {
		note = "\nonly power moves"
	}
	if len(steps) < len(m.Users) {
		return note + fmt.Sprintf(", on %d of %d lines", len(steps), len(m.Users))
	}
	if len(slices.Compact(steps)) > 1 || strings.Contains(steps[0], "Inf") || strings.Contains(steps[0], "NaN") {
		return note
	}
	if r.Scale.NoiseRise != 0 {
		return note + fmt.Sprintf(": %s by %+.3g dB of noise", steps[0], r.Scale.Position(end))
	}
	return note + fmt.Sprintf(": %s at λ = %.4g", steps[0], end)
}

// userKeys returns a legend entry per user.
func userKeys(names []string) []chart.Key {
	keys := make([]chart.Key, len(names))
	for i, name := range names {
		keys[i] = chart.Key{Label: chart.Shorten(name), Style: chart.Solid(chart.Colour(i, len(names)))}
	}
	return keys
}
