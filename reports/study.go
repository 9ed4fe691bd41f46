package reports

import (
	"fmt"
	"io"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis/study"
	"dslsim/channel"
	"dslsim/internal/chart"
	"dslsim/internal/par"
	"dslsim/internal/table"
)

// A Study writes the statistics of many random binders.
type Study struct{ *study.Summary }

func (s Study) noiseDB(user int, lambda float64) float64 {
	if math.IsInf(lambda, 0) && s.NoiseRise[user] != 0 {
		return math.Copysign(lambda, s.NoiseRise[user])
	}
	return (&channel.Model{NoiseRise: s.NoiseRise}).NoiseDB(user, lambda)
}

// WriteData writes the CSV files of the statistics.
func (s Study) WriteData(create Create) error {
	names := table.Cells(s.Users)
	eachLambda := func(name, header string, add func(start func() *table.Rows, line *study.Line, n int)) func() error {
		return csvJob(create, name, "user,lambda,noise_db,"+header, len(names), func(row *table.Rows, i int) {
			for n, lambda := range s.Lambdas {
				add(func() *table.Rows { return row.Raw(names[i]).Float(lambda, s.noiseDB(i, lambda)) }, &s.Lines[i], n)
			}
		})
	}
	return par.All(
		eachLambda("rate_percentiles.csv", "percentile,mbps,mbps_low,mbps_high", func(start func() *table.Rows, l *study.Line, n int) {
			for p, e := range l.Mbps[n] {
				start().Float(study.Percents[p], e.Value, e.Low, e.High).End()
			}
		}),
		eachLambda("outage.csv", "outage,outage_low,outage_high,failed_by,failed_by_low,failed_by_high", func(start func() *table.Rows, l *study.Line, n int) {
			start().Float(l.Outage[n].Value, l.Outage[n].Low, l.Outage[n].High, l.Failed[n].Value, l.Failed[n].Low, l.Failed[n].High).End()
		}),
		csvJob(create, "margin_percentiles.csv", "user,powers,percentile,lambda,lambda_low,lambda_high,db,db_low,db_high", len(names), func(row *table.Rows, i int) {
			for n, margins := range []study.Percentiles{s.Lines[i].Adaptive, s.Lines[i].Frozen} {
				for p, e := range margins {
					row.Raw(names[i]).Raw([]string{"adaptive", "frozen"}[n]).Float(study.Percents[p], e.Value, e.Low, e.High)
					row.Float(s.noiseDB(i, e.Value), s.noiseDB(i, e.Low), s.noiseDB(i, e.High)).End()
				}
			}
		}),
		csvJob(create, "failures.csv", "draw,cause", len(s.Failures), func(row *table.Rows, n int) {
			row.Int(s.Failures[n].Draw).Raw(table.Cell(s.Failures[n].Cause)).End()
		}),
	)
}

// The percentiles in plots and on the terminal, as indices into study.Percents.
const low, median, high = 1, 3, 5

var shown = []int{high, median, low}

// band adds a curve with its confidence interval to a panel.
func band(p *plot.Plot, style draw.LineStyle, x []float64, estimate func(n int) study.Estimate) {
	curve, ribbon := &chart.Curve{Style: style}, chart.Ribbon{X: x, Colour: style.Color}
	for n := range x {
		e := estimate(n)
		curve.Add(x[n], e.Value)
		ribbon.Low, ribbon.High = append(ribbon.Low, e.Low), append(ribbon.High, e.High)
	}
	p.Add(ribbon, curve)
}

