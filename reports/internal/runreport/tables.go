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

// headroomColumn gives a λ at which each line falls below its target.
func (r *Report) headroomColumn(header string, lambda func(robust.Margin) float64) column {
	return column{header, func(i int) string {
		switch r.Standing(i) {
		case analysis.Silent:
			return "silent"
		case analysis.Synced:
			return "†"
		}
		return r.gauge.Measure(i).Cell(lambda(r.Margins[i]), r.Path.To)
	}}
}

// marginSection is the table of rates and margins.
func (r *Report) marginSection() page.Section {
	if r.Margins == nil {
		return page.Section{}
	}
	target := r.rateColumn("target", func(i int) float64 { return r.Margins[i].TargetMbps })
	columns := []column{
		{target.header, func(i int) string {
			if r.Margins[i].Default {
				return target.cell(i) + "*"
			}
			return target.cell(i)
		}},
		{"SNR margin", func(i int) string { return units.SNRMargin(r.Margins[i].SNRMarginDB, 2) }},
	}
	if len(r.lines.synced) < len(r.Margins) {
		columns = append(columns, r.headroomColumn(r.headroomName(), failsAt), r.headroomColumn("if none adapts", func(g robust.Margin) float64 { return g.Frozen }))
	}
	columns = append(columns, column{"errors begin", func(i int) string {
		if r.Standing(i) == analysis.Silent {
			return "silent"
		}
		return r.gauge.Measure(i).ErrorsCell(r.Margins[i].Errors, r.Path.To)
	}})
	s := page.Section{Heading: "Rates and margins, the weakest line first", Table: r.lineTable(columns...)}
	if len(r.Margins) == 1 {
		s.Heading = "Rate and margins"
	}
	s.Key, s.SmallPrint = r.marginKey()
	return s
}

func (r *Report) headroomName() string {
	if r.gauge.PowerMoves() && !r.gauge.NoiseMoves {
		return "headroom"
	}
	return "noise headroom"
}

// marginKey explains the margin table.
func (r *Report) marginKey() (key, more words.Sentences) {
	m := r.Path.Model
	key = r.gauge.Key(m.Users)
	more.Say(words.SNRMarginIs)
	if len(r.lines.synced) < len(r.Margins) {
		what := "noise alone can go"
		if r.gauge.PowerMoves() && !r.gauge.NoiseMoves {
			what = "change in power can go"
		} else if r.gauge.PowerMoves() {
			what = "noise and power can go together"
		}
		more.Say("%s is how far this scenario's %s, with all lines adapting, before the line can no longer train at its target.", words.Capital(r.headroomName()), what)
		if r.lines.synced != nil {
			key.Say(words.SyncedIs)
		}
	}
	if r.gauge.PowerMoves() {
		more.Say("If none adapts, the power does not change either.")
	} else if slices.ContainsFunc(r.lines.fail, func(i int) bool { return r.Margins[i].Adaptive < 0.99*r.Margins[i].Frozen }) {
		more.Say("Adapting can do harm: each line water-fills for itself, regardless of any bit cap.")
	}
	if n := slices.IndexFunc(r.Margins, func(g robust.Margin) bool { return g.Default && g.TargetMbps > 0 }); n >= 0 {
		key.Say("* No target was given, so it is %.4g%% of the rate at the start.", targetPercent(r.Margins[n]))
	}
	if slices.ContainsFunc(units.Lengths(r.Binder), func(text string) bool { return strings.HasPrefix(text, "~") }) {
		more.Say("A length with ~ is that of a measured line, and may be fitted or guessed.")
	}
	return append(key, units.RatesOf(m).Kind()), more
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
