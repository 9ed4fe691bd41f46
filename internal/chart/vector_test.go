package chart

import (
	"image"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// blank returns a canvas with a pixel per point.
func blank(width, height vg.Length) vgimg.PngCanvas {
	return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(72))}
}

func TestTilesFillTheirRectangleUpright(t *testing.T) {
	random, img := rand.New(rand.NewPCG(1, 1)), image.NewRGBA(image.Rect(0, 0, 5, 12))
	for y := 0; y < 12; y += 2 {
		for x := range 5 {
			c := Colour(random.IntN(2), 2)
			img.Set(x, y, c)
			img.Set(x, y+1, c)
		}
	}
	canvas := blank(100, 48)
	tiled{canvas}.DrawImage(vg.Rectangle{Max: vg.Point{X: 100, Y: 48}}, img)
	for y := range 48 {
		for x := range 100 {
			if got, want := canvas.Image().At(x, y), img.At(x/20, y/4); got != want {
				t.Fatalf("pixel (%d, %d) is %v, want %v", x, y, got, want)
			}
		}
	}
}

func TestOutlinesLookLikeText(t *testing.T) {
	const text = "φ(λ) mW²"
	face, at := font.DefaultCache.Lookup(style(60).Font, 60), vg.Point{X: 5, Y: 20}
	plain, traced := blank(300, 80), blank(300, 80)
	plain.FillString(face, at, text)
	outlined{traced}.FillString(face, at, text)
	dark := func(c vgimg.PngCanvas, x, y int) bool {
		red, _, _, _ := c.Image().At(x, y).RGBA()
		return red < 0x8000
	}
	ink, differing := 0, 0
	for n := range 300 * 80 {
		if dark(plain, n%300, n/300) {
			ink++
		}
		if dark(plain, n%300, n/300) != dark(traced, n%300, n/300) {
			differing++
		}
	}
	if ink < 1000 || differing > ink/5 {
		t.Errorf("%d of %d pixels differ", differing, ink)
	}
}

func TestVectorFormatsHoldNoImage(t *testing.T) {
	panel := NewPanel("日本 λ", "x", "y")
	panel.Add(Raster{image.NewRGBA(image.Rect(0, 0, 3, 2))})
	for format, unwanted := range map[string][]string{"svg": {"<image"}, "pdf": {"/Subtype /Image", "/FontFile"}} {
		var out strings.Builder
		if err := (&Figure{Panels: []*plot.Plot{panel}}).Render(&out, format); err != nil {
			t.Fatal(err)
		}
		for _, text := range unwanted {
			if strings.Contains(out.String(), text) {
				t.Errorf("the %s holds %s", format, text)
			}
		}
	}
}
