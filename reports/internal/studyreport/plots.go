package studyreport

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis/study"
	"dslsim/internal/chart"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/words"
)

// band returns a curve and its confidence interval.
func band(style draw.LineStyle, x []float64, estimate func(n int) study.Estimate) (*chart.Curve, chart.Ribbon) {
	curve, ribbon := &chart.Curve{Style: style}, chart.Ribbon{X: x, Colour: style.Color}
	for n := range x {
		e := estimate(n)
		curve.Add(x[n], e.Value)
		ribbon.Low, ribbon.High = append(ribbon.Low, e.Low), append(ribbon.High, e.High)
	}
	return curve, ribbon
}

// addBands adds a curve for each line. Only the weakest has its confidence interval, since several would hide each other.
func addBands(p *plot.Plot, lines plots.Spotlight, of func(line int) (*chart.Curve, chart.Ribbon)) {
	_, ribbon := of(lines.Weakest())
	p.Add(ribbon)
	for _, i := range lines.Order {
		curve, _ := of(i)
		p.Add(curve)
	}
}

// bandKeys returns the legend of addBands.
func (s Report) bandKeys(lines plots.Spotlight) []chart.Key {
	shading := chart.Key{Label: "95% confidence", Style: draw.LineStyle{Color: chart.Shade(lines.Styles[lines.Weakest()].Color)}}
	if len(s.Users) > 1 {
		shading.Label += ", for “" + chart.Shorten(s.Users[lines.Weakest()]) + "”"
	}
	return append(slices.Clone(lines.Keys), shading)
}

func (s Report) spotlight() plots.Spotlight { return plots.NewSpotlight(s.Users, s.ranking) }

func (s Report) axis() plots.LambdaAxis { return plots.LambdaAxis{Scale: s.Scale(), Gauge: s.gauge} }

// rateFigures draws the percentiles of each line's rate along the path.
func (s Report) rateFigures() []page.Figure {
	var x []float64
	for _, lambda := range s.Lambdas {
		x = append(x, s.Scale().Position(lambda))
	}
	rates := chart.Figure{Name: "rate_percentiles", Title: "Percentiles of each line's rate over " + words.Count(s.Traced, "binder") + "; shading is 95% confidence"}
	for n, p := range shown {
		rates.Legend = append(rates.Legend, chart.Key{Label: fmt.Sprintf("%g%%", study.Percents[p]), Style: chart.Solid(chart.Colour(n, len(shown)))})
	}
	return plots.Paged(len(s.Users), rates, func(i int) *plot.Plot {
		panel := s.axis().Panel(chart.Shorten(s.Users[i]), s.rates().Label())
		for n, p := range shown {
			curve, ribbon := band(rates.Legend[n].Style, x, func(at int) study.Estimate { return s.Lines[i].Mbps[at][p] })
			panel.Add(ribbon, curve)
		}
		chart.Pad(math.Inf(1), panel)
		return panel
	}, nil)
}

// outageFigure draws the distribution of each line's exact noise headroom. That is the probability of being
// below target, unless a line recovers or λ is negative; rings then mark that probability at the recorded λ.
func (s Report) outageFigure() *chart.Figure {
	scale, lines := s.Scale(), s.spotlight()
	panel := s.axis().Panel("", "Probability of having fallen below target")
	addBands(panel, lines, func(i int) (*chart.Curve, chart.Ribbon) {
		var x []float64
		steps := s.Lines[i].Steps
		for _, step := range steps {
			x = append(x, scale.Position(step.Lambda), scale.Position(step.Lambda))
		}
		return band(lines.Styles[i], x, func(corner int) study.Estimate { return steps[max(0, corner-1)/2].Failed })
	})
	f := &chart.Figure{Name: "outage", Title: "Outage over " + words.Count(s.Traced, "binder") + ", from the exact noise headroom in each", Panels: []*plot.Plot{panel}, Legend: s.bandKeys(lines)}
	ringed := false
	for _, i := range lines.Order {
		l, rings := &s.Lines[i], &chart.Dots{Curve: chart.Curve{Style: lines.Styles[i]}, Shape: draw.RingGlyph{}}
		for n, lambda := range s.Lambdas {
			if s.Traced > 0 && (lambda < 0 || l.Steps == nil || l.Outage[n].Value != l.Failed[n].Value) {
				rings.Add(scale.Position(lambda), l.Outage[n].Value)
				ringed = true
			}
		}
		panel.Add(rings)
	}
	if ringed {
		panel.Title.Text = "Rings: the probability of being below target at that very point, where the curve does not give it"
	}
	panel.Y.Min, panel.Y.Max = -0.02, 1.02
	return f
}

// marginsFigure draws the percentiles of the noise headroom, and those of the SNR margin and of where errors begin.
func (s Report) marginsFigure() *chart.Figure {
	scale, lines := s.Scale(), s.spotlight()
	panel := func(title, label string, estimate func(l *study.Line, p int) study.Estimate) *plot.Plot {
		panel, drawn := chart.NewPanel(title, "Percentile", label), false
		addBands(panel, lines, func(i int) (*chart.Curve, chart.Ribbon) {
			return band(lines.Styles[i], study.Percents[:], func(p int) study.Estimate {
				e := estimate(&s.Lines[i], p)
				drawn = drawn || !math.IsNaN(e.Value) && !math.IsInf(e.Value, 0)
				return e
			})
		})
		if !drawn {
			panel.Title.Text += ": beyond the range"
			panel.Y.Min, panel.Y.Max = scale.Position(scale.From), scale.Position(scale.To)
		}
		if label == "" { // its values are positions on the scale
			s.axis().Mark(&panel.Y)
		}
		chart.Pad(math.Inf(1), panel)
		panel.X.Min, panel.X.Max = 0, 100
		return panel
	}
	onAxis := func(e study.Estimate) study.Estimate {
		if e.Low <= scale.To {
			e.High = min(e.High, scale.To)
		}
		return study.Estimate{Value: scale.Position(e.Value), Low: scale.Position(e.Low), High: scale.Position(e.High)}
	}
	f := &chart.Figure{Name: "margin_percentiles", Title: "Margins over " + words.Count(s.Traced, "binder") + "; a curve stops where the line holds throughout", Legend: s.bandKeys(lines), Stacked: true}
	f.Panels = []*plot.Plot{panel("Noise headroom", "", func(l *study.Line, p int) study.Estimate { return onAxis(l.Adaptive[p]) })}
	if s.HasSNRMargins() {
		f.Panels = []*plot.Plot{
			panel("SNR margin at λ = 0", "SNR margin (dB)", func(l *study.Line, p int) study.Estimate { return l.SNRMarginDB[p] }),
			f.Panels[0],
			panel("Errors begin", "", func(l *study.Line, p int) study.Estimate { return onAxis(l.Errors[p]) }),
		}
	}
	return f
}
