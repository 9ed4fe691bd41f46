package planreport

import (
	"math"
	"slices"
	"strings"

	"dslsim/analysis/plan"
	"dslsim/internal/files/input"
	"dslsim/internal/files/table"
	"dslsim/internal/numeric/par"
	"dslsim/reports/internal/page"
)

const planHeader = "binder,user,direction,status,target_mbps,mbps,snr_margin_db,safe_mbps,worst_mbps"

// WriteData writes plan.csv, misses.csv and binders.csv, and failures.csv if there are any.
func (r *Report) WriteData(create page.Create) error {
	var misses []placedLine
	for _, l := range r.lines {
		if l.MissesUnderNoise() {
			misses = append(misses, l)
		}
	}
	jobs := []func() error{r.linesCSV(create, "plan.csv", r.lines), r.linesCSV(create, "misses.csv", misses), r.bindersCSV(create)}
	if r.faults != nil {
		jobs = append(jobs, page.CSV(create, "failures.csv", "binder,row,error", len(r.faults), func(row *table.Rows, n int) {
			f := r.faults[n]
			row.Raw(table.Cell(f.binder)).Int(f.Row).Raw(table.Cell(f.Cause)).End()
		}))
	}
	return par.All(jobs...)
}

func (r *Report) linesCSV(create page.Create, name string, lines []placedLine) func() error {
	header := strings.Split(planHeader, ",")
	for _, column := range r.Columns {
		for slices.Contains(header, column) { // or a reader by names would take the table's column for ours
			column += " (table)"
		}
		header = append(header, column)
	}
	return page.CSV(create, name, strings.Join(table.Cells(header), ","), len(lines), func(row *table.Rows, n int) {
		l := lines[n]
		row.Raw(table.Cell(l.binder)).Raw(table.Cell(l.Name)).Raw(l.Direction).Raw(string(l.Status))
		row.Float(float64(l.Target), float64(l.Mbps), float64(l.SNRMarginDB), float64(l.Safe), float64(l.Worst))
		for _, cell := range l.Cells {
			row.Raw(carried(cell))
		}
		row.End()
	})
}

// carried writes one of the user's own cells. A negative number is no formula, and stays as it is.
func carried(cell string) string {
	guarded := table.Cell(table.Unguard(cell))
	if strings.HasPrefix(cell, "-") && input.IsNumber(cell) {
		return strings.Replace(guarded, "'", "", 1)
	}
	return guarded
}

func (r *Report) bindersCSV(create page.Create) func() error {
	header := "binder,status,first_row,lines,sold,miss_now,miss_under_noise,least_mbps,least_safe_mbps"
	if len(r.Directions) > 1 {
		header += ",least_up_mbps,least_up_safe_mbps"
	}
	return page.CSV(create, "binders.csv", header, len(r.Binders), func(row *table.Rows, n int) {
		b, t := r.Binders[n], r.tallies[n]
		if row.Raw(table.Cell(b.Name)); b.Faults != nil {
			row.Raw(string(plan.Failed)).Int(b.Lines[0].Row).Int(len(b.Lines)/len(r.Directions)).Float(math.NaN(), math.NaN(), math.NaN())
		} else {
			row.Raw(string(plan.OK)).Int(b.Lines[0].Row).Int(t.lines).Int(t.sold).Int(t.now).Int(t.underNoise)
		}
		for _, direction := range r.Directions {
			row.Float(least(b, direction, nominal), least(b, direction, safe))
		}
		row.End()
	})
}
