// Package comparereport fills in the page of a comparison of ways to allocate power, and writes its CSV files.
package comparereport

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis"
	"dslsim/analysis/compare"
	"dslsim/channel"
	"dslsim/internal/chart"
	"dslsim/internal/files/table"
	"dslsim/internal/numeric/par"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// A Report is a comparison, ready to be written.
type Report struct{ *compare.Comparison }

// New returns the report of a comparison.
func New(comparison *compare.Comparison) Report { return Report{comparison} }

// Page returns the page.
func (c Report) Page() *page.Page {
	unit, perBit := c.unit()
	p := &page.Page{Title: c.Name, Verdict: c.verdict(), Caveats: words.Any(c.Caveat), Names: c.Model.Users}
	p.Add(page.Section{
		Heading: fmt.Sprintf("Rates in %s at λ = %g", unit, c.Lambda),
		Table:   c.table(func(m compare.Method) *compare.Point { return &m.Point }), Key: append(c.methodNotes(), c.modemNotes()...),
	})
	if c.hasRegion() {
		p.Lead = c.regionFigure
	}
	if group, _ := c.sides(); !math.IsNaN(c.Target) && c.hasRegion() {
		p.Add(page.Section{
			Heading: fmt.Sprintf("The most for the others, with the sum of %s held at its target of %.4g %s", group, c.Target*perBit, unit),
			Table:   c.table(func(m compare.Method) *compare.Point { return m.Held }),
		})
	}
	return p
}

// rate returns a line's net rate at a point, in the unit shown.
func (c Report) rate(p *compare.Point, line int) float64 {
	_, perBit := c.unit()
	return p.Bits[line] * c.Model.Modem(line).Efficiency * perBit
}

// verdict sets the last method, which is coordination, against the one before, which is what lines do by themselves.
func (c Report) verdict() (s words.Sentences) {
	// leastChange is the share of its rate below which a line's gain or loss is not worth a sentence.
	const leastChange = 0.01
	unit, perBit := c.unit()
	var sums words.Sentences
	for _, m := range c.Methods {
		sums.Say("%s %s %s", threeDigits((m.Point.Group+m.Point.Others)*perBit), unit, cmp.Or(ways[m.Name], "under "+m.Name))
	}
	s.Say("%s %s.", words.Plural(len(c.Model.Users), "The line carries", "Together the lines carry"), words.And(sums))
	if len(c.Methods) < 2 {
		return s
	}
	selfish, coordinated := &c.Methods[len(c.Methods)-2].Point, &c.Methods[len(c.Methods)-1].Point
	change := func(i int) float64 {
		return c.rate(coordinated, i)/max(c.rate(selfish, i), math.SmallestNonzeroFloat32) - 1
	}
	order := analysis.Rank(len(c.Model.Users), func(i int) []float64 { return []float64{change(i)} })
	say := func(verb string, i int) {
		s.Say("Coordination %s %s most: from %s to %s %s.", verb, words.Quote(c.Model.Users[i]), threeDigits(c.rate(selfish, i)), threeDigits(c.rate(coordinated, i)), unit)
	}
	if winner := order[len(order)-1]; change(winner) >= leastChange {
		say("helps", winner)
	} else {
		s.Say("Coordination gains no line as much as %g%%.", 100*leastChange)
	}
	if loser := order[0]; change(loser) <= -leastChange && c.rate(selfish, loser) > 0 {
		say("costs", loser)
	}
	return s
}

func threeDigits(rate float64) string { return units.Significant(rate, 3) }

var ways = map[string]string{"flat": "with flat spectra", "selfish": "when each water-fills for itself", "osb": "when coordinated", "iterative": "when coordinated"}

func (c Report) methodNotes() words.Sentences {
	notes := words.Sentences{"Flat: the same power on every tone, up to the mask. Selfish: the water-filling equilibrium."}
	const fair = "the proportionally fair point, with the largest product of the rates found."
	for _, method := range c.Methods {
		switch method.Name {
		case "osb":
			notes.Say("Coordinated (osb): " + fair)
		case "iterative":
			notes.Say("Coordinated (iterative): " + fair + " With more than three lines this is a local optimum, and a better one may exist.")
		}
	}
	return notes
}

// WriteData writes compare.csv and region.csv.
func (c Report) WriteData(create page.Create) error {
	m := c.Model
	names := table.Cells(m.Users)
	return par.All(
		page.CSV(create, "compare.csv", "method,point,user,lambda,bits_per_symbol,mbps,whole_bits_per_symbol,power,in_group,line_mbps,snr_margin_db", len(c.Methods), func(row *table.Rows, n int) {
			method := c.Methods[n]
			for kind, p := range []*compare.Point{&method.Point, method.Held} {
				for i := 0; p != nil && i < len(names); i++ {
					row.Raw(method.Name).Raw([]string{"free", "held"}[kind]).Raw(names[i]).Float(c.Lambda, p.Bits[i], m.NetMbps(i, p.Bits[i]), p.WholeBits[i], p.Power[i])
					row.Raw(fmt.Sprint(slices.Contains(c.Group, i))).Float(m.Mbps(p.Bits[i]), snrMarginAt(p, i)).End()
				}
			}
		}),
		page.CSV(create, "region.csv", "method,group_mbps,others_mbps", len(c.Methods), func(row *table.Rows, n int) {
			for _, p := range c.Methods[n].Region {
				row.Raw(c.Methods[n].Name).Float(m.Mbps(p.Group), m.Mbps(p.Others)).End()
			}
		}),
	)
}

