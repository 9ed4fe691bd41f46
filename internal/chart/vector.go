package chart

import (
	"image"
	"image/color"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// tiled is a canvas that draws an image as rectangles. Left to themselves,
// gonum's PDF canvas turns an image upside down, and its SVG canvas lets the
// viewer keep the image's own proportions; either puts a map off its axes.
type tiled struct{ vg.CanvasWriterTo }

func (c tiled) DrawImage(into vg.Rectangle, img image.Image) {
	b := img.Bounds()
	corner := func(x, y int) vg.Point {
		return vg.Point{
			X: into.Min.X + into.Size().X*vg.Length(min(x, b.Max.X)-b.Min.X)/vg.Length(b.Dx()),
			Y: into.Max.Y - into.Size().Y*vg.Length(min(y, b.Max.Y)-b.Min.Y)/vg.Length(b.Dy()),
		}
	}
	sameRows := func(y, z int) bool {
		for x := b.Min.X; x < b.Max.X; x++ {
			if img.At(x, y) != img.At(x, z) {
				return false
			}
		}
		return true
	}
	for top, bottom := b.Min.Y, b.Min.Y; top < b.Max.Y; top = bottom {
		for bottom < b.Max.Y && sameRows(top, bottom) {
			bottom++
		}
		for left, right := b.Min.X, b.Min.X; left < b.Max.X; left = right {
			var fill color.Color
			for fill = img.At(left, top); right < b.Max.X && img.At(right, top) == fill; {
				right++
			}
			// Each tile reaches a pixel under those drawn after it, so that no seam shows.
			c.SetColor(fill)
			c.Fill(vg.Rectangle{Min: corner(left, bottom+1), Max: corner(right+1, top)}.Path())
		}
	}
}

// outlined is a canvas that draws text as the outlines of its glyphs. Gonum's
// PDF canvas garbles every character beyond ASCII, λ among them.
type outlined struct{ vg.CanvasWriterTo }

func (c outlined) FillString(face font.Face, at vg.Point, text string) {
	path := outline(face, at, text)
	if len(path) > 0 {
		c.Fill(path)
	}
}

// outline returns the outlines of a text's glyphs.
func outline(face font.Face, at vg.Point, text string) vg.Path {
	var buffer sfnt.Buffer
	var path vg.Path
	em := fixed.I(int(face.Face.UnitsPerEm()))
	unit := face.Font.Size / vg.Length(em)
	runes, start := []rune(text), at.X
	for n, r := range runes {
		// A character that the font lacks gets its glyph 0, an empty box.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		for _, s := range segments {
			var p [len(s.Args)]vg.Point
			for i, arg := range s.Args {
				p[i] = vg.Point{X: start + unit*vg.Length(arg.X), Y: at.Y - unit*vg.Length(arg.Y)}
			}
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p[0])
			case sfnt.SegmentOpLineTo:
				path.Line(p[0])
			case sfnt.SegmentOpQuadTo: // as a cubic, which is all that PDF has
				from := path[len(path)-1].Pos
				path.CubeTo(from.Add(p[0].Sub(from).Scale(2.0/3)), p[1].Add(p[0].Sub(p[1]).Scale(2.0/3)), p[1])
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(p[0], p[1], p[2])
			}
		}
		start += advance(face, runes, n)
	}
	return path
}
