package runreport

import (
	"math"
	"slices"

	"dslsim/internal/files/table"
	"dslsim/internal/numeric/par"
	"dslsim/parametric/dsl"
	"dslsim/reports/internal/page"
)

// WriteData writes the CSV files and summary.json.
func (r *Report) WriteData(create page.Create) error {
	p, m := r.Path, r.Path.Model
	names := table.Cells(m.Users)
	jobs := []func() error{
		func() error { return create("allocation.csv", r.writeAllocation) },
		r.usersCSV(create, names),
		page.CSV(create, "transitions.csv", "lambda,user,tone,from,to", len(p.Transitions), func(row *table.Rows, n int) {
			t := p.Transitions[n]
			row.Float(t.Lambda).Raw(names[t.User]).Int(m.Tones[t.Tone]).Raw(t.From.String()).Raw(t.To.String()).End()
		}),
		func() error { return create("summary.json", r.writeSummary) },
	}
	if value := p.Value(); value != nil {
		jobs = append(jobs, page.CSV(create, "value.csv", "from,to,c0,c1,c2,shape,derivative_from,derivative_to", len(value), func(row *table.Rows, n int) {
			v := value[n]
			_, first := v.At(v.From)
			_, last := v.At(v.To)
			row.Float(v.From, v.To, v.C0, v.C1, v.C2).Raw(v.Shape()).Float(first, last).End()
		}))
	}
	if len(r.Samples) > 0 {
		jobs = append(jobs, r.ratesCSV(create, names))
	}
	if r.Sudden != nil && m.SpacingHz > 0 {
		jobs = append(jobs, r.virtualNoiseCSV(create, names))
	}
	if r.Advice != nil {
		jobs = append(jobs, r.adviceCSV(create, names))
	}
	if r.Diagnoses != nil {
		jobs = append(jobs, diagnosisCSV(create, r.Diagnoses))
	}
	if len(p.Jumps) > 0 {
		jobs = append(jobs, page.CSV(create, "jumps.csv", "lambda,user,tone", len(p.Jumps), func(row *table.Rows, n int) {
			j := p.Jumps[n]
			row.Float(j.Lambda).Raw(names[j.User]).Int(m.Tones[j.Tone]).End()
		}))
	}
	if pair := r.Uniqueness.Witnesses; pair[0] != nil {
		jobs = append(jobs, page.CSV(create, "equilibria.csv", "lambda,user,tone,power_first,power_second", len(m.Noise), func(row *table.Rows, v int) {
			row.Float(pair[0].Lambda).Raw(names[v%len(names)]).Int(m.Tones[v/len(names)]).Float(pair[0].Power[v], pair[1].Power[v]).End()
		}))
	}
	return par.All(slices.Concat(jobs, r.robustnessCSV(create, names), r.modemCSV(create, names), r.hurtCSV(create, names), r.impulseCSV(create, names))...)
}

func (r *Report) usersCSV(create page.Create, names []string) func() error {
	const header = "lambda,user,budget,power,water_level,bits_per_symbol,mbps,whole_bits_per_symbol,whole_mbps,noise_db,tones_on,tones_at_mask,snr_margin_db,line_mbps"
	m := r.Path.Model
	return page.CSV(create, "users.csv", header, len(r.Solutions), func(row *table.Rows, n int) {
		sol := r.Solutions[n]
		bits, whole := m.BitsPerSymbol(sol.Power, sol.Floor)
		for i, name := range names {
			var count [3]int
			power := 0.0
			for v := i; v < len(sol.Power); v += len(names) {
				power += sol.Power[v]
				count[sol.State[v]]++
			}
			row.Float(sol.Lambda).Raw(name).Float(m.BudgetAt(i, sol.Lambda), power, sol.Level[i])
			row.Float(bits[i], m.NetMbps(i, bits[i]), whole[i], m.NetMbps(i, whole[i]), m.NoiseDB(i, sol.Lambda)).Int(count[dsl.On]).Int(count[dsl.Mask])
			snrMargin := math.NaN()
			if n < len(r.SNRMargins) {
				snrMargin = r.SNRMargins[n][i]
			}
			row.Float(snrMargin, m.Mbps(bits[i])).End()
		}
	})
}

