package varyreport

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis"
	"dslsim/analysis/vary"
	"dslsim/internal/chart"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

const distinctColours = 7

var (
	seriesDashes = [][]vg.Length{nil, {5, 2.5}, {1.2, 2}, {7, 2, 1.2, 2}}
	unnamedStyle = draw.LineStyle{Color: color.Gray{200}, Width: 0.7}
)

// styledCurves returns all curves, the grey ones first, and their legend. A few lines get a colour each and a
// few series a dash each. Otherwise each series' weakest line gets a colour, and the rest are grey.
func (v Report) styledCurves() (curves []varied, legend []chart.Key) {
	var names []string
	bySeries := make([][]varied, len(v.Series))
	for n, s := range v.Series {
		bySeries[n] = curvesOf(s, seriesLabel(s, v.Series))
		for _, c := range bySeries[n] {
			if !slices.Contains(names, c.name()) {
				names = append(names, c.name())
			}
		}
	}
	byLine := len(names) <= distinctColours && len(v.Series) <= len(seriesDashes) && (len(names) > 1 || len(v.Series) == 1)
	if byLine {
		legend = plots.Keys(names)
	}
	var grey []varied
	for n, own := range bySeries {
		if byLine && len(v.Series) > 1 && len(own) > 0 {
			legend = append(legend, chart.Key{Label: chart.Shorten(own[0].label), Style: draw.LineStyle{Color: chart.Black, Width: 1.3, Dashes: seriesDashes[n]}})
		}
		if !byLine {
			slices.SortStableFunc(own, weaker)
		}
		for rank, c := range own {
			switch {
			case byLine:
				c.style = legend[slices.Index(names, c.name())].Style
				c.style.Dashes = seriesDashes[n]
			case len(v.Series) == 1 && (rank < 3 || rank == len(own)-1):
				c.style = chart.Solid(chart.Colour(len(legend), distinctColours))
				legend = append(legend, chart.Key{Label: chart.Shorten(c.name()), Style: c.style})
			case rank == 0 && len(own) == 1:
				c.style = chart.Solid(chart.Colour(n, len(v.Series)))
				legend = append(legend, chart.Key{Label: chart.Shorten(c.label), Style: c.style})
			case rank == 0:
				c.style = chart.Solid(chart.Colour(n, len(v.Series)))
				legend = append(legend, chart.Key{Label: chart.Shorten(c.label) + ": " + chart.Shorten(c.name()), Style: c.style})
			default:
				grey = append(grey, c)
				grey[len(grey)-1].style = unnamedStyle
				continue
			}
			c.named = true
			curves = append(curves, c)
		}
	}
	if grey != nil {
		legend = append(legend, chart.Key{Label: "the other lines", Style: unnamedStyle})
	}
	return append(grey, curves...), legend
}

// A keyAxis lays the points of all series along x: by value if all are numbers, and else side by side.
type keyAxis struct {
	label  string
	places []string // nil if by value
}

func (v Report) keyAxis() keyAxis {
	var a keyAxis
	var keys []string
	numeric := true
	for _, s := range v.Series {
		numeric = numeric && s.Numeric
		if label := termOf(s.Key).label(); label != "" && !slices.Contains(keys, label) {
			keys = append(keys, label)
		}
		for _, p := range s.Points {
			if tick := v.tick(s, p); !slices.Contains(a.places, tick) {
				a.places = append(a.places, tick)
			}
		}
	}
	a.label = strings.Join(keys, " or ")
	if numeric {
		a.places = nil
	}
	return a
}

func (v Report) tick(s vary.Series, p *vary.Point) string {
	return cmp.Or(p.Value(s.Key), seriesLabel(s, v.Series))
}

// addCurves adds a value of each line at each point. An open one lies beyond the range, and is a triangle.
func (v Report) addCurves(p *plot.Plot, a keyAxis, curves []varied, shape draw.GlyphDrawer, value func(place) (y float64, open bool)) {
	const fewPoints = 12
	for _, c := range curves {
		line := &chart.Curve{Style: c.style}
		dots, open := &chart.Dots{Curve: *line, Shape: shape}, &chart.Dots{Curve: *line, Shape: draw.TriangleGlyph{}}
		order := make([]int, len(c.lines))
		x := make([]float64, len(c.lines))
		for n, point := range c.series.Points {
			order[n], x[n] = n, c.series.At(point)
			if a.places != nil {
				x[n] = float64(slices.Index(a.places, v.tick(c.series, point)))
			}
		}
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(x[i], x[j]) })
		for _, n := range order {
			if c.lines[n].Line == nil {
				line.Gap()
				continue
			}
			y, beyond := value(c.lines[n])
			line.Add(x[n], y)
			if beyond && c.named {
				open.Add(x[n], y)
			} else if a.places != nil || len(order) <= fewPoints && c.named {
				dots.Add(x[n], y)
			}
		}
		if a.places == nil {
			p.Add(line)
		}
		p.Add(dots, open)
	}
	if a.places != nil {
		var ticks plot.ConstantTicks
		for n, tick := range a.places {
			ticks = append(ticks, plot.Tick{Value: float64(n), Label: chart.Shorten(tick)})
		}
		p.X.Tick.Marker, p.X.Min, p.X.Max = ticks, -0.5, float64(len(ticks))-0.5
	}
}