// snrMarginAt returns a line's SNR margin at a point, or NaN if it has none.
func snrMarginAt(p *compare.Point, user int) float64 {
	if p.SNRMarginDB == nil {
		return math.NaN()
	}
	return p.SNRMarginDB[user]
}

// unit returns the unit in which to show rates, and the rate of one net bit per symbol in it.
func (c Report) unit() (name string, perBit float64) {
	r := units.RatesOf(c.Model)
	switch {
	case c.Model.SpacingHz != 0:
		return r.Unit(), c.Model.Mbps(1)
	case r.Net():
		return "net " + r.Unit(), 1
	}
	return r.Unit(), 1
}

// hasRegion reports whether the lines fall into two groups.
func (c Report) hasRegion() bool { return len(c.Methods) > 0 && c.Methods[0].Region != nil }

// sides names the two groups of the rate region.
func (c Report) sides() (group, others string) {
	var rest []int
	for i := range c.Model.Users {
		if !slices.Contains(c.Group, i) {
			rest = append(rest, i)
		}
	}
	return words.Names(c.Model.Users, c.Group), words.Names(c.Model.Users, rest)
}

// regionFigure draws the rate region of two groups.
func (c Report) regionFigure() *chart.Figure {
	unit, perBit := c.unit()
	rate, _, _ := strings.Cut(units.RatesOf(c.Model).Label(), " (")
	group, others := c.sides()
	p := chart.NewPanel("", rate+" of "+group+" ("+unit+")", rate+" of "+others+" ("+unit+")")
	f := &chart.Figure{Name: "region", Title: fmt.Sprintf("Rate region at λ = %g; dots are the points of the table, rings those at the target", c.Lambda), Panels: []*plot.Plot{p}}
	for n, method := range c.Methods {
		style := chart.Solid(chart.Colour(len(c.Methods)-1-n, len(c.Methods)))
		curve, dot, ring := &chart.Curve{Style: style}, &chart.Dots{Curve: chart.Curve{Style: style}}, &chart.Dots{Curve: chart.Curve{Style: style}, Shape: draw.RingGlyph{}}
		for _, point := range method.Region {
			curve.Add(point.Group*perBit, point.Others*perBit)
		}
		dot.Add(method.Point.Group*perBit, method.Point.Others*perBit)
		if method.Held != nil {
			ring.Add(method.Held.Group*perBit, method.Held.Others*perBit)
		}
		p.Add(curve, dot, ring)
		f.Legend = append(f.Legend, chart.Key{Label: method.Name, Style: style})
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 1.04*p.X.Max, 0, 1.04*p.Y.Max
	return f
}

// table has a row for each line and one for their sum, at one point of each method.
// If any line has a target, the SNR margins follow the rates.
func (c Report) table(point func(compare.Method) *compare.Point) page.Table {
	_, perBit := c.unit()
	g, users := page.Table{}, len(c.Model.Users)
	column := func(header string, cell func(row int) string) { g.Column(header, users+1, cell) }
	names, lengths := append(slices.Clone(c.Model.Users), "(sum)"), append(units.Lengths(c.Binder), "")
	column("line", func(i int) string { return names[i] })
	if len(lengths) == len(names) {
		column("length", func(i int) string { return lengths[i] })
	}
	for _, method := range c.Methods {
		p := point(method)
		column(method.Name, func(i int) string {
			switch {
			case p == nil:
				return "out of reach"
			case i == users:
				return fmt.Sprintf("%.2f", (p.Group+p.Others)*perBit)
			}
			return fmt.Sprintf("%.2f", c.rate(p, i))
		})
	}
	if !c.hasSNRMargins() {
		return g
	}
	lead := "SNR margin: "
	for _, method := range c.Methods {
		p := point(method)
		column(lead+method.Name, func(i int) string {
			if p == nil || i == users {
				return "-"
			}
			return units.SNRMargin(snrMarginAt(p, i), 1)
		})
		lead = ""
	}
	return g
}

func (c Report) hasSNRMargins() bool {
	return len(c.Methods) > 0 && slices.ContainsFunc(c.Methods[0].Point.SNRMarginDB, func(db float64) bool { return !math.IsNaN(db) })
}

// modemNotes says what the rates and margins mean, and how flat and trained lines are treated.
func (c Report) modemNotes() (notes []string) {
	m := c.Model
	if m.SpacingHz != 0 {
		notes = append(notes, units.RatesOf(m).Kind())
	}
	if c.hasSNRMargins() {
		notes = append(notes, "The SNR margin is how far noise and crosstalk together can rise, with all powers held, before errors begin at the line's own target. Coordination seeks rate, not margin.")
	}
	if slices.ContainsFunc(m.Modems, func(modem channel.Modem) bool { return modem.Flat }) {
		notes = append(notes, `Lines with loading = "flat" stay flat under selfish too; only coordination shapes their spectra.`)
	}
	if slices.ContainsFunc(m.Modems, func(modem channel.Modem) bool { return modem.Trained }) {
		notes = append(notes, "Trained lines keep their trained budgets under every method, and only coordination lifts their tone limits. To see what the binder can carry at full power, remove max_margin_db.")
	}
	return notes
}
