package planreport

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis/plan"
	"dslsim/internal/chart"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// kinds are the three rates of a line.
var kinds = []struct {
	name  string
	rate  func(*plan.Line) float64
	style draw.LineStyle
}{
	{"now", nominal, chart.Solid(chart.Sky)},
	{"safe under noise", safe, chart.Solid(chart.Blue)},
	{"worst-case crosstalk", worst, chart.Dashed(chart.Vermilion)},
}

// sorted returns one kind of rate of all lines that have results, the highest first.
func (r *Report) sorted(direction string, rate func(*plan.Line) float64) (rates []float64) {
	for _, l := range r.lines {
		if l.Direction == direction && l.Status == plan.OK {
			rates = append(rates, rate(l.Line))
		}
	}
	slices.Sort(rates)
	slices.Reverse(rates)
	return rates
}

// reachedBy returns the highest rate that at least so many percent of the lines have.
func reachedBy(sorted []float64, percent int) float64 {
	return sorted[(len(sorted)*percent+99)/100-1]
}

func (r *Report) shareFigure() *chart.Figure {
	f := &chart.Figure{Name: "coverage", Title: "The share of addresses that can have each rate", Stacked: true}
	for _, direction := range r.Directions {
		p := chart.NewPanel(words.Capital(direction), "rate (Mbit/s)", "addresses with this rate or more (%)")
		for _, kind := range kinds {
			rates, curve := r.sorted(direction, kind.rate), &chart.Curve{Style: kind.style}
			for n, mbps := range rates {
				curve.Add(mbps, 100*float64(n)/float64(len(rates)))
				curve.Add(mbps, 100*float64(n+1)/float64(len(rates)))
			}
			curve.Add(0, 100)
			p.Add(curve)
		}
		p.Y.Min, p.Y.Max = 0, 102
		f.Panels = append(f.Panels, p)
	}
	for _, kind := range kinds {
		f.Legend = append(f.Legend, chart.Key{Label: kind.name, Style: kind.style})
	}
	return f
}

func (r *Report) shareSection() page.Section {
	percents := []int{100, 95, 90, 75, 50, 25, 10}
	s := page.Section{Heading: "The rate that a share of the addresses can have", Folded: true}
	s.Table.Column("share", len(percents), func(n int) string { return fmt.Sprintf("%d%%", percents[n]) })
	for _, direction := range r.Directions {
		for _, kind := range kinds {
			if rates := r.sorted(direction, kind.rate); rates != nil {
				s.Table.Column(kind.name+r.suffix(direction), len(percents), func(n int) string { return units.SafeRate(reachedBy(rates, percents[n])) })
			}
		}
	}
	s.Key.Say("The safe rate is the least that a line carries until, slowly, %s. Under worst-case crosstalk the noise has not risen, but every pair couples as the worst 1%% do.", r.underNoise())
	return s
}