func (r *Report) robustnessCSV(create page.Create, names []string) (jobs []func() error) {
	m := r.Path.Model
	if r.Margins != nil {
		const header = "user,target_mbps,lambda_adaptive,lambda_frozen,db_adaptive,db_frozen,nominal_mbps,target_source,peak_db_adaptive,peak_db_frozen,lambda_recovered,lambda_backward," +
			"snr_margin_db,lambda_errors,db_errors,peak_db_errors,any_noise_dbm,cause,cause_unit,cause_adaptive,cause_frozen,cause_errors," +
			"lambda_sudden,db_sudden,cause_sudden,sudden_mbps,virtual_noise_mbps,safe_mbps,tone_sudden"
		peaks := r.gauge.Peaks
		jobs = append(jobs, page.CSV(create, "margins.csv", header, len(names), func(row *table.Rows, i int) {
			g, source := r.Margins[i], "given"
			if g.Default {
				source = "share"
			}
			row.Raw(names[i]).Float(g.TargetMbps, g.Adaptive, g.Frozen, m.NoiseDB(i, g.Adaptive), m.NoiseDB(i, g.Frozen), g.NominalMbps).Raw(source)
			row.Float(peaks[i].DB(g.Adaptive), peaks[i].DB(g.Frozen), g.Recovered, g.Backward)
			row.Float(g.SNRMarginDB, g.Errors, m.NoiseDB(i, g.Errors), peaks[i].DB(g.Errors), r.anyNoiseDBm(i))
			r.gauge.LevelCells(r.gauge.CauseCells(row, i), i, g.Adaptive, g.Frozen, g.Errors)
			r.suddenCells(row, i).End()
		}))
	}
	if r.Bands != nil {
		const header = "user,first_tone,last_tone,lambda,tones_nominal,tones_final,power_nominal,power_final,first_off_lambda,first_off_tone,most_moved_tone,most_moved_power"
		jobs = append(jobs, page.CSV(create, "bands.csv", header, len(r.Bands), func(row *table.Rows, n int) {
			b, off := r.Bands[n], math.NaN()
			if !math.IsNaN(b.FirstOff) {
				off = float64(m.Tones[b.OffTone])
			}
			row.Raw(names[b.User]).Int(m.Tones[b.First]).Int(m.Tones[b.Last]).Float(r.Final.Lambda).Int(b.Loaded[0]).Int(b.Loaded[1])
			row.Float(b.Power[0], b.Power[1], b.FirstOff, off).Int(m.Tones[b.MovedTone]).Float(b.Moved).End()
		}))
	}
	if r.Remedies != nil {
		const header = "user,lambda,noise_db,target_mbps,mbps,alone,alone_extra_db,together,together_extra_db"
		jobs = append(jobs, page.CSV(create, "remedies.csv", header, len(names), func(row *table.Rows, i int) {
			x := r.Remedies[i]
			row.Raw(names[i]).Float(r.RemedyLambda, m.NoiseDB(i, r.RemedyLambda), r.Margins[i].TargetMbps, x.Mbps)
			row.Raw(string(x.Alone.Outcome)).Float(x.Alone.ExtraDB).Raw(string(x.Together.Outcome)).Float(x.Together.ExtraDB).End()
		}))
	}
	return jobs
}

// ratesCSV writes the curves of ratesFigure.
func (r *Report) ratesCSV(create page.Create, names []string) func() error {
	const header = "lambda,user,noise_db,mbps,frozen_mbps,snr_margin_db,peak_db,bits_per_symbol,frozen_bits_per_symbol"
	m, peaks := r.Path.Model, r.gauge.Peaks
	return page.CSV(create, "rates.csv", header, len(r.Samples), func(row *table.Rows, n int) {
		s := r.Samples[n]
		for i, name := range names {
			snrMargin := math.NaN()
			if s.SNRMarginDB != nil {
				snrMargin = s.SNRMarginDB[i]
			}
			row.Float(s.Lambda).Raw(name).Float(m.NoiseDB(i, s.Lambda), m.NetMbps(i, s.Bits[i]), m.NetMbps(i, s.FrozenBits[i]), snrMargin)
			row.Float(peaks[i].DB(s.Lambda), s.Bits[i], s.FrozenBits[i]).End()
		}
	})
}
