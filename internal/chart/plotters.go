package chart

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Curve joins points. A point that is not finite leaves a gap.
type Curve struct {
	X, Y  []float64
	Style draw.LineStyle
}

// Add appends a point.
func (l *Curve) Add(x, y float64) { l.X, l.Y = append(l.X, x), append(l.Y, y) }

// Gap lifts the pen.
func (l *Curve) Gap() { l.Add(math.NaN(), math.NaN()) }

func finite(x, y float64) bool { return math.Abs(x) < 1e300 && math.Abs(y) < 1e300 }

// DataRange implements [plot.DataRanger].
func (l *Curve) DataRange() (xmin, xmax, ymin, ymax float64) {
	xmin, xmax, ymin, ymax = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for n, x := range l.X {
		if y := l.Y[n]; finite(x, y) {
			xmin, xmax, ymin, ymax = min(xmin, x), max(xmax, x), min(ymin, y), max(ymax, y)
		}
	}
	return xmin, xmax, ymin, ymax
}

// Plot implements [plot.Plotter]. Points too close together to see are left out.
func (l *Curve) Plot(c draw.Canvas, p *plot.Plot) {
	const visible = 0.5 // points
	toX, toY := p.Transforms(&c)
	var run []vg.Point
	var last vg.Point
	flush := func() {
		if len(run) == 0 {
			return
		}
		if len(run) == 1 { // a lone tone still deserves a mark
			run[0].X, last.X = run[0].X-visible, last.X+visible
		}
		run = append(run, last)
		if slices.ContainsFunc(run, func(at vg.Point) bool { return !c.Contains(at) }) {
			c.StrokeLines(l.Style, c.ClipLinesXY(run)...)
		} else {
			c.StrokeLines(l.Style, run)
		}
		run = run[:0]
	}
	for n, x := range l.X {
		if !finite(x, l.Y[n]) {
			flush()
			continue
		}
		last = vg.Point{X: toX(x), Y: toY(l.Y[n])}
		if len(run) == 0 {
			run = append(run, last)
		} else if d := last.Sub(run[len(run)-1]); d.Dot(d) > visible*visible {
			run = append(run, last)
		}
	}
	flush()
}

// Dots marks the points of a curve without joining them.
type Dots struct {
	Curve
	Shape draw.GlyphDrawer // nil for a disc
}

// Plot implements [plot.Plotter].
func (d *Dots) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	glyph := draw.GlyphStyle{Color: d.Style.Color, Radius: 2.5, Shape: draw.CircleGlyph{}}
	if d.Shape != nil {
		glyph.Shape = d.Shape
	}
	for n, x := range d.X {
		if finite(x, d.Y[n]) {
			c.DrawGlyph(glyph, vg.Point{X: toX(x), Y: toY(d.Y[n])})
		}
	}
}

// A Rug marks values of x with short strokes along the bottom of a panel.
type Rug struct {
	X      []float64
	Colour color.Color
}

// Plot implements [plot.Plotter].
func (r Rug) Plot(c draw.Canvas, p *plot.Plot) {
	toX, _ := p.Transforms(&c)
	last := vg.Length(math.Inf(-1))
	for _, value := range r.X {
		if x := toX(value); c.ContainsX(x) && math.Abs(float64(x-last)) > 0.4 {
			c.StrokeLine2(draw.LineStyle{Color: r.Colour, Width: 0.6}, x, c.Min.Y, x, c.Min.Y+6)
			last = x
		}
	}
}

// A Ribbon fills the area between two curves on the same x.
type Ribbon struct {
	X, Low, High []float64
	Colour       color.Color
}

// DataRange implements [plot.DataRanger].
func (r Ribbon) DataRange() (xmin, xmax, ymin, ymax float64) {
	return (&Curve{X: slices.Concat(r.X, r.X), Y: slices.Concat(r.Low, r.High)}).DataRange()
}

// Plot implements [plot.Plotter].
func (r Ribbon) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	var outline, back []vg.Point
	for n, x := range r.X {
		if finite(r.Low[n], r.High[n]) {
			outline, back = append(outline, vg.Point{X: toX(x), Y: toY(r.Low[n])}), append(back, vg.Point{X: toX(x), Y: toY(r.High[n])})
		}
	}
	slices.Reverse(back)
	if len(outline) > 1 {
		c.FillPolygon(Shade(r.Colour), c.ClipPolygonXY(append(outline, back...)))
	}
}

// Shade returns a colour made as faint as a [Ribbon] draws it.
func Shade(c color.Color) color.Color {
	faint := color.NRGBAModel.Convert(c).(color.NRGBA)
	faint.A = 50
	return faint
}

// A Raster fills its panel with an image.
type Raster struct{ Image image.Image }

// Plot implements [plot.Plotter].
func (r Raster) Plot(c draw.Canvas, _ *plot.Plot) { c.DrawImage(c.Rectangle, r.Image) }

// Pad leaves a little room above and below the data of each panel, and shows no more than depth below their top.
// With several panels, all get the same range.
func Pad(depth float64, panels ...*plot.Plot) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range panels {
		low, high = min(low, p.Y.Min), max(high, p.Y.Max)
	}
	if low > high {
		low, high = 0, 1
	}
	low = max(low, high-depth)
	room := 0.05 * (high - low)
	if room <= 1e-9*math.Abs(high) {
		room = max(0.05*math.Abs(high), 1e-30)
	}
	for _, p := range panels {
		p.Y.Min, p.Y.Max = low-room, high+room
	}
}
