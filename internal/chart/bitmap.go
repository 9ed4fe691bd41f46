package chart

import (
	"image"
	"image/color"
	"math"

	"golang.org/x/image/vector"
	"gonum.org/v1/plot/vg"
)

// A bitmap is a canvas of opaque pixels, which it writes as PNG. It touches only the pixels
// near what it draws and keeps the glyphs it has drawn, which makes it far quicker than gonum's own.
type bitmap struct {
	size          vg.Point
	width, height int
	// rows is laid out as PNG wants it: each row is a byte of 0, for no filter, and then red, green and blue of each pixel.
	rows []byte

	pen
	saved []pen

	// coverage is how much of each pixel the stroke in progress covers, and touched lists where that is not 0.
	coverage []uint8
	touched  []pixel
	filler   vector.Rasterizer
}

// A pen is the state that Push saves.
type pen struct {
	colour     color.NRGBA
	lineWidth  vg.Length
	dashes     []vg.Length
	dashOffset vg.Length
	// origin is where the point (0, 0) lies, and right and up are the steps of one point along x and y.
	origin, right, up spot
}

// A spot is a place or a step in pixels, counted rightward and downward.
type spot struct{ x, y float64 }

func (a spot) plus(share float64, b spot) spot { return spot{a.x + share*b.x, a.y + share*b.y} }

func (a spot) length() float64 { return math.Sqrt(a.x*a.x + a.y*a.y) }

type pixel struct{ x, y int32 }

// newBitmap returns a white canvas.
func newBitmap(size vg.Point, dpi float64) *bitmap {
	b := &bitmap{size: size, width: int(size.X.Dots(dpi) + 0.5), height: int(size.Y.Dots(dpi) + 0.5)}
	scale := vg.Length(1).Dots(dpi)
	b.pen = pen{colour: color.NRGBA{A: 255}, lineWidth: 1, origin: spot{0, float64(b.height)}, right: spot{scale, 0}, up: spot{0, -scale}}
	b.rows, b.coverage = make([]byte, b.offset(0, b.height)-1), make([]uint8, b.width*b.height)
	top := b.row(0, 0, b.width)
	for n := range top {
		top[n] = 255
	}
	for y := 1; y < b.height; y++ {
		copy(b.row(y, 0, b.width), top)
	}
	return b
}

func (b *bitmap) offset(x, y int) int { return y*(1+3*b.width) + 1 + 3*x }

// row returns the bytes of the pixels from left up to right.
func (b *bitmap) row(y, left, right int) []byte { return b.rows[b.offset(left, y):b.offset(right, y)] }

func (b *bitmap) bounds() image.Rectangle { return image.Rect(0, 0, b.width, b.height) }

func (b *bitmap) Size() (x, y vg.Length)   { return b.size.X, b.size.Y }
func (b *bitmap) SetLineWidth(w vg.Length) { b.lineWidth = w }
func (b *bitmap) Push()                    { b.saved = append(b.saved, b.pen) }
func (b *bitmap) Pop()                     { b.pen, b.saved = b.saved[len(b.saved)-1], b.saved[:len(b.saved)-1] }
func (b *bitmap) Translate(to vg.Point)    { b.origin = b.place(to) }
func (b *bitmap) Scale(x, y float64)       { b.right, b.up = spot{}.plus(x, b.right), spot{}.plus(y, b.up) }

func (b *bitmap) SetLineDash(pattern []vg.Length, offset vg.Length) {
	b.dashes, b.dashOffset = pattern, offset
}

func (b *bitmap) SetColor(c color.Color) {
	if c == nil {
		c = color.Black
	}
	b.colour = color.NRGBAModel.Convert(c).(color.NRGBA)
}

func (b *bitmap) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	b.right, b.up = spot{}.plus(cos, b.right).plus(sin, b.up), spot{}.plus(-sin, b.right).plus(cos, b.up)
}

func (p *pen) place(at vg.Point) spot {
	return p.origin.plus(float64(at.X), p.right).plus(float64(at.Y), p.up)
}

// blend lays the pen's colour over a pixel, of which it covers a share out of 255.
func (b *bitmap) blend(x, y int, share uint8) {
	const whole = 255 * 255
	over, at := uint32(share)*uint32(b.colour.A), b.offset(x, y)
	under, p := whole-over, b.rows[at:at+3:at+3]
	p[0] = uint8((over*uint32(b.colour.R) + under*uint32(p[0]) + whole/2) / whole)
	p[1] = uint8((over*uint32(b.colour.G) + under*uint32(p[1]) + whole/2) / whole)
	p[2] = uint8((over*uint32(b.colour.B) + under*uint32(p[2]) + whole/2) / whole)
}

// stamp paints through a mask that is moved by a step.
func (b *bitmap) stamp(mask *image.Alpha, step image.Point) {
	area := mask.Rect.Add(step).Intersect(b.bounds())
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for n, share := range mask.Pix[mask.PixOffset(area.Min.X-step.X, y-step.Y):][:area.Dx()] {
			if share != 0 {
				b.blend(area.Min.X+n, y, share)
			}
		}
	}
}

