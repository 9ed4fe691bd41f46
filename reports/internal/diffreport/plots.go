package diffreport

import (
	"fmt"
	"math"

	"dslsim/internal/chart"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/words"
)

// mostPanels is how many lines a figure shows.
const mostPanels = 6

// overlay returns an empty figure with the keys of both sides. Before is wider, so that it shows where after lies on it.
func overlay(name, title string) *chart.Figure {
	before, after := chart.Solid(chart.Orange), chart.Solid(chart.Blue)
	before.Width, after.Width = 2.5, 1
	return &chart.Figure{Name: name, Title: title, Legend: []chart.Key{{Label: "before", Style: before}, {Label: "after", Style: after}}}
}

// figures returns the overlays, the most telling first. There are none if only one side's tones have frequencies.
func (r *Report) figures() (figures []page.Figure) {
	before, after := r.Runs[0][0].Path.Model, r.Runs[0][1].Path.Model
	if (before.SpacingHz == 0) != (after.SpacingHz == 0) {
		return nil
	}
	if captured := r.where(func(l line) bool { return l.Tables != nil }); len(captured) > 0 {
		figures = append(figures, func() *chart.Figure { return r.captureFigure(captured[:min(2, len(captured))]) })
	}
	label, _, depth := plots.PowerScale(after, "Transmit power")
	return append(figures, func() *chart.Figure {
		return r.toneFigure(overlay("bits", "Bits on each tone at the start"), "Bits", math.Inf(1), func(s *side, v int) float64 {
			return s.Path.Model.Bits(s.Nominal.Power[v], s.Nominal.Floor[v])
		})
	}, func() *chart.Figure {
		return r.toneFigure(overlay("psd", "Transmit spectrum at the start"), label, depth, func(s *side, v int) float64 {
			_, show, _ := plots.PowerScale(s.Path.Model, "")
			return show(s.Nominal.Power[v])
		})
	})
}

// toneFigure gives a figure a panel for each of the lines that change most. Value takes an index by tone and user.
func (r *Report) toneFigure(f *chart.Figure, label string, depth float64, value func(s *side, v int) float64) *chart.Figure {
	if len(r.lines) > mostPanels {
		f.Title += fmt.Sprintf(", for the %d largest changes", mostPanels)
	}
	for _, l := range r.lines[:min(mostPanels, len(r.lines))] {
		p := chart.NewPanel(chart.Shorten(l.Name)+l.suffix, plots.Tones(r.Runs[0][0].Path.Model).Label(), label)
		for n, s := range l.sides {
			if s != nil {
				m := s.Path.Model
				p.Add(plots.Tones(m).Curve(f.Legend[n].Style, func(k int) float64 { return value(s, k*len(m.Users)+s.Index) }))
				p.X.Max = max(p.X.Max, plots.Tones(m).Position(len(m.Tones)-1))
			}
		}
		f.Panels = append(f.Panels, p)
	}
	chart.Pad(depth, f.Panels...)
	return f
}

func (r *Report) captureFigure(lines []line) *chart.Figure {
	f := overlay("captures", "What the modem measured")
	f.Stacked = len(lines) == 1
	for _, l := range lines {
		for _, t := range l.Tables {
			title, unit := words.Capital(t.Quantity), "dB"
			if len(r.lines) > 1 {
				title += ", " + chart.Shorten(l.Name) + l.suffix
			}
			if t.Quantity == "noise" {
				unit = "dBm/Hz"
			}
			p := chart.NewPanel(title, "Frequency (MHz)", unit)
			for n, values := range t.Values {
				c := &chart.Curve{Style: f.Legend[n].Style}
				for tone, db := range values {
					c.Add(float64(tone)*l.sides[n].Path.Model.SpacingHz/1e6, db)
				}
				p.Add(c)
			}
			chart.Pad(math.Inf(1), p)
			f.Panels = append(f.Panels, p)
		}
	}
	return f
}
