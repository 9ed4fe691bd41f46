package plots

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"dslsim/channel"
	"dslsim/internal/chart"
	"dslsim/parametric/robust"
	"dslsim/reports/internal/units"
)

// A LambdaAxis lays λ along an axis, and marks it in the unit of its cause.
type LambdaAxis struct {
	robust.Scale
	// Gauge, if it has Changes, names that cause.
	Gauge units.Gauge
}

// ScaleLabel names the positions of a scale.
func ScaleLabel(s robust.Scale) string {
	switch {
	case s.NoiseRise == 0:
		return "λ"
	case s.Peak:
		return "Noise rise on the worst-hit tone (dB)"
	}
	return "Noise rise (dB)"
}

// Panel returns a panel with λ along its x axis.
func (a LambdaAxis) Panel(title, y string) *plot.Plot {
	p := chart.NewPanel(title, "", y)
	a.Mark(&p.X)
	from, to := a.Position(a.From), a.Position(a.To)
	p.X.Min, p.X.Max = min(from, to), max(from, to)
	return p
}

// Mark labels an axis whose values are positions on the scale.
func (a LambdaAxis) Mark(axis *plot.Axis) {
	axis.Label.Text = ScaleLabel(a.Scale)
	if a.Gauge.Changes == nil {
		return
	}
	measures := a.Gauge.Measures()
	if u := measures[0]; a.Peak && u.IsLevel() && a.From >= 0 && a.To*a.NoiseRise > 10 && len(slices.Compact(measures)) == 1 {
		axis.Label.Text, _ = units.Axis(measures[:1])
		axis.Tick.Marker = a.levelTicks(u, axis.Tick.Marker)
	}
	axis.Label.Text += a.PowerNote()
}

// levelTicks marks round levels of a source, from where it doubles the noise of the worst-hit tone. Below that they would crowd.
func (a LambdaAxis) levelTicks(u units.Measure, round plot.Ticker) plot.Ticker {
	return plot.TickerFunc(func(low, high float64) []plot.Tick {
		level := func(position float64) float64 { return u.At((channel.FromDB(position) - 1) / a.NoiseRise) }
		const doubledDB = 3
		if high <= doubledDB {
			low = max(low, high/2)
		} else {
			low = max(low, doubledDB)
		}
		ticks := round.Ticks(level(low), level(high))
		for n, t := range ticks {
			ticks[n].Value = max(low, min(high, a.Position(channel.FromDB(t.Value-u.At(1)))))
		}
		return ticks
	})
}

// PowerNote is a second line for the axis's label, which says how far the budgets move along it. It is empty if none does.
func (a LambdaAxis) PowerNote() string {
	end := a.To
	if end <= 0 {
		end = a.From
	}
	var steps []string
	for i, db := range a.Gauge.PowerDBs(end) {
		if a.Gauge.DeltaBudget[i] != 0 {
			steps = append(steps, fmt.Sprintf("%+.3g dB", db))
		}
	}
	note, lines := "\npower moves too", len(a.Gauge.Peaks)
	if !a.Gauge.NoiseMoves {
		note = "\nonly power moves"
	}
	switch {
	case steps == nil:
		return ""
	case len(steps) < lines:
		return note + fmt.Sprintf(", on %d of %d lines", len(steps), lines)
	case len(slices.Compact(steps)) > 1 || strings.Contains(steps[0], "Inf") || strings.Contains(steps[0], "NaN"):
		return note
	case a.NoiseRise != 0:
		return note + fmt.Sprintf(": %s by %+.3g dB of noise", steps[0], a.Position(end))
	}
	return note + fmt.Sprintf(": %s at λ = %.4g", steps[0], end)
}
