package reports

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"dslsim/analysis/vary"
	"dslsim/internal/par"
	"dslsim/internal/table"
	"dslsim/scenarios"
)

// A Variation is the report of scenarios run over a grid of values.
type Variation struct{ *vary.Result }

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
func (v Variation) otherKeys(series []vary.Series) []string {
	return slices.DeleteFunc(slices.Clone(v.Keys), func(key string) bool {
		return !slices.ContainsFunc(series, func(s vary.Series) bool { return (&vary.Point{Settings: s.Fixed}).Value(key) != "" })
	})
}

// WriteData writes vary.csv and limits.csv, and region.csv and failures.csv if there are any.
func (v Variation) WriteData(create Create) error {
	const header = "user,status,mbps,power,target_mbps,snr_margin_db,lambda_adaptive,lambda_frozen,db_adaptive,db_frozen,lambda_errors,db_errors,peak_db_adaptive,target_source"
	others := v.otherKeys(v.Series)
	jobs := []func() error{
		csvJob(create, "vary.csv", keyedHeader(v.Keys, header), len(v.Series), func(row *table.Rows, n int) {
			for _, p := range v.Series[n].Points {
				v.pointRows(row, p)
			}
		}),
		csvJob(create, "limits.csv", keyedHeader(others, "user,key,value,holds"), len(v.Series), func(row *table.Rows, n int) {
			s := v.Series[n]
			for _, l := range s.Limits {
				startRow(row, s.Scenario, s.Fixed, others)
				row.Raw(table.Cell(l.Line)).Raw(table.Cell(s.Key)).Float(l.Value).Raw(side(l)).End()
			}
		}),
	}
	if v.Regions != nil {
		jobs = append(jobs, v.regionCSV(create))
	}
	if v.Failures != nil {
		jobs = append(jobs, csvJob(create, "failures.csv", keyedHeader(v.Keys, "error"), len(v.Failures), func(row *table.Rows, n int) {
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

func (v Variation) pointRows(row *table.Rows, p *vary.Point) {
	const resultCells = 12
	if p.Err != nil {
		startRow(row, p.Scenario, p.Settings, v.Keys)
		row.Raw("").Raw("failed").Float(slices.Repeat([]float64{math.NaN()}, resultCells)...).End()
	}
	for _, l := range p.Lines {
		source := "given"
		if l.Default {
			source = "share"
		}
		startRow(row, p.Scenario, p.Settings, v.Keys)
		row.Raw(table.Cell(l.Name)).Raw("ok").Float(l.NominalMbps, l.Power, l.TargetMbps, l.SNRMarginDB, l.Adaptive, l.Frozen, l.AdaptiveDB, l.FrozenDB)
		row.Float(l.Errors, l.ErrorsDB, l.PeakDB).Raw(source).End()
	}
}

func (v Variation) regionSeries() (series []vary.Series) {
	for _, r := range v.Regions {
		series = append(series, r.Series)
	}
	return series
}

func (v Variation) regionCSV(create Create) func() error {
	others := v.otherKeys(v.regionSeries())
	return csvJob(create, "region.csv", keyedHeader(others, "user,power_dbm,edge,lambda,noise_db"), len(v.Regions), func(row *table.Rows, n int) {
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

// seriesLabel says what sets one series apart from the others. It is empty if there is only one.
func seriesLabel(s vary.Series, all []vary.Series) string {
	var parts []string
	if slices.ContainsFunc(all, func(other vary.Series) bool { return other.Scenario != s.Scenario }) {
		name := filepath.Base(s.Scenario)
		if slices.ContainsFunc(all, func(other vary.Series) bool {
			return other.Scenario != s.Scenario && filepath.Base(other.Scenario) == name
		}) {
			name = s.Scenario
		}
		parts = append(parts, strings.TrimSuffix(name, ".toml"))
	}
	for _, fixed := range s.Fixed {
		if slices.ContainsFunc(all, func(other vary.Series) bool { return !slices.Contains(other.Fixed, fixed) }) {
			parts = append(parts, shortKey(fixed.Key)+" = "+fixed.Value)
		}
	}
	return strings.Join(parts, ", ")
}

// shortKey drops the parts of a key that say little.
func shortKey(key string) string {
	return strings.NewReplacer("system.", "", "line.*.", "", "vectoring.1.", "vectoring.").Replace(key)
}

// WriteText writes where each line holds its target, for a terminal.
func (v Variation) WriteText(w io.Writer) error {
	const mostRows, mostFailures = 24, 5
	var out strings.Builder
	var points, failed, lines, net int
	for _, s := range v.Series {
		for _, p := range s.Points {
			points++
			if p.Err != nil {
				failed++
			}
			for _, l := range p.Lines {
				lines++
				if l.Net {
					net++
				}
			}
		}
	}
	fmt.Fprintf(&out, "%s traced exactly and checked; %d failed.\n\n", count(points-failed, "point"), failed)
	g := v.limitsGrid()
	if g.Rows == nil {
		g = v.pointsGrid()
	}
	if more := len(g.Rows) - mostRows; more > 1 {
		g.Rows = append(g.Rows[:mostRows], []string{fmt.Sprintf("(%d more in the CSV files)", more)})
	}
	g.write(&out)
	var key sentences
	switch net {
	case 0:
		key.say("Rates and targets are line rates, at λ = 0. Set efficiency to work in net rates.")
	case lines:
		key.say("Rates and targets are net, at λ = 0.")
	default:
		key.say("Rates and targets are at λ = 0. They are net where efficiency is set, and line rates elsewhere.")
	}
	v.sayRegions(&key)
	for _, f := range v.Failures[:min(len(v.Failures), mostFailures)] {
		key.say("FAILED at %s: %v", strings.Trim(fmt.Sprint(f.Settings), "[]"), f.Err)
	}
	_, err := fmt.Fprintf(w, "%s\n%s", &out, Wrap(key...))
	return err
}

// labelled puts the series' label in front of a row, if there are several series.
func (v Variation) labelled(label string, row ...string) []string {
	if len(v.Series) == 1 {
		return row
	}
	return append([]string{label}, row...)
}

// limitsGrid says, per series and line with a target, for which values of a numeric key it holds. It has no rows if there are none such.
func (v Variation) limitsGrid() grid {
	g := grid{Header: v.labelled("case", "line", "target, Mbit/s", "holds it for")}
	if !v.movesRates() {
		return g
	}
	for _, s := range v.Series {
		if !s.Numeric || len(s.Points) < 2 {
			continue
		}
		for _, c := range curvesOf(s, "") {
			targets := slices.DeleteFunc(slices.Clone(c.lines), func(l *vary.Line) bool { return l == nil || l.Default })
			if len(targets) == 0 {
				continue
			}
			target := fmt.Sprintf("%.4g", targets[0].TargetMbps)
			if slices.ContainsFunc(targets, func(l *vary.Line) bool { return l.TargetMbps != targets[0].TargetMbps }) {
				target = "varies"
			}
			g.Rows = append(g.Rows, v.labelled(seriesLabel(s, v.Series), c.name(), target, holdsFor(s, c.first, targets)))
		}
	}
	return g
}

// movesRates reports whether any series changes a rate or a target at λ = 0. A key of the perturbation does not, and has no limits.
func (v Variation) movesRates() bool {
	same := func(a, b vary.Line) bool { return a.NominalMbps == b.NominalMbps && a.TargetMbps == b.TargetMbps }
	return slices.ContainsFunc(v.Series, func(s vary.Series) bool {
		return slices.ContainsFunc(s.Points, func(p *vary.Point) bool { return p.Err == nil && !slices.EqualFunc(p.Lines, s.Points[0].Lines, same) })
	})
}

// holdsFor writes the stretches of the key's values on which a line holds its target.
func holdsFor(s vary.Series, line string, traced []*vary.Line) string {
	var parts []string
	for _, l := range s.Limits {
		switch last := len(parts) - 1; {
		case l.Line != line:
		case !l.HoldsBelow:
			parts = append(parts, fmt.Sprintf("from %.4g", l.Value))
		case last >= 0:
			parts[last] += fmt.Sprintf(" to %.4g", l.Value)
		default:
			parts = append(parts, fmt.Sprintf("up to %.4g", l.Value))
		}
	}
	short := slices.ContainsFunc(traced, func(l *vary.Line) bool { return l.NominalMbps < l.TargetMbps })
	held := slices.ContainsFunc(traced, func(l *vary.Line) bool { return l.NominalMbps >= l.TargetMbps })
	switch {
	case parts != nil:
		return shortKey(s.Key) + " " + strings.Join(parts, ", and ")
	case short && held:
		return "some values; the search for the limit failed"
	case short:
		return "no " + shortKey(s.Key) + " traced"
	}
	return "every " + shortKey(s.Key) + " traced"
}

// pointsGrid has a row per point and line.
func (v Variation) pointsGrid() grid {
	g := grid{Header: v.labelled("case", "value", "line", "Mbit/s", "SNR margin", "noise headroom")}
	for _, s := range v.Series {
		for _, p := range s.Points {
			for _, l := range p.Lines {
				db, _ := l.HeadroomDB()
				snr := snrMarginText(l.SNRMarginDB)
				if l.Default {
					snr += " (no target)"
				}
				g.Rows = append(g.Rows, v.labelled(seriesLabel(s, v.Series), p.Value(s.Key), l.Name, fmt.Sprintf("%.2f", l.NominalMbps), snr, marginText(l.Adaptive, db, p.To)))
			}
		}
	}
	return g
}

// sayRegions says at which power all lines together can take the most noise.
func (v Variation) sayRegions(s *sentences) {
	const mostRegions = 4
	for _, r := range v.Regions[:min(len(v.Regions), mostRegions)] {
		label := seriesLabel(r.Series, v.regionSeries())
		if label != "" {
			label = " (" + label + ")"
		}
		best := r.All.Points[0]
		for _, p := range r.All.Points {
			if p.Lambda > best.Lambda {
				best = p
			}
		}
		edge := marginText(best.Lambda, best.NoiseDB, 1)
		switch {
		case best.Lambda == 0:
			s.say("At no power tried do all lines hold their targets%s.", label)
		case best.Beyond:
			s.say("At %g dBm, all lines hold their targets throughout the range of noise%s.", best.PowerDBm, label)
		default:
			s.say("Of the powers tried, %g dBm gives all lines together the most noise headroom%s: %s.", best.PowerDBm, label, edge)
		}
	}
	if v.Regions != nil && slices.ContainsFunc(v.Regions[0].Series.Points, func(p *vary.Point) bool { return p.PowerMoves }) {
		s.say("Here λ moves the power too, so the region's two axes are not independent. Remove power_db to part them.")
	}
}
