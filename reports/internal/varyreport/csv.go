package varyreport

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"dslsim/analysis/vary"
	"dslsim/internal/files/table"
	"dslsim/internal/numeric/par"
	"dslsim/reports/internal/page"
	"dslsim/scenarios"
)

// valueCell writes a key's value. A number stays one, though it may begin with a minus sign.
func valueCell(value string) string {
	if _, err := strconv.ParseFloat(value, 64); err == nil {
		return value
	}
	return table.Cell(value)
}

// startRow adds the scenario, and its value of each key.
func startRow(row *table.Rows, scenario string, settings []scenarios.Setting, keys []string) {
	row.Raw(table.Cell(scenario))
	for _, key := range keys {
		row.Raw(valueCell((&vary.Point{Settings: settings}).Value(key)))
	}
}

func keyedHeader(keys []string, rest string) string {
	return strings.Join(slices.Concat([]string{"scenario"}, table.Cells(keys), []string{rest}), ",")
}

// otherKeys returns the keys that are fixed in any of the series.
func (v Report) otherKeys(series []vary.Series) []string {
	return slices.DeleteFunc(slices.Clone(v.Keys), func(key string) bool {
		return !slices.ContainsFunc(series, func(s vary.Series) bool { return (&vary.Point{Settings: s.Fixed}).Value(key) != "" })
	})
}

// WriteData writes vary.csv and limits.csv, and region.csv and failures.csv if there are any.
func (v Report) WriteData(create page.Create) error {
	const header = "user,status,mbps,power,target_mbps,snr_margin_db,lambda_adaptive,lambda_frozen,db_adaptive,db_frozen,lambda_errors,db_errors,peak_db_adaptive,target_source," +
		"cause,cause_unit,cause_adaptive,cause_frozen,cause_errors,lambda_sudden,db_sudden,cause_sudden,safe_mbps,survives_impulses"
	others := v.otherKeys(v.Series)
	jobs := []func() error{
		page.CSV(create, "vary.csv", keyedHeader(v.Keys, header), len(v.Series), func(row *table.Rows, n int) {
			for _, p := range v.Series[n].Points {
				v.pointRows(row, p)
			}
		}),
		page.CSV(create, "limits.csv", keyedHeader(others, "user,key,value,holds,value_holding"), len(v.Series), func(row *table.Rows, n int) {
			s := v.Series[n]
			for _, l := range s.Limits {
				startRow(row, s.Scenario, s.Fixed, others)
				row.Raw(table.Cell(l.Line)).Raw(table.Cell(s.Key)).Float(l.Value).Raw(side(l)).Float(l.Holding).End()
			}
		}),
	}
	if v.Regions != nil {
		jobs = append(jobs, v.regionCSV(create))
	}
	if v.Failures != nil {
		jobs = append(jobs, page.CSV(create, "failures.csv", keyedHeader(v.Keys, "error"), len(v.Failures), func(row *table.Rows, n int) {
			f := v.Failures[n]
			startRow(row, f.Scenario, f.Settings, v.Keys)
			row.Raw(table.Cell(f.Err.Error())).End()
		}))
	}
	return par.All(jobs...)
}

func side(l vary.Limit) string {
	if l.HoldsBelow {
		return "below"
	}
	return "above"
}

func (v Report) pointRows(row *table.Rows, p *vary.Point) {
	const resultCells = 22
	if p.Err != nil {
		startRow(row, p.Scenario, p.Settings, v.Keys)
		row.Raw("").Raw("failed").Float(slices.Repeat([]float64{math.NaN()}, resultCells)...).End()
	}
	for i, l := range p.Lines {
		source := "given"
		if l.Default {
			source = "share"
		}
		startRow(row, p.Scenario, p.Settings, v.Keys)
		row.Raw(table.Cell(l.Name)).Raw("ok").Float(l.NominalMbps, l.Power, l.TargetMbps, l.SNRMarginDB, l.Adaptive, l.Frozen, l.AdaptiveDB, l.FrozenDB)
		row.Float(l.Errors, l.ErrorsDB, l.PeakDB).Raw(source)
		g := gauge(p)
		g.LevelCells(g.CauseCells(row, i), i, l.Adaptive, l.Frozen, l.Errors)
		g.LevelCells(row.Float(l.Sudden, g.NoiseDB(i, l.Sudden)), i, l.Sudden).Float(l.SafeMbps)
		survives := ""
		if l.Reached {
			survives = strconv.FormatBool(l.Survives)
		}
		row.Raw(survives).End()
	}
}

func (v Report) regionSeries() (series []vary.Series) {
	for _, r := range v.Regions {
		series = append(series, r.Series)
	}
	return series
}

func (v Report) regionCSV(create page.Create) func() error {
	others := v.otherKeys(v.regionSeries())
	return page.CSV(create, "region.csv", keyedHeader(others, "user,power_dbm,edge,lambda,noise_db"), len(v.Regions), func(row *table.Rows, n int) {
		r := v.Regions[n]
		for _, edge := range append(slices.Clone(r.Lines), r.All) {
			for _, p := range edge.Points {
				kind := "exact"
				if p.Beyond {
					kind = "beyond"
				} else if p.Lambda == 0 {
					kind = "none"
				}
				startRow(row, r.Series.Scenario, r.Series.Fixed, others)
				row.Raw(table.Cell(edge.Name)).Float(p.PowerDBm).Raw(kind).Float(p.Lambda, p.NoiseDB).End()
			}
		}
	})
}
