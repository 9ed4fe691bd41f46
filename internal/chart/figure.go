// Package chart draws figures of one or more panels with gonum/plot, with the legend beside the data.
package chart

import (
	"fmt"
	"image/color"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	dpi        = 120
	margin     = 8 // points, as are the sizes below
	lineHeight = 13
	swatch     = 22
	// maxLabel is the most characters of a user's text that a figure shows.
	maxLabel = 32
)

// A Figure is panels in a grid, under a title and beside a legend.
type Figure struct {
	Name   string // of its file, without the extension
	Title  string
	Panels []*plot.Plot
	Legend []Key
	// Footnote is a line of small print under the panels.
	Footnote string
	// Stacked puts the panels in one column.
	Stacked bool
	// Abreast, unless it is zero, puts the panels in one row and is the size of each.
	Abreast vg.Point
}

// A Key is one entry of a legend: a line, or a patch if Style.Width is 0.
type Key struct {
	Label string
	Style draw.LineStyle
}

func style(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plainText}
}

// NewPanel returns an empty panel with a light grid.
func NewPanel(title, x, y string) *plot.Plot {
	p, grid := barePanel(title, x, y), plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)
	return p
}

func barePanel(title, x, y string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil // the figure is white already
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.TextStyle.Font, p.Title.TextStyle.Handler = style(10).Font, plainText
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = style(9).Font, style(8).Font
		axis.Label.TextStyle.Handler, axis.Tick.Label.Handler = plainText, plainText
		axis.Padding, axis.Tick.Length, axis.Tick.Marker = 2, 4, ticks{}
	}
	return p
}

// layout returns the grid of panels and the size of each.
func (f *Figure) layout() (rows, cols int, width, height vg.Length) {
	n := len(f.Panels)
	switch {
	case f.Abreast != vg.Point{}:
		return 1, n, f.Abreast.X, f.Abreast.Y
	case n == 1:
		return 1, 1, 560, 360
	case f.Stacked || n == 2:
		return n, 1, 560, 220
	case n <= 6:
		return (n + 1) / 2, 2, 340, 200
	}
	cols = min(5, int(math.Ceil(math.Sqrt(float64(n)))))
	return (n + cols - 1) / cols, cols, 230, 150
}

// tickWidth returns the width of an axis's widest label.
func tickWidth(axis *plot.Axis) (width vg.Length) {
	for _, tick := range axis.Tick.Marker.Ticks(axis.Min, axis.Max) {
		width = max(width, axis.Tick.Label.Width(tick.Label))
	}
	return width
}

// Render writes the figure as "png", "svg" or "pdf".
func (f *Figure) Render(w io.Writer, format string) error {
	rows, cols, width, height := f.layout()
	width, height = width*vg.Length(cols), height*vg.Length(rows)
	if f.Abreast != (vg.Point{}) { // the labels of the first panel's rows take no room from the data
		width += tickWidth(&f.Panels[0].Y)
	}
	perColumn, column := int(height/lineHeight), vg.Length(0)
	for _, key := range f.Legend {
		column = max(column, swatch+2*margin+style(9).Width(key.Label))
	}
	legend := column * vg.Length((len(f.Legend)+perColumn-1)/perColumn)
	total := vg.Point{X: max(width+legend, style(12).Width(f.Title)) + 3*margin, Y: height + 5*margin}
	bottom := vg.Length(margin)
	if f.Footnote != "" {
		bottom, total.Y = bottom+lineHeight, total.Y+lineHeight
	}

	var canvas vg.CanvasWriterTo
	switch format {
	case "png":
		canvas = newBitmap(total, dpi)
	case "svg":
		canvas = tiled{vgsvg.New(total.X, total.Y)}
	case "pdf":
		canvas = outlined{tiled{vgpdf.New(total.X, total.Y)}}
	default:
		return fmt.Errorf("unknown plot format %q", format)
	}
	c := draw.New(canvas)
	if format != "png" { // a bitmap starts white
		Patch(c, c.Rectangle, color.White)
	}
	if f.Footnote != "" {
		c.FillText(style(8), vg.Point{X: margin, Y: margin / 2}, f.Footnote)
	}
	c.FillText(style(12), vg.Point{X: margin, Y: total.Y - 2.5*margin}, f.Title)

	grid := make([][]*plot.Plot, rows)
	for r := range grid {
		grid[r] = make([]*plot.Plot, cols)
		copy(grid[r], f.Panels[r*cols:])
	}
	area := draw.Crop(c, margin, margin+width-total.X, bottom, -4*margin)
	for r, row := range plot.Align(grid, draw.Tiles{Rows: rows, Cols: cols, PadX: margin, PadY: margin}, area) {
		for n, tile := range row {
			if p := grid[r][n]; p != nil {
				p.Draw(tile)
			}
		}
	}
	for n, key := range f.Legend {
		at := vg.Point{X: width + 3*margin + column*vg.Length(n/perColumn), Y: area.Max.Y - lineHeight*vg.Length(n%perColumn+1)}
		if key.Style.Width == 0 {
			Patch(c, vg.Rectangle{Min: at, Max: at.Add(vg.Point{X: swatch, Y: 9})}, key.Style.Color)
		} else {
			c.StrokeLine2(key.Style, at.X, at.Y+5, at.X+swatch, at.Y+5)
		}
		c.FillText(style(9), at.Add(vg.Point{X: swatch + 5}), key.Label)
	}
	_, err := canvas.WriteTo(w)
	return err
}

// Patch fills a rectangle.
func Patch(c draw.Canvas, r vg.Rectangle, fill color.Color) {
	c.SetColor(fill)
	c.Fill(r.Path())
}
