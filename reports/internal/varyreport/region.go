package varyreport

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis/vary"
	"dslsim/internal/chart"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// regionPanel draws the edge of each line, and fills the region in which all hold.
func regionPanel(r vary.Region, title string, styles []draw.LineStyle) *plot.Plot {
	var measures []units.Measure
	for _, edge := range r.Lines {
		measures = append(measures, gauge(edge.Points[0].Point).Measure(edge.Points[0].Line))
	}
	label, shared := units.Axis(measures)
	p := chart.NewPanel(title, words.Capital(termOf(r.Series.Key).label()), label)
	height := func(e vary.EdgePoint) float64 {
		switch {
		case e.Lambda == 0: // the target is missed even without more noise
			return math.NaN()
		case shared:
			return gauge(e.Point).Measure(e.Line).At(e.Lambda)
		}
		return e.Lambda
	}
	fill, bottom := chart.Ribbon{Colour: chart.Green}, 0.0
	if shared && measures[0].IsLevel() { // a level has no zero
		const depthDB = 10
		bottom = math.Inf(1)
		for _, e := range r.All.Points {
			if e.Lambda > 0 {
				bottom = min(bottom, height(e)-depthDB)
			}
		}
	}
	for _, e := range r.All.Points {
		if e.Lambda == 0 {
			p.Add(fill)
			fill = chart.Ribbon{Colour: fill.Colour}
			continue
		}
		fill.X, fill.Low, fill.High = append(fill.X, e.PowerDBm), append(fill.Low, bottom), append(fill.High, height(e))
	}
	p.Add(fill)
	p.X.Min, p.X.Max = r.All.Points[0].PowerDBm, r.All.Points[len(r.All.Points)-1].PowerDBm
	for _, grey := range []bool{true, false} {
		for n, edge := range r.Lines {
			if (styles[n].Color == unnamedStyle.Color) != grey {
				continue
			}
			curve := &chart.Curve{Style: styles[n]}
			open := &chart.Dots{Curve: *curve, Shape: draw.TriangleGlyph{}}
			for _, e := range edge.Points {
				curve.Add(e.PowerDBm, height(e))
				if e.Beyond && !grey {
					open.Add(e.PowerDBm, height(e))
				}
			}
			p.Add(curve, open)
		}
	}
	return p
}

func (v Report) regionFigures() []func() *chart.Figure {
	if v.Regions == nil {
		return nil
	}
	// With many lines, those get a colour that bound the region of all at some power.
	var names []string
	for _, r := range v.Regions {
		for _, edge := range r.Lines {
			bounds := slices.ContainsFunc(edge.Points, func(e vary.EdgePoint) bool { return e.Lambda > 0 && !e.Beyond && slices.Contains(r.All.Points, e) })
			if (bounds || len(r.Lines) <= distinctColours) && len(names) < distinctColours && !slices.Contains(names, edge.Name) {
				names = append(names, edge.Name)
			}
		}
	}
	keys := plots.Keys(names)
	sheet := chart.Figure{Name: "region", Title: "Each line holds its target below its curve; triangles mark the end of the range", Legend: slices.Clone(keys)}
	if len(v.Regions[0].Lines) > len(names) {
		sheet.Legend = append(sheet.Legend, chart.Key{Label: "the other lines", Style: unnamedStyle})
	}
	sheet.Legend = append(sheet.Legend, chart.Key{Label: "all lines hold", Style: draw.LineStyle{Color: color.RGBA{205, 236, 228, 255}}})
	return plots.Paged(len(v.Regions), sheet, func(n int) *plot.Plot {
		r := v.Regions[n]
		styles := slices.Repeat([]draw.LineStyle{unnamedStyle}, len(r.Lines))
		for i, edge := range r.Lines {
			if at := slices.Index(names, edge.Name); at >= 0 {
				styles[i] = keys[at].Style
			}
		}
		return regionPanel(r, chart.Shorten(seriesLabel(r.Series, v.regionSeries())), styles)
	}, func(panels []*plot.Plot) { chart.Pad(math.Inf(1), panels...) })
}
