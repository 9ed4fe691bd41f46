package studyreport

import (
	"math"

	"dslsim/analysis/study"
	"dslsim/channel"
	"dslsim/internal/files/table"
	"dslsim/internal/numeric/par"
	"dslsim/reports/internal/page"
)

func (s Report) noiseDB(user int, lambda float64) float64 {
	if math.IsInf(lambda, 0) && s.NoiseRise[user] != 0 {
		return math.Copysign(lambda, s.NoiseRise[user])
	}
	return (&channel.Model{NoiseRise: s.NoiseRise}).NoiseDB(user, lambda)
}

// WriteData writes the CSV files of the statistics.
func (s Report) WriteData(create page.Create) error {
	names := table.Cells(s.Users)
	eachLambda := func(name, header string, add func(start func() *table.Rows, line *study.Line, n int)) func() error {
		return page.CSV(create, name, "user,lambda,noise_db,"+header, len(names), func(row *table.Rows, i int) {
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
		page.CSV(create, "outage_exact.csv", "user,lambda,noise_db,failed_by,failed_by_low,failed_by_high,cause,cause_unit,cause_level", len(names), func(row *table.Rows, i int) {
			for _, step := range s.Lines[i].Steps {
				row.Raw(names[i]).Float(step.Lambda, s.noiseDB(i, step.Lambda), step.Failed.Value, step.Failed.Low, step.Failed.High)
				s.gauge.LevelCells(s.gauge.CauseCells(row, i), i, step.Lambda).End()
			}
		}),
		page.CSV(create, "margin_percentiles.csv", "user,powers,percentile,lambda,lambda_low,lambda_high,db,db_low,db_high,cause,cause_unit,cause_level,cause_low,cause_high", len(names), func(row *table.Rows, i int) {
			for n, margins := range []study.Percentiles{s.Lines[i].Adaptive, s.Lines[i].Frozen} {
				for p, e := range margins {
					row.Raw(names[i]).Raw([]string{"adaptive", "frozen"}[n]).Float(study.Percents[p], e.Value, e.Low, e.High)
					s.endInUnits(row, i, e)
				}
			}
		}),
		page.CSV(create, "failures.csv", "draw,cause", len(s.Failures), func(row *table.Rows, n int) {
			row.Int(s.Failures[n].Draw).Raw(table.Cell(s.Failures[n].Cause)).End()
		}),
	}
	if s.HasSNRMargins() {
		const header = "user,percentile,snr_margin_db,snr_margin_db_low,snr_margin_db_high," +
			"lambda_errors,lambda_errors_low,lambda_errors_high,db_errors,db_errors_low,db_errors_high,cause,cause_unit,cause_errors,cause_errors_low,cause_errors_high"
		jobs = append(jobs, page.CSV(create, "snr_margin_percentiles.csv", header, len(names), func(row *table.Rows, i int) {
			for p, percent := range study.Percents {
				snr, e := s.Lines[i].SNRMarginDB[p], s.Lines[i].Errors[p]
				row.Raw(names[i]).Float(percent, snr.Value, snr.Low, snr.High, e.Value, e.Low, e.High)
				s.endInUnits(row, i, e)
			}
		}))
	}
	if s.HasSudden() {
		const header = "user,percentile,safe_mbps,safe_mbps_low,safe_mbps_high,lambda_sudden,lambda_sudden_low,lambda_sudden_high," +
			"db_sudden,db_sudden_low,db_sudden_high,cause,cause_unit,cause_sudden,cause_sudden_low,cause_sudden_high"
		jobs = append(jobs, page.CSV(create, "sudden_percentiles.csv", header, len(names), func(row *table.Rows, i int) {
			for p, percent := range study.Percents {
				safe, e := s.Lines[i].SafeMbps[p], s.Lines[i].Sudden[p]
				s.endInUnits(row.Raw(names[i]).Float(percent, safe.Value, safe.Low, safe.High, e.Value, e.Low, e.High), i, e)
			}
		}))
	}
	return par.All(jobs...)
}

// endInUnits ends a row with an estimate of λ as dB of noise, and as the level of its cause.
func (s Report) endInUnits(row *table.Rows, line int, e study.Estimate) {
	row.Float(s.noiseDB(line, e.Value), s.noiseDB(line, e.Low), s.noiseDB(line, e.High))
	s.gauge.LevelCells(s.gauge.CauseCells(row, line), line, e.Value, e.Low, e.High).End()
}
