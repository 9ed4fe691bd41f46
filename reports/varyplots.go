package reports

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis/vary"
	"dslsim/internal/chart"
)

// A varied curve is one line's results along a series, or those of several lines that are alike.
type varied struct {
	series vary.Series
	label  string // of the series
	first  string // the first line's name
	more   int    // how many other lines it stands for
	// lines has an entry per point, which is nil where the point failed or lacks the line.
	lines []*vary.Line
	style draw.LineStyle
	named bool // it has a colour and a place in the legend
}

func (c varied) name() string {
	if c.more > 0 {
		return fmt.Sprintf("%s and %d more", c.first, c.more)
	}
	return c.first
}

// alike is the relative difference within which two lines' curves count as one.
const alike = 1e-7

func sameResults(a, b *vary.Line) bool {
	near := func(x, y float64) bool { return math.Abs(x-y) <= alike*math.Abs(x) || math.IsNaN(x) && math.IsNaN(y) }
	if a == nil || b == nil {
		return a == b
	}
	return near(a.NominalMbps, b.NominalMbps) && near(a.TargetMbps, b.TargetMbps) && near(a.Adaptive, b.Adaptive)
}

// curvesOf returns the distinct curves of a series, in the order of its lines.
func curvesOf(s vary.Series, label string) []varied {
	var all, distinct []varied
	place := map[string]int{}
	for n, p := range s.Points {
		for i, l := range p.Lines {
			if l.Followed == "" {
				continue
			}
			if _, seen := place[l.Followed]; !seen {
				place[l.Followed], all = len(all), append(all, varied{series: s, label: label, first: l.Followed, lines: make([]*vary.Line, len(s.Points))})
			}
			all[place[l.Followed]].lines[n] = &p.Lines[i]
		}
	}
	for _, c := range all {
		n := slices.IndexFunc(distinct, func(d varied) bool { return slices.EqualFunc(c.lines, d.lines, sameResults) })
		if n < 0 {
			distinct = append(distinct, c)
		} else {
			distinct[n].more++
		}
	}
	return distinct
}

// strength is the mean of a curve's rate over its target, by which the weakest line is chosen.
func (c varied) strength() float64 {
	sum, n := 0.0, 0.0
	for _, l := range c.lines {
		if l != nil && l.TargetMbps > 0 {
			sum, n = sum+l.NominalMbps/l.TargetMbps+alike*l.NominalMbps, n+1
		}
	}
	return sum / max(1, n)
}

const distinctColours = 7

var (
	seriesDashes = [][]vg.Length{nil, {5, 2.5}, {1.2, 2}, {7, 2, 1.2, 2}}
	unnamedStyle = draw.LineStyle{Color: color.Gray{200}, Width: 0.7}
)

