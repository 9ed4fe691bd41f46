package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func rgb(x uint32) color.RGBA { return color.RGBA{uint8(x >> 16), uint8(x >> 8), uint8(x), 255} }

// Okabe and Ito's colours, which stay distinct with any kind of colour blindness.
var (
	Blue      = rgb(0x0072B2)
	Orange    = rgb(0xE69F00)
	Green     = rgb(0x009E73)
	Vermilion = rgb(0xD55E00)
	Sky       = rgb(0x56B4E9)
	Purple    = rgb(0xCC79A7)
	Black     = rgb(0x000000)
	Pale      = rgb(0xDDDDDD)
	Grey      = rgb(0xB4B4B4) // of curves in the background
	Mist      = rgb(0xBBE1F6) // Sky, thinned with white
)

// Colour returns the i-th of n colours: distinct ones for a few, and else a
// ramp after viridis, which is ordered by lightness.
func Colour(i, n int) color.RGBA {
	if distinct := []color.RGBA{Blue, Vermilion, Green, Orange, Purple, Sky, Black}; n <= len(distinct) {
		return distinct[i]
	}
	ramp := []color.RGBA{rgb(0x440154), rgb(0x414487), rgb(0x2A788E), rgb(0x22A884), rgb(0x7AD151), rgb(0xD8C21A)}
	x := float64(i) / float64(n-1) * float64(len(ramp)-1)
	at := min(int(x), len(ramp)-2)
	a, b := ramp[at], ramp[at+1]
	mix := func(u, v uint8) uint8 { return uint8(float64(u) + (x-float64(at))*(float64(v)-float64(u))) }
	return color.RGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// Solid returns the style of a plain line.
func Solid(c color.Color) draw.LineStyle { return draw.LineStyle{Color: c, Width: 1.3} }

// Dashed returns the style of a dashed line.
func Dashed(c color.Color) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: 1, Dashes: []vg.Length{4, 2.5}}
}