// ratePanel draws the rates, and dashed lines for the targets.
func (v Report) ratePanel(a keyAxis, curves []varied) *plot.Plot {
	title, label := "", "Line rate (Mbit/s)"
	var targets []varied
	for _, c := range curves {
		if slices.ContainsFunc(c.traced(), func(at place) bool { return at.Net }) {
			label = "Net rate (Mbit/s)"
		}
		if c.named && slices.ContainsFunc(c.traced(), func(at place) bool { return !at.Default }) {
			c.style, c.named = draw.LineStyle{Color: c.style.Color, Width: 0.7, Dashes: []vg.Length{2, 2}}, false
			title, targets = "Thin dotted lines are targets; black squares mark where a line meets its own", append(targets, c)
		}
	}
	if a.places != nil && targets != nil {
		title = "Crosses are targets"
	}
	p := chart.NewPanel(title, words.Capital(a.label), label)
	v.addCurves(p, a, targets, draw.CrossGlyph{}, func(at place) (float64, bool) {
		if at.Default {
			return math.NaN(), false
		}
		return at.TargetMbps, false
	})
	v.addCurves(p, a, curves, nil, func(at place) (float64, bool) { return at.NominalMbps, false })
	limits := &chart.Dots{Curve: chart.Curve{Style: chart.Solid(chart.Black)}, Shape: draw.BoxGlyph{}}
	for _, c := range curves {
		for _, limit := range c.series.Limits {
			if c.owns(limit) && c.named {
				limits.Add(limit.Value, limit.TargetMbps)
			}
		}
	}
	p.Add(limits)
	return p
}

// limitPanel draws a λ of each line in the unit of its cause, where that is above 0. It is nil if there is nothing to draw.
func (v Report) limitPanel(a keyAxis, curves []varied, title string, limit func(place) float64) *plot.Plot {
	drawn := func(at place) bool { return limit(at) > 0 && at.point.To > 0 }
	var measures []units.Measure
	v.each(func(_ vary.Series, at place) {
		if drawn(at) && (at.measure() != units.Lambda || !math.IsInf(limit(at), 1)) {
			measures = append(measures, at.measure())
		}
	})
	if measures == nil {
		return nil
	}
	label, shared := units.Axis(measures)
	p := chart.NewPanel(title, words.Capital(a.label), label)
	v.addCurves(p, a, curves, nil, func(at place) (float64, bool) {
		lambda := min(limit(at), at.point.To)
		switch {
		case !drawn(at) || shared && at.measure() == units.Lambda:
			return math.NaN(), false
		case shared:
			return at.measure().At(lambda), lambda < limit(at)
		}
		return lambda, lambda < limit(at)
	})
	return p
}

func (v Report) varyFigure() *chart.Figure {
	const lowestShownDB = -10 // below 0 dB the link is lost anyway
	curves, legend := v.styledCurves()
	a := v.keyAxis()
	rate, snr := v.ratePanel(a, curves), chart.NewPanel("At the target rate; errors begin at 0 dB", words.Capital(a.label), "SNR margin (dB)")
	v.addCurves(snr, a, curves, nil, func(at place) (float64, bool) { return at.SNRMarginDB, false })
	snr.Y.Min = max(snr.Y.Min, min(lowestShownDB, snr.Y.Max+lowestShownDB))
	const beyond = ". Triangles: not within the range"
	title := "Slow noise: where it falls below its target"
	v.each(func(_ vary.Series, at place) {
		if at.Standing == analysis.Synced {
			title = "Slow noise: where errors begin at a modem's own rate, or another line falls below its target"
		}
	})
	slow := v.limitPanel(a, curves, title+beyond, place.limit)
	sudden := v.limitPanel(a, curves, "Sudden noise: where a tone errs"+beyond, func(at place) float64 { return orNever(at.Sudden) })
	panels := slices.DeleteFunc([]*plot.Plot{rate, snr, slow, sudden}, func(p *plot.Plot) bool { return p == nil })
	for _, p := range panels {
		chart.Pad(math.Inf(1), p)
		p.X.Min, p.X.Max = rate.X.Min, rate.X.Max
	}
	return &chart.Figure{Name: "vary", Title: "Rates and margins at each point", Panels: panels, Stacked: true, Legend: legend}
}
