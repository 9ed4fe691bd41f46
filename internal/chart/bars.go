package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Bar runs from 0 to a value, with a text that says how to read it.
type Bar struct {
	Value  float64
	Text   string
	Colour color.RGBA
	// Open gives the bar a pointed end: what it measures lies further out.
	Open bool
}

// bars are horizontal, and the first is at the top.
type bars []Bar

// BarPanel returns a panel of horizontal bars, the first at the top. Labels, if not nil, has one for each.
func BarPanel(title, x string, labels []string, rows []Bar) *plot.Plot {
	p := barePanel(title, x, "") // a grid would cross the texts
	p.Add(bars(rows))
	low, high := 0.0, 0.0
	for _, b := range rows {
		low, high = min(low, b.Value), max(high, b.Value)
	}
	// Texts stand right of 0, so that side has at least half of the panel.
	p.X.Min, p.X.Max = 1.05*low, 1.05*max(high, -low)
	if low == high {
		p.X.Max, p.X.Tick.Marker = 1, plot.ConstantTicks{{Label: "0"}}
	}
	var marks plot.ConstantTicks
	for n, label := range labels {
		marks = append(marks, plot.Tick{Value: -float64(n), Label: label})
	}
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0.4-float64(len(rows)), 0.6, marks
	p.Y.Tick.Length, p.Y.Tick.Label.Font, p.Y.Width, p.Y.Tick.Width = 0, style(9).Font, 0, 0
	return p
}

// Plot implements [plot.Plotter].
func (rows bars) Plot(c draw.Canvas, p *plot.Plot) {
	const gap, point = 4, 5 // between a bar's end and its text, and the length of a pointed end
	toX, toY := p.Transforms(&c)
	zero, half := toX(0), min(10, 0.4*(toY(1)-toY(0)))
	for n, b := range rows {
		y, end := toY(-float64(n)), toX(b.Value)
		shoulder := end
		if b.Open {
			shoulder = max(zero, end-point)
		}
		c.FillPolygon(b.Colour, []vg.Point{{X: zero, Y: y - half}, {X: shoulder, Y: y - half}, {X: end, Y: y}, {X: shoulder, Y: y + half}, {X: zero, Y: y + half}})
		text, x := style(8.5), max(zero, end)+gap
		width := text.Width(b.Text)
		switch inside := shoulder - gap - width; {
		case x+width > c.Max.X && inside > zero:
			x, text.Color = inside, readableOn(b.Colour)
		case b.Value == 0 && b.Colour == Vermilion: // with no bar, the text carries the alarm
			text.Color = b.Colour
		}
		text.YAlign = draw.YCenter
		c.FillText(text, vg.Point{X: x, Y: y}, b.Text)
	}
	c.StrokeLine2(draw.LineStyle{Color: Black, Width: 0.6}, zero, c.Min.Y, zero, c.Max.Y)
}

// readableOn returns black for a light background, and white for a dark one.
func readableOn(background color.Color) color.Color {
	const light = 140 // of 255
	if color.GrayModel.Convert(background).(color.Gray).Y > light {
		return color.Black
	}
	return color.White
}
