package reports

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis/compare"
	"dslsim/channel"
	"dslsim/internal/chart"
	"dslsim/internal/par"
	"dslsim/internal/table"
)

// A Comparison writes the rates under several ways of allocating power.
type Comparison struct{ *compare.Comparison }

// WriteData writes compare.csv and region.csv.
func (c Comparison) WriteData(create Create) error {
	m := c.Model
	names := table.Cells(m.Users)
	return par.All(
		csvJob(create, "compare.csv", "method,point,user,lambda,bits_per_symbol,mbps,whole_bits_per_symbol,power,in_group,line_mbps,snr_margin_db", len(c.Methods), func(row *table.Rows, n int) {
			method := c.Methods[n]
			for kind, p := range []*compare.Point{&method.Point, method.Held} {
				for i := 0; p != nil && i < len(names); i++ {
					row.Raw(method.Name).Raw([]string{"free", "held"}[kind]).Raw(names[i]).Float(c.Lambda, p.Bits[i], m.NetMbps(i, p.Bits[i]), p.WholeBits[i], p.Power[i])
					row.Raw(fmt.Sprint(slices.Contains(c.Group, i))).Float(m.Mbps(p.Bits[i]), snrMarginAt(p, i)).End()
				}
			}
		}),
		csvJob(create, "region.csv", "method,group_mbps,others_mbps", len(c.Methods), func(row *table.Rows, n int) {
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
func (c Comparison) unit() (name string, perBit float64) {
	r := rates{c.Model}
	switch {
	case c.Model.SpacingHz != 0:
		return r.unit(), c.Model.Mbps(1)
	case r.net():
		return "net " + r.unit(), 1
	}
	return r.unit(), 1
}

// hasRegion reports whether the lines fall into two groups.
func (c Comparison) hasRegion() bool { return len(c.Methods) > 0 && c.Methods[0].Region != nil }

// sides names the two groups of the rate region.
func (c Comparison) sides() (group, others string) {
	var rest []int
	for i := range c.Model.Users {
		if !slices.Contains(c.Group, i) {
			rest = append(rest, i)
		}
	}
	return nameList(c.Model, c.Group), nameList(c.Model, rest)
}

// WritePlots draws the rate region, if there are two groups, as PNG and in the other formats named.
func (c Comparison) WritePlots(create Create, formats ...string) error {
	if !c.hasRegion() {
		return nil
	}
	_, err := writeFigures(create, formats, func() *chart.Figure {
		unit, perBit := c.unit()
		rate, _, _ := strings.Cut(rates{c.Model}.label(), " (")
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
	})
	return err
}

// table has a row for each line and one for their sum, at one point of each method.
// If any line has a target, the SNR margins follow the rates.
func (c Comparison) table(point func(compare.Method) *compare.Point) grid {
	_, perBit := c.unit()
	g, users := grid{Header: []string{"line"}}, len(c.Model.Users)
	for _, name := range append(slices.Clone(c.Model.Users), "(sum)") {
		g.Rows = append(g.Rows, []string{name})
	}
	column := func(header string, cell func(row int) string) {
		g.Header = append(g.Header, header)
		for i := range g.Rows {
			g.Rows[i] = append(g.Rows[i], cell(i))
		}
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
			return fmt.Sprintf("%.2f", p.Bits[i]*c.Model.Modem(i).Efficiency*perBit)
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
			return snrMarginCell(snrMarginAt(p, i))
		})
		lead = ""
	}
	return g
}

func (c Comparison) hasSNRMargins() bool {
	return len(c.Methods) > 0 && slices.ContainsFunc(c.Methods[0].Point.SNRMarginDB, func(db float64) bool { return !math.IsNaN(db) })
}

// modemNotes says what the rates and margins mean, and how flat and trained lines are treated.
func (c Comparison) modemNotes() (notes []string) {
	m := c.Model
	if m.SpacingHz != 0 {
		notes = append(notes, rates{m}.kind())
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

// WriteText writes the rates and SNR margins as tables, for a terminal.
func (c Comparison) WriteText(w io.Writer) error {
	var out strings.Builder
	unit, perBit := c.unit()
	fmt.Fprintf(&out, "Rates in %s at λ = %g\n\n", unit, c.Lambda)
	free := c.table(func(m compare.Method) *compare.Point { return &m.Point })
	free.write(&out)
	if !math.IsNaN(c.Target) && c.hasRegion() {
		group, _ := c.sides()
		fmt.Fprintf(&out, "\nThe most for the others, with the sum of %s held at its target of %.4g %s\n\n", group, c.Target*perBit, unit)
		held := c.table(func(m compare.Method) *compare.Point { return m.Held })
		held.write(&out)
	}
	notes := []string{"Flat: the same power on every tone, up to the mask. Selfish: the water-filling equilibrium."}
	const fair = "the proportionally fair point, with the largest product of the rates found."
	for _, method := range c.Methods {
		switch method.Name {
		case "osb":
			notes = append(notes, "Coordinated (osb): "+fair)
		case "iterative":
			notes = append(notes, "Coordinated (iterative): "+fair+" With more than three lines this is a local optimum, and a better one may exist.")
		}
	}
	_, err := io.WriteString(w, out.String()+"\n"+Wrap(append(notes, c.modemNotes()...)...))
	return err
}
