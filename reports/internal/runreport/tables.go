package runreport

import (
	"fmt"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/parametric/robust"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// lineTable has a row per line, the weakest first, with its length and rate and then the given columns.
func (r *Report) lineTable(columns ...column) (t page.Table) {
	m := r.Path.Model
	if r.Margins == nil {
		return t
	}
	first := []column{{"line", func(i int) string { return m.Users[i] }}}
	if lengths := units.Lengths(r.Binder); lengths != nil {
		first = append(first, column{"length", func(i int) string { return lengths[i] }})
	}
	first = append(first, r.rateColumn(units.RatesOf(m).Unit(), func(i int) float64 { return r.Margins[i].NominalMbps }))
	for _, c := range append(first, columns...) {
		t.Column(c.header, len(r.ranking), func(n int) string { return c.cell(r.ranking[n]) })
	}
	return t
}

// A column has a cell for each line.
type column struct {
	header string
	cell   func(line int) string
}

func (r *Report) rateColumn(header string, mbps func(line int) float64) column {
	return column{header, func(i int) string { return fmt.Sprintf("%.2f", units.RatesOf(r.Path.Model).OfMbps(i, mbps(i))) }}
}

// limitColumn gives a λ of each line in the unit of its cause.
func (r *Report) limitColumn(header string, cell func(units.Measure, robust.Margin) string) column {
	return column{header, func(i int) string {
		if r.Standing(i) == analysis.Silent {
			return "silent"
		}
		return cell(r.gauge.Measure(i), r.Margins[i])
	}}
}

// slowColumn gives each line's limit as all lines adapt.
func (r *Report) slowColumn() column {
	headroom := r.limitColumn("slow noise", func(u units.Measure, g robust.Margin) string { return u.Cell(g.Adaptive, r.Path.To) })
	if r.gauge.PowerMoves() && !r.gauge.NoiseMoves {
		headroom.header = "headroom"
	}
	return column{headroom.header, func(i int) string {
		if r.Standing(i) == analysis.Synced {
			return r.errorsColumn().cell(i) + "†"
		}
		return headroom.cell(i)
	}}
}

func (r *Report) errorsColumn() column {
	return r.limitColumn("errors begin", func(u units.Measure, g robust.Margin) string { return u.ErrorsCell(g.Errors, r.Path.To) })
}

func (r *Report) targetColumn() column {
	target := r.rateColumn("target", func(i int) float64 { return r.Margins[i].TargetMbps })
	return column{target.header, func(i int) string {
		if r.Margins[i].Default {
			return target.cell(i) + "*"
		}
		return target.cell(i)
	}}
}

// markKey explains the marks in the columns of targets and of slow noise.
func (r *Report) markKey() (key words.Sentences) {
	if r.lines.synced != nil {
		key.Say(words.SyncedIs)
	}
	if n := slices.IndexFunc(r.Margins, func(g robust.Margin) bool { return g.Default && g.TargetMbps > 0 }); n >= 0 {
		key.Say("* No target was given, so it is %.4g%% of the rate at the start.", targetPercent(r.Margins[n]))
	}
	return key
}

// marginSection is the table that answers the verdict's questions for each line.
func (r *Report) marginSection() page.Section {
	if r.Margins == nil {
		return page.Section{}
	}
	m, s := r.Path.Model, page.Section{Heading: words.Plural(len(r.Margins), "Rate and limits", "Rates and limits, the weakest line first")}
	columns := append(r.typicalColumns(), []column{
		r.targetColumn(),
		{"SNR margin", func(i int) string { return units.SNRMargin(r.Margins[i].SNRMarginDB, 2) }},
		r.slowColumn(),
	}...)
	if r.TypicalMbps != nil {
		s.SmallPrint.Say(`The typical rate is the one under preset = "typical", with the keys that this scenario gives.`)
	}
	s.SmallPrint.Say(words.SNRMarginIs)
	if r.testsSudden() {
		columns = append(columns, r.suddenColumn())
		s.SmallPrint.Say(words.LimitsAre)
	}
	columns, s.Key = append(columns, r.impulseColumns()...), r.gauge.Key(m.Users)
	if r.SafeMbps != nil && r.RemedyLambda != 0 && (r.gauge.NoiseMoves || r.gauge.PowerMoves()) {
		columns = append(columns, r.safeRateColumn("safe rate", func(i int) float64 { return r.SafeMbps[i] }))
		s.Key.Say("The safe rate is the least that the line carries until, slowly, %s.", r.gauge.When(units.WholeBinder, r.RemedyLambda))
		if r.lines.synced != nil {
			s.Key.Say("A line at its modem's own rate keeps that modem's margin in hand there too.")
		}
	}
	s.Key = append(s.Key, r.markKey()...)
	if slices.ContainsFunc(units.Lengths(r.Binder), func(text string) bool { return strings.HasPrefix(text, "~") }) {
		s.SmallPrint.Say("A length with ~ is that of a measured line, and may be fitted or guessed.")
	}
	s.Table, s.Key = r.lineTable(columns...), append(s.Key, units.RatesOf(m).Kind())
	return s
}

// finerSection has the other limits under slow noise, and the findings that the verdict leaves out.
func (r *Report) finerSection() page.Section {
	s := page.Section{Heading: "Further findings", Folded: true, Findings: r.furtherFindings()}
	if len(r.lines.synced) == len(r.Margins) {
		return s
	}
	frozen := r.limitColumn("if none adapts", func(u units.Measure, g robust.Margin) string { return u.Cell(g.Frozen, r.Path.To) })
	columns := []column{r.slowColumn(), {frozen.header, func(i int) string {
		if r.Standing(i) == analysis.Synced {
			return "-"
		}
		return frozen.cell(i)
	}}, r.errorsColumn()}
	if r.testsSudden() {
		columns = append(columns, r.suddenColumn())
	}
	s.Table = r.lineTable(columns...)
	s.Key.Say("If none adapts, all lines keep their powers but move their bits. Errors begin where a line that stays at its target rate has no SNR margin left.")
	if r.gauge.PowerMoves() {
		s.Key.Say("If none adapts, and under sudden noise, the power does not change either.")
	} else if slices.ContainsFunc(r.lines.fail, func(i int) bool { return r.Margins[i].Adaptive < 0.99*r.Margins[i].Frozen }) {
		s.Key.Say("Adapting can do harm: each line water-fills for itself, regardless of any bit cap.")
	}
	return s
}

// toneGrid has a row per line: its first tone to go, and the band that loses most.
func (r *Report) toneGrid() page.Table {
	m := r.Path.Model
	g := page.Table{Header: []string{"line", "first tone off", "at", "band that loses most tones"}}
	for bands := range slices.Chunk(r.Bands, max(1, len(r.Bands)/len(m.Users))) {
		loser := bands[0]
		for _, b := range bands {
			if b.Loaded[0]-b.Loaded[1] > loser.Loaded[0]-loser.Loaded[1] {
				loser = b
			}
		}
		row := []string{m.Users[loser.User], "none", "", "none"}
		if off := firstOff(bands); off != nil {
			row[1], row[2] = units.ToneName(m, off.OffTone), r.gauge.Measure(off.User).Cell(off.FirstOff, r.Path.To)
		}
		if loser.Loaded[0] > loser.Loaded[1] {
			row[3] = fmt.Sprintf("%s: from %d tones to %d", stretchName(m, loser.First, loser.Last), loser.Loaded[0], loser.Loaded[1])
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}
