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

// rates says how to name the study's rates.
func (s Study) rates() rates {
	m := &channel.Model{Users: s.Users, SpacingHz: 1} // a study's tones always have frequencies
	for _, efficiency := range s.Efficiency {
		m.Modems = append(m.Modems, channel.Modem{Efficiency: efficiency})
	}
	return rates{m}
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
	jobs := []func() error{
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
	}
	if s.HasSNRMargins() {
		const header = "user,percentile,snr_margin_db,snr_margin_db_low,snr_margin_db_high," +
			"lambda_errors,lambda_errors_low,lambda_errors_high,db_errors,db_errors_low,db_errors_high"
		jobs = append(jobs, csvJob(create, "snr_margin_percentiles.csv", header, len(names), func(row *table.Rows, i int) {
			for p, percent := range study.Percents {
				snr, e := s.Lines[i].SNRMarginDB[p], s.Lines[i].Errors[p]
				row.Raw(names[i]).Float(percent, snr.Value, snr.Low, snr.High, e.Value, e.Low, e.High)
				row.Float(s.noiseDB(i, e.Value), s.noiseDB(i, e.Low), s.noiseDB(i, e.High)).End()
			}
		}))
	}
	return par.All(jobs...)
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
		panel := lambdaPanel(scale, chart.Shorten(s.Users[i]), s.rates().label())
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
		return &chart.Figure{Name: "margin_percentiles", Title: "Margins" + of + ", and a curve stops where the line holds throughout", Panels: s.marginPanels(), Legend: userKeys(s.Users)}
	})
	_, err := writeFigures(create, formats, figures...)
	return err
}

// marginPanels draws the percentiles of the noise headroom, and those of the SNR margin and of where errors begin.
func (s Study) marginPanels() []*plot.Plot {
	scale := s.Scale()
	panel := func(title, label string, estimate func(l *study.Line, p int) study.Estimate) *plot.Plot {
		panel, drawn := chart.NewPanel(title, "Percentile", label), false
		for i, key := range userKeys(s.Users) {
			band(panel, key.Style, study.Percents[:], func(p int) study.Estimate {
				e := estimate(&s.Lines[i], p)
				drawn = drawn || !math.IsNaN(e.Value) && !math.IsInf(e.Value, 0)
				return e
			})
		}
		if !drawn {
			panel.Title.Text += ": beyond the range"
			panel.Y.Min, panel.Y.Max = scale.Position(scale.From), scale.Position(scale.To)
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
	headroom := panel("Noise headroom", scaleLabel(scale), func(l *study.Line, p int) study.Estimate { return onAxis(l.Adaptive[p]) })
	if !s.HasSNRMargins() {
		return []*plot.Plot{headroom}
	}
	return []*plot.Plot{
		panel("SNR margin at λ = 0", "SNR margin (dB)", func(l *study.Line, p int) study.Estimate { return l.SNRMarginDB[p] }),
		headroom,
		panel("Errors begin", scaleLabel(scale), func(l *study.Line, p int) study.Estimate { return onAxis(l.Errors[p]) }),
	}
}

// snrMarginCell writes an SNR margin for a table.
func snrMarginCell(db float64) string {
	switch {
	case math.IsNaN(db):
		return "-"
	case math.IsInf(db, -1):
		return "out of reach"
	}
	return fmt.Sprintf("%.1f dB", db)
}

// rateTable has each line's rate at the start of the range, and its outage at the end.
func (s Study) rateTable() grid {
	end := len(s.Lambdas) - 1
	g := grid{Header: []string{"line", fmt.Sprintf("Mbit/s at λ = %g: 5%%", s.Lambdas[0]), "50%", fmt.Sprintf("outage at λ = %g (95%% interval)", s.Lambdas[end])}}
	for i, l := range s.Lines {
		mbps, o := func(p int) string { return fmt.Sprintf("%.2f", l.Mbps[0][p].Value) }, l.Outage[end]
		g.Rows = append(g.Rows, []string{s.Users[i], mbps(low), mbps(median), fmt.Sprintf("%.1f%% (%.1f to %.1f)", 100*o.Value, 100*o.Low, 100*o.High)})
	}
	return g
}

// marginTable has the 5th and 50th percentiles of each line's margins.
func (s Study) marginTable() grid {
	g := grid{Header: []string{"line"}}
	for _, name := range s.Users {
		g.Rows = append(g.Rows, []string{name})
	}
	columns := func(name string, cell func(user, p int) string) {
		g.Header = append(g.Header, name+": 5%", "50%")
		for i := range g.Rows {
			g.Rows[i] = append(g.Rows[i], cell(i, low), cell(i, median))
		}
	}
	crossing := func(user int, lambda float64) string {
		db := math.NaN()
		if !s.AxisPeak {
			db = s.noiseDB(user, lambda)
		}
		return marginText(lambda, db, s.Lambdas[len(s.Lambdas)-1])
	}
	if s.HasSNRMargins() {
		columns("SNR margin", func(i, p int) string { return snrMarginCell(s.Lines[i].SNRMarginDB[p].Value) })
	}
	columns("noise headroom", func(i, p int) string { return crossing(i, s.Lines[i].Adaptive[p].Value) })
	if s.HasSNRMargins() {
		columns("errors begin", func(i, p int) string { return crossing(i, s.Lines[i].Errors[p].Value) })
	}
	return g
}

// WriteText writes short tables, for a terminal.
func (s Study) WriteText(w io.Writer) error {
	var out strings.Builder
	first, last := s.Span()
	fmt.Fprintf(&out, "%s\n\nDraws %d to %d of %d, seed %d: %d traced, %d failed. The equilibrium conditions hold to %.0e.\n\n",
		s.Name, first, last, s.Draws, s.Seed, s.Traced, len(s.Failures), s.Residual)
	if s.Missing > 0 {
		fmt.Fprintf(&out, "UNFINISHED: %d of the draws were never made. These figures are of the other %d, under the model of version %s.\n\n", s.Missing, s.Traced+len(s.Failures), s.Version)
	}
	if s.Unsettled > 0 {
		out.WriteString(Wrap(fmt.Sprintf("UNSETTLED: training did not settle in %d of the draws. They count here as their lines last responded; unsettled_db in draws.csv marks them.", s.Unsettled)) + "\n")
	}
	if s.Traced > 0 {
		for _, g := range []grid{s.rateTable(), s.marginTable()} {
			g.write(&out)
			out.WriteString("\n")
		}
		notes := []string{s.rates().kind(), twoMargins, "A line without a target is measured against a share of its nominal rate in each draw."}
		if !s.HasSNRMargins() {
			notes = append(notes, "These draws have no SNR margins, since a version that made them recorded none. Make the study again in a new folder to get them.")
		}
		out.WriteString(Wrap(notes...))
	}
	_, err := io.WriteString(w, out.String())
	return err
}
