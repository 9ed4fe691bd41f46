package chart

import (
	"image"
	"math"
	"sync"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/vector"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// A memo keeps the results of a function, for any number of goroutines.
type memo[K comparable, V any] struct{ results sync.Map }

func (m *memo[K, V]) get(key K, compute func() V) V {
	result, known := m.results.Load(key)
	if !known {
		result, _ = m.results.LoadOrStore(key, compute())
	}
	return result.(V)
}

// A glyphKey is everything that the pixels of a character depend on.
type glyphKey struct {
	face            *sfnt.Font
	size            vg.Length
	char            rune
	right, up, from spot // from is its start within a pixel
}

// A pairKey is two characters, one after the other.
type pairKey struct {
	face       *sfnt.Font
	char, next rune
}

// These grow with the characters and sizes used, not with the number of figures.
var (
	glyphMasks memo[glyphKey, *image.Alpha]
	advances   memo[pairKey, vg.Length]
	extents    memo[font.Font, font.Extents]
)

// advance returns the step from the start of a text's n-th character to that of the next, or to the text's end.
func advance(face font.Face, chars []rune, n int) vg.Length {
	const none = -1
	key := pairKey{face.Face, chars[n], none}
	if n+1 < len(chars) {
		key.next = chars[n+1]
	}
	return face.Font.Size * advances.get(key, func() vg.Length {
		unit := face
		unit.Font.Size = 1
		if key.next == none {
			return unit.Width(string(key.char))
		}
		return unit.Width(string(chars[n:n+2])) - unit.Width(string(key.next))
	})
}

// FillString starts a text on a whole pixel, which keeps it sharp, and each character to a quarter of one.
func (b *bitmap) FillString(face font.Face, at vg.Point, text string) {
	const quarters = 4
	start, chars := b.place(at), []rune(text)
	start = spot{math.Round(start.x), math.Round(start.y)}
	if !(start.length() < farPixels) {
		return
	}
	for n, char := range chars {
		near := spot{math.Round(quarters*start.x) / quarters, math.Round(quarters*start.y) / quarters}
		corner := spot{math.Floor(near.x), math.Floor(near.y)}
		key := glyphKey{face.Face, face.Font.Size, char, b.right, b.up, near.plus(-1, corner)}
		b.stamp(glyphMasks.get(key, func() *image.Alpha {
			runs := (&pen{origin: key.from, right: key.right, up: key.up}).flatten(outline(face, vg.Point{}, string(char)))
			return maskOf(&vector.Rasterizer{}, runs, image.Rect(-farPixels, -farPixels, farPixels, farPixels))
		}), image.Pt(int(corner.x), int(corner.y)))
		start = start.plus(float64(advance(face, chars, n)), b.right)
	}
}

// measured lays out plain text from remembered measures. A figure measures each of its labels many times.
type measured struct{ text.Handler }

var plainText = measured{plot.DefaultTextHandler}

func (h measured) Extents(f font.Font) font.Extents {
	return extents.get(f, func() font.Extents { return h.Handler.Extents(f) })
}

func (h measured) Box(line string, f font.Font) (width, height, depth vg.Length) {
	face, chars, e := h.Cache().Lookup(f, f.Size), []rune(line), h.Extents(f)
	for n := range chars {
		width += advance(face, chars, n)
	}
	return width, e.Ascent, e.Descent
}
