package chart

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Gonum's own canvas is the reference, and image/png reads what the bitmap writes.
func TestBitmapDrawsWhatGonumDraws(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var zigzag []vg.Point
	for n := range 12 {
		zigzag = append(zigzag, vg.Point{X: vg.Length(-20 + 30*n), Y: vg.Length(-10 + 220*random.Float64())})
	}
	tiles := image.NewRGBA(image.Rect(0, 0, 30, 20))
	for n := range 600 {
		tiles.Set(n%30, n/30, Colour(n%30/15+2*(n/300), 4))
	}
	rotated := style(60)
	rotated.Rotation = math.Pi / 2
	for name, paint := range map[string]func(c draw.Canvas){
		"stroke": func(c draw.Canvas) { c.StrokeLines(draw.LineStyle{Color: Blue, Width: 3}, zigzag) },
		"dashes": func(c draw.Canvas) {
			c.StrokeLines(draw.LineStyle{Color: Blue, Width: 4, Dashes: []vg.Length{20, 9}}, []vg.Point{{X: 5, Y: 5}, {X: 150, Y: 180}, {X: 290, Y: 20}})
		},
		"shade": func(c draw.Canvas) { c.FillPolygon(Shade(Green), zigzag[:4]) },
		"disc": func(c draw.Canvas) {
			c.DrawGlyph(draw.GlyphStyle{Color: Orange, Radius: 40, Shape: draw.CircleGlyph{}}, vg.Point{X: 280, Y: 90})
		},
		"image": func(c draw.Canvas) {
			c.DrawImage(vg.Rectangle{Min: vg.Point{X: 30, Y: 20}, Max: vg.Point{X: 210, Y: 140}}, tiles)
		},
		"text":    func(c draw.Canvas) { c.FillText(style(60), vg.Point{X: 5, Y: 50}, "mW φ(λ) 2") },
		"rotated": func(c draw.Canvas) { c.FillText(rotated, vg.Point{X: 150, Y: 10}, "Rate") },
	} {
		ours, theirs := newBitmap(vg.Point{X: 300, Y: 200}, 72), blank(300, 200)
		paint(draw.New(ours))
		paint(draw.New(theirs))
		var file bytes.Buffer
		if _, err := ours.WriteTo(&file); err != nil {
			t.Fatal(err)
		}
		got, err := png.Decode(&file)
		if err != nil {
			t.Fatal(err)
		}
		ink, differing := 0.0, 0.0
		for n := range 300 * 200 {
			a, b := color.RGBAModel.Convert(got.At(n%300, n/300)).(color.RGBA), color.RGBAModel.Convert(theirs.Image().At(n%300, n/300)).(color.RGBA)
			ink += 3*255 - float64(b.R) - float64(b.G) - float64(b.B)
			differing += math.Abs(float64(a.R)-float64(b.R)) + math.Abs(float64(a.G)-float64(b.G)) + math.Abs(float64(a.B)-float64(b.B))
		}
		allowed := 0.05
		if name == "text" || name == "rotated" { // which starts on a whole pixel here
			allowed = 0.25
		}
		if ink == 0 || differing > allowed*ink {
			t.Errorf("%s: %.0f of %.0f of the ink differs", name, differing, ink)
		}
	}
}

// Text is as wide as gonum's layout takes it to be, kerning included.
func TestMeasuresAreGonums(t *testing.T) {
	for _, text := range []string{"", "AV To", "Noise rise (dB), λ = 0.11"} {
		got, _, _ := plainText.Box(text, style(9).Font)
		want, _, _ := plot.DefaultTextHandler.Box(text, style(9).Font)
		if math.Abs(float64(got-want)) > 1e-9 {
			t.Errorf("%q is %g wide, want %g", text, got, want)
		}
	}
}

func TestStandIns(t *testing.T) {
	var s StandIns
	for _, c := range [][2]string{
		{"Москва, Ελλάδα, Straße", "Москва, Ελλάδα, Straße"}, {"北京 一号 3", "[1] 3"}, {"خط أول: noise", "[2]: noise"},
		{"“קו”, “北京 一号”", "“[3]”, “[1]”"}, {"a\tb 😀", "a[4]b [5]"},
	} {
		if got, _ := s.Replace(c[0]); got != c[1] {
			t.Errorf("%q became %q, want %q", c[0], got, c[1])
		}
	}
	panel := BarPanel("קו", "x", []string{"上海"}, []Bar{{Value: 1}})
	used := s.Apply(&Figure{Panels: []*plot.Plot{panel}})
	if !slices.Equal(used, []StandIn{{"[3]", "קו"}, {"[6]", "上海"}}) || panel.Y.Tick.Marker.Ticks(0, 1)[0].Label != "[6]" {
		t.Errorf("the figure has %v", used)
	}
}