// WritePlots draws the statistics, as PNG and in the other formats named.
func (s Study) WritePlots(create Create, formats ...string) error {
	scale, users := s.Scale(), len(s.Users)
	var x []float64
	for _, lambda := range s.Lambdas {
		x = append(x, scale.Position(lambda))
	}
	of := fmt.Sprintf(" over %d binders; shading is 95%% confidence", s.Traced)
	rates := chart.Figure{Name: "rate_percentiles", Title: "Percentiles of each line's rate" + of}
	for n, p := range shown {
		rates.Legend = append(rates.Legend, chart.Key{Label: fmt.Sprintf("%g%%", study.Percents[p]), Style: chart.Solid(chart.Colour(n, len(shown)))})
	}
	figures := pages(users, rates, func(i int) *plot.Plot {
		panel := lambdaPanel(scale, chart.Shorten(s.Users[i]), "Rate (Mbit/s)")
		for n, p := range shown {
			band(panel, rates.Legend[n].Style, x, func(at int) study.Estimate { return s.Lines[i].Mbps[at][p] })
		}
		chart.Pad(math.Inf(1), panel)
		return panel
	}, nil)
	figures = append(figures, func() *chart.Figure {
		panel, keys := lambdaPanel(scale, "", "Probability of a rate below target"), userKeys(s.Users)
		for i, key := range keys {
			band(panel, key.Style, x, func(at int) study.Estimate { return s.Lines[i].Outage[at] })
		}
		panel.Y.Min, panel.Y.Max = -0.02, 1.02
		return &chart.Figure{Name: "outage", Title: "Outage" + of, Panels: []*plot.Plot{panel}, Legend: keys}
	}, func() *chart.Figure {
		panel, keys := chart.NewPanel("", "Percentile", scaleLabel(scale)), userKeys(s.Users)
		for i, key := range keys {
			band(panel, key.Style, study.Percents[:], func(p int) study.Estimate {
				e := s.Lines[i].Adaptive[p]
				if e.Low <= scale.To {
					e.High = min(e.High, scale.To)
				}
				return study.Estimate{Value: scale.Position(e.Value), Low: scale.Position(e.Low), High: scale.Position(e.High)}
			})
		}
		chart.Pad(math.Inf(1), panel)
		panel.X.Min, panel.X.Max = 0, 100
		return &chart.Figure{Name: "margin_percentiles", Title: "Margins, where they end within the range," + of, Panels: []*plot.Plot{panel}, Legend: keys}
	})
	_, err := writeFigures(create, formats, figures...)
	return err
}

// WriteText writes a short table, for a terminal.
func (s Study) WriteText(w io.Writer) error {
	var out strings.Builder
	first, last := s.Span()
	fmt.Fprintf(&out, "%s\n\nDraws %d to %d of %d, seed %d: %d traced, %d failed. The equilibrium conditions hold to %.0e.\n\n",
		s.Name, first, last, s.Draws, s.Seed, s.Traced, len(s.Failures), s.Residual)
	if s.Missing > 0 {
		fmt.Fprintf(&out, "UNFINISHED: %d of the draws were never made. These figures are of the other %d, under the model of version %s.\n\n", s.Missing, s.Traced+len(s.Failures), s.Version)
	}
	end := len(s.Lambdas) - 1
	g := grid{Header: []string{"line", fmt.Sprintf("Mbit/s at λ = %g: 5%%", s.Lambdas[0]), "50%", "margin: 5%", "50%", fmt.Sprintf("outage at λ = %g (95%% interval)", s.Lambdas[end])}}
	for i, l := range s.Lines {
		margin := func(p int) string {
			lambda, db := l.Adaptive[p].Value, math.NaN()
			if !s.AxisPeak {
				db = s.noiseDB(i, lambda)
			}
			return marginText(lambda, db, s.Lambdas[end])
		}
		mbps := func(p int) string { return fmt.Sprintf("%.2f", l.Mbps[0][p].Value) }
		row, o := []string{s.Users[i], mbps(low), mbps(median), margin(low), margin(median)}, l.Outage[end]
		g.Rows = append(g.Rows, append(row, fmt.Sprintf("%.1f%% (%.1f to %.1f)", 100*o.Value, 100*o.Low, 100*o.High)))
	}
	if s.Traced > 0 {
		g.write(&out)
	}
	_, err := io.WriteString(w, out.String())
	return err
}