// styledCurves returns all curves, the grey ones first, and their legend. A few lines get a colour each and a
// few series a dash each. Otherwise each series' weakest line gets a colour, and the rest are grey.
func (v Variation) styledCurves() (curves []varied, legend []chart.Key) {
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
		legend = userKeys(names)
	}
	var grey []varied
	for n, own := range bySeries {
		if byLine && len(v.Series) > 1 && len(own) > 0 {
			legend = append(legend, chart.Key{Label: chart.Shorten(own[0].label), Style: draw.LineStyle{Color: chart.Black, Width: 1.3, Dashes: seriesDashes[n]}})
		}
		if !byLine {
			slices.SortStableFunc(own, func(a, b varied) int { return cmp.Compare(a.strength(), b.strength()) })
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

func (v Variation) keyAxis() keyAxis {
	var a keyAxis
	var keys []string
	numeric := true
	for _, s := range v.Series {
		numeric = numeric && s.Numeric
		if s.Key != "" && !slices.Contains(keys, s.Key) {
			keys = append(keys, s.Key)
		}
		for _, p := range s.Points {
			if place := v.place(s, p); !slices.Contains(a.places, place) {
				a.places = append(a.places, place)
			}
		}
	}
	a.label = chart.Shorten(strings.Join(keys, " or "))
	if numeric {
		a.places = nil
	}
	return a
}

func (v Variation) place(s vary.Series, p *vary.Point) string {
	return cmp.Or(p.Value(s.Key), seriesLabel(s, v.Series))
}

func (v Variation) variedPanel(a keyAxis, curves []varied, title, y string, value func(vary.Line) (y float64, open bool)) *plot.Plot {
	const fewPoints = 12
	p := chart.NewPanel(title, a.label, y)
	for _, c := range curves {
		line := &chart.Curve{Style: c.style}
		dots, open := &chart.Dots{Curve: *line}, &chart.Dots{Curve: *line, Shape: draw.TriangleGlyph{}}
		order := make([]int, len(c.lines))
		x := make([]float64, len(c.lines))
		for n, point := range c.series.Points {
			order[n], x[n] = n, c.series.At(point)
			if a.places != nil {
				x[n] = float64(slices.Index(a.places, v.place(c.series, point)))
			}
		}
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(x[i], x[j]) })
		for _, n := range order {
			if c.lines[n] == nil {
				line.Gap()
				continue
			}
			y, beyond := value(*c.lines[n])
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
		for n, place := range a.places {
			ticks = append(ticks, plot.Tick{Value: float64(n), Label: chart.Shorten(place)})
		}
		p.X.Tick.Marker, p.X.Min, p.X.Max = ticks, -0.5, float64(len(ticks))-0.5
	}
	return p
}

func (v Variation) varyFigure() *chart.Figure {
	const lowestShownDB = -10 // below 0 dB the link is lost anyway
	curves, legend := v.styledCurves()
	a, rateLabel, headroomLabel, inDB := v.keyAxis(), "Line rate (Mbit/s)", "Noise headroom (dB)", true
	for _, c := range curves {
		for _, l := range slices.DeleteFunc(slices.Clone(c.lines), func(l *vary.Line) bool { return l == nil }) {
			if l.Net {
				rateLabel = "Net rate (Mbit/s)"
			}
			if !math.IsNaN(l.EndPeakDB) {
				headroomLabel = "Noise headroom, worst-hit tone (dB)"
			}
			inDB = inDB && !(math.IsNaN(l.EndDB) && math.IsNaN(l.EndPeakDB))
		}
	}
	if !inDB {
		headroomLabel = "Headroom (λ)"
	}
	rate := v.variedPanel(a, curves, "Black squares mark where a line meets its target", rateLabel, func(l vary.Line) (float64, bool) { return l.NominalMbps, false })
	for _, c := range curves {
		limits := &chart.Dots{Curve: chart.Curve{Style: chart.Solid(chart.Black)}, Shape: draw.BoxGlyph{}}
		for _, limit := range c.series.Limits {
			if limit.Line == c.first && a.places == nil && c.named {
				limits.Add(limit.Value, limit.TargetMbps)
			}
		}
		rate.Add(limits)
	}
	snr := v.variedPanel(a, curves, "At the target rate; errors begin at 0 dB", "SNR margin (dB)", func(l vary.Line) (float64, bool) { return l.SNRMarginDB, false })
	snr.Y.Min = max(snr.Y.Min, min(lowestShownDB, snr.Y.Max+lowestShownDB))
	headroom := v.variedPanel(a, curves, "Triangles: it holds to the end of the range. No point: it starts below its target", headroomLabel, func(l vary.Line) (float64, bool) {
		db, beyond := l.HeadroomDB()
		switch {
		case l.Adaptive == 0:
			return math.NaN(), false
		case inDB:
			return db, beyond
		}
		return l.Adaptive, false
	})
	panels := []*plot.Plot{rate, snr, headroom}
	for _, p := range panels {
		chart.Pad(math.Inf(1), p)
		p.X.Min, p.X.Max = rate.X.Min, rate.X.Max
	}
	return &chart.Figure{Name: "vary", Title: "Rates and margins at each point", Panels: panels, Stacked: true, Legend: legend}
}

// regionPanel draws the edge of each line, and fills the region in which all hold.
func regionPanel(r vary.Region, title string, styles []draw.LineStyle) *plot.Plot {
	inDB := !slices.ContainsFunc(r.All.Points, func(p vary.EdgePoint) bool { return math.IsNaN(p.NoiseDB) })
	p := chart.NewPanel(title, chart.Shorten(r.Series.Key)+" (dBm)", "Noise rise (dB)")
	if !inDB {
		p.Y.Label.Text = "λ"
	}
	height := func(e vary.EdgePoint) float64 {
		switch {
		case e.Lambda == 0: // the target is missed even without more noise
			return math.NaN()
		case inDB:
			return e.NoiseDB
		}
		return e.Lambda
	}
	fill := chart.Ribbon{Colour: chart.Green}
	for _, e := range r.All.Points {
		if e.Lambda == 0 {
			p.Add(fill)
			fill = chart.Ribbon{Colour: fill.Colour}
			continue
		}
		fill.X, fill.Low, fill.High = append(fill.X, e.PowerDBm), append(fill.Low, 0), append(fill.High, height(e))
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

func (v Variation) regionFigures() []func() *chart.Figure {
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
	keys := userKeys(names)
	page := chart.Figure{Name: "region", Title: "Each line holds its target below its curve; triangles mark the end of the range", Legend: slices.Clone(keys)}
	if len(v.Regions[0].Lines) > len(names) {
		page.Legend = append(page.Legend, chart.Key{Label: "the other lines", Style: unnamedStyle})
	}
	page.Legend = append(page.Legend, chart.Key{Label: "all lines hold", Style: draw.LineStyle{Color: color.RGBA{205, 236, 228, 255}}})
	return pages(len(v.Regions), page, func(n int) *plot.Plot {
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

// WritePlots writes vary.png, and region.png if a power is varied, also in the other formats named ("svg", "pdf").
func (v Variation) WritePlots(create Create, formats ...string) error {
	_, err := writeFigures(create, formats, append(v.regionFigures(), v.varyFigure)...)
	return err
}
