package diffreport

import (
	"errors"
	"math"
	"strings"

	"dslsim/internal/files/table"
	"dslsim/reports/internal/page"
)

// A pair is two columns of diff.csv, of numbers or of text.
type pair struct {
	name   string
	number func(*side) float64
	text   func(*side) string
}

func pairs() []pair {
	limit := func(s *side, lambda float64) float64 {
		if x := s.measure().At(lambda); !math.IsInf(x, 0) {
			return x
		}
		return math.NaN()
	}
	all := []pair{
		{name: "mbps", number: func(s *side) float64 { return s.NominalMbps }},
		{name: "snr_margin_db", number: func(s *side) float64 { return s.SNRMarginDB }},
		{name: "target_mbps", number: func(s *side) float64 { return s.TargetMbps }},
		{name: "safe_mbps", number: func(s *side) float64 { return s.SafeMbps[s.Index] }},
		{name: "verdict", text: (*side).verdict},
		{name: "impulses", text: (*side).impulses},
		{name: "slow_limit", number: func(s *side) float64 { return limit(s, s.slow()) }},
		{name: "sudden_limit", number: func(s *side) float64 { return limit(s, s.Sudden[s.Index].Lambda) }},
		{name: "limit_unit", text: func(s *side) string { return s.measure().Unit }},
		{name: "lambda_adaptive", number: func(s *side) float64 { return s.Adaptive }},
		{name: "lambda_errors", number: func(s *side) float64 { return s.Errors }},
		{name: "lambda_sudden", number: func(s *side) float64 { return s.Sudden[s.Index].Lambda }},
	}
	for _, f := range modemFigures {
		all = append(all, pair{name: f.column, number: func(s *side) float64 { return f.of(s.Side) }})
	}
	return all
}

// WriteData writes diff.csv and inputs.csv, and changed_bands.csv if there are captures to compare by tone.
func (r *Report) WriteData(create page.Create) error {
	header, columns := "user,status", pairs()
	for _, p := range columns {
		header += "," + p.name + "_before," + p.name + "_after"
	}
	err := page.CSV(create, "diff.csv", header+",direction", len(r.lines), func(row *table.Rows, n int) {
		l := r.lines[n]
		row.Raw(table.Cell(l.Name)).Raw(l.Status())
		for _, p := range columns {
			for _, s := range l.sides {
				switch {
				case s == nil:
					row.Raw("")
				case p.text != nil:
					row.Raw(table.Cell(p.text(s)))
				default:
					row.Float(p.number(s))
				}
			}
		}
		row.Raw(l.direction).End()
	})()
	inputs := r.inputRows(func(names []string) string { return strings.Join(names, "; ") })
	err = errors.Join(err, page.CSV(create, "inputs.csv", "users,key,before,after,change", len(inputs), func(row *table.Rows, n int) {
		for _, cell := range inputs[n] {
			row.Raw(table.Cell(cell))
		}
		row.End()
	})())
	if bands := r.bands(); len(r.where(func(l line) bool { return l.Tables != nil })) > 0 {
		err = errors.Join(err, page.CSV(create, "changed_bands.csv", "user,quantity,from_hz,to_hz,mean_db,largest_db,direction", len(bands), func(row *table.Rows, n int) {
			b := bands[n]
			row.Raw(table.Cell(b.line.Name)).Raw(strings.ToLower(b.quantity)).Float(b.LowHz, b.HighHz, b.MeanDB, b.MostDB).Raw(b.line.direction).End()
		})())
	}
	return err
}
