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
		csvJob(create, "compare.csv", "method,point,user,lambda,bits_per_symbol,mbps,whole_bits_per_symbol,power,in_group", len(c.Methods), func(row *table.Rows, n int) {
			method := c.Methods[n]
			for kind, p := range []*compare.Point{&method.Point, method.Held} {
				for i := 0; p != nil && i < len(names); i++ {
					row.Raw(method.Name).Raw([]string{"free", "held"}[kind]).Raw(names[i]).Float(c.Lambda, p.Bits[i], m.Mbps(p.Bits[i]), p.WholeBits[i], p.Power[i])
					row.Raw(fmt.Sprint(slices.Contains(c.Group, i))).End()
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
		unit, perBit := rateUnit(c.Model)
		group, others := c.sides()
		p := chart.NewPanel("", "Rate of "+group+" ("+unit+")", "Rate of "+others+" ("+unit+")")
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

// WriteText writes the rates as tables, for a terminal.
func (c Comparison) WriteText(w io.Writer) error {
	var out strings.Builder
	unit, perBit := rateUnit(c.Model)
	rates := func(point func(compare.Method) *compare.Point) {
		g := grid{Header: []string{"line"}}
		for _, name := range append(slices.Clone(c.Model.Users), "(sum)") {
			g.Rows = append(g.Rows, []string{name})
		}
		for _, method := range c.Methods {
			g.Header = append(g.Header, method.Name)
			for i := range g.Rows {
				cell := "out of reach"
				if p := point(method); p != nil {
					cell = fmt.Sprintf("%.2f", append(slices.Clone(p.Bits), p.Group+p.Others)[i]*perBit)
				}
				g.Rows[i] = append(g.Rows[i], cell)
			}
		}
		g.write(&out)
	}
	fmt.Fprintf(&out, "Rates in %s at λ = %g\n\n", unit, c.Lambda)
	rates(func(m compare.Method) *compare.Point { return &m.Point })
	if group, _ := c.sides(); !math.IsNaN(c.Target) && c.hasRegion() {
		fmt.Fprintf(&out, "\nThe most for the others, with the sum of %s held at its target of %.4g %s\n\n", group, c.Target*perBit, unit)
		rates(func(m compare.Method) *compare.Point { return m.Held })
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
	_, err := io.WriteString(w, out.String()+"\n"+Wrap(notes...))
	return err
}
