package reports

import (
	"fmt"
	"io"
	"math"
	"strings"

	"dslsim/analysis/study"
	"dslsim/channel"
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
		csvJob(create, "outage_exact.csv", "user,lambda,noise_db,failed_by,failed_by_low,failed_by_high", len(names), func(row *table.Rows, i int) {
			for _, step := range s.Lines[i].Steps {
				row.Raw(names[i]).Float(step.Lambda, s.noiseDB(i, step.Lambda), step.Failed.Value, step.Failed.Low, step.Failed.High).End()
			}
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
	fmt.Fprintf(&out, "%s\n\nDraws %d to %d of %d, seed %d: %d traced, %d failed. The equilibrium conditions hold to %s.\n\n",
		s.Name, first, last, s.Draws, s.Seed, s.Traced, len(s.Failures), accuracy(s.Residual))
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