// flatten returns the pieces of a path as straight runs.
func (p *pen) flatten(path vg.Path) (runs [][]spot) {
	const curveSteps, stepsPerRadian = 8, 6
	all, first := make([]spot, 0, len(path)), 0
	finish := func() {
		if len(all) > first {
			runs, first = append(runs, all[first:]), len(all)
		}
	}
	for _, c := range path {
		switch {
		case c.Type == vg.MoveComp:
			finish()
			all = append(all, p.place(c.Pos))
		case c.Type == vg.ArcComp:
			steps := max(1, math.Ceil(math.Abs(c.Angle)*stepsPerRadian))
			for n := 0.0; n <= steps; n++ {
				sin, cos := math.Sincos(c.Start + c.Angle*n/steps)
				all = append(all, p.place(c.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(c.Radius))))
			}
		case c.Type == vg.CloseComp:
			if len(all) > first {
				all = append(all, all[first])
			}
		case c.Type == vg.CurveComp && len(all) > first:
			from := all[len(all)-1]
			for n := 1.0; n <= curveSteps; n++ { // by de Casteljau's rule
				hull := append(make([]spot, 0, 4), from)
				for _, control := range c.Control {
					hull = append(hull, p.place(control))
				}
				for hull = append(hull, p.place(c.Pos)); len(hull) > 1; hull = hull[:len(hull)-1] {
					for i := range len(hull) - 1 {
						hull[i] = hull[i].plus(n/curveSteps, hull[i+1].plus(-1, hull[i]))
					}
				}
				all = append(all, hull[0])
			}
		default:
			all = append(all, p.place(c.Pos))
		}
	}
	finish()
	return runs
}

// maskOf returns how much of each pixel within some bounds the closed runs cover.
func maskOf(filler *vector.Rasterizer, runs [][]spot, within image.Rectangle) *image.Alpha {
	var box image.Rectangle
	for _, run := range runs {
		for _, s := range run {
			if !(s.length() < farPixels) {
				return &image.Alpha{}
			}
			x, y := int(math.Floor(s.x)), int(math.Floor(s.y))
			box = box.Union(image.Rect(x, y, x+1, y+1))
		}
	}
	mask := image.NewAlpha(box.Intersect(within))
	if mask.Rect.Empty() {
		return mask
	}
	filler.Reset(mask.Rect.Dx(), mask.Rect.Dy())
	left, top := float64(mask.Rect.Min.X), float64(mask.Rect.Min.Y)
	for _, run := range runs {
		filler.MoveTo(float32(run[0].x-left), float32(run[0].y-top))
		for _, s := range run[1:] {
			filler.LineTo(float32(s.x-left), float32(s.y-top))
		}
		filler.ClosePath()
	}
	filler.Draw(mask, mask.Rect, image.Opaque, image.Point{})
	return mask
}

// farPixels is a distance beyond which a point is no part of a picture. Shapes with such a point are not drawn.
const farPixels = 1e6

func (b *bitmap) Fill(path vg.Path) {
	b.stamp(maskOf(&b.filler, b.flatten(path), b.bounds()), image.Point{})
}

// DrawImage gives each pixel the colour of the image at its centre. The canvas must not be rotated.
func (b *bitmap) DrawImage(into vg.Rectangle, img image.Image) {
	low, high, from := b.place(into.Min), b.place(into.Max), img.Bounds()
	whole := image.Rect(int(math.Round(low.x)), int(math.Round(high.y)), int(math.Round(high.x)), int(math.Round(low.y)))
	area := whole.Intersect(b.bounds())
	if from.Empty() {
		return
	}
	rgba, direct := img.(*image.RGBA)
	columns := make([]int, area.Dx())
	for n := range columns {
		columns[n] = from.Min.X + (2*(area.Min.X+n-whole.Min.X)+1)*from.Dx()/(2*whole.Dx())
	}
	for y := area.Min.Y; y < area.Max.Y; y++ {
		row, v := b.row(y, area.Min.X, area.Max.X), from.Min.Y+(2*(y-whole.Min.Y)+1)*from.Dy()/(2*whole.Dy())
		for n, u := range columns {
			var c color.RGBA
			if direct {
				c = rgba.RGBAAt(u, v)
			} else {
				c = color.RGBAModel.Convert(img.At(u, v)).(color.RGBA)
			}
			p := row[3*n : 3*n+3]
			if clear := uint32(255 - c.A); clear > 0 {
				c.R, c.G, c.B = c.R+uint8(clear*uint32(p[0])/255), c.G+uint8(clear*uint32(p[1])/255), c.B+uint8(clear*uint32(p[2])/255)
			}
			p[0], p[1], p[2] = c.R, c.G, c.B
		}
	}
}
