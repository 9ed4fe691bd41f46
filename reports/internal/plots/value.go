package plots

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/internal/chart"
	"dslsim/parametric/robust"
)

// An Arc is a value function on one interval.
type Arc struct {
	From, To float64
	Shape    string
	At       func(lambda float64) (value, derivative float64)
}

// ValueFigure draws a piecewise function and its derivative, coloured by shape. The derivative is in λ, whatever the axis.
func ValueFigure(title, label string, scale LambdaAxis, pieces []Arc) *chart.Figure {
	const dotsUpTo, points = 60, 400
	from, to := scale.From, scale.To
	span := max(math.Abs(scale.Position(to)-scale.Position(from)), 1e-300)
	f := &chart.Figure{Name: "value", Title: title, Panels: []*plot.Plot{scale.Panel("", label), scale.Panel("", "Derivative in λ")}}
	curves := map[string][2]*chart.Curve{}
	dots := &chart.Dots{Curve: chart.Curve{Style: chart.Solid(chart.Black)}}
	for n, piece := range pieces {
		a, b := max(from, piece.From), min(to, piece.To)
		if a > b {
			continue
		}
		if _, seen := curves[piece.Shape]; !seen {
			style := chart.Solid(chart.Green)
			if piece.Shape == "convex" || piece.Shape == "rational" {
				style.Color = chart.Blue
			} else if piece.Shape == "concave" {
				style.Color = chart.Vermilion
			}
			curves[piece.Shape], f.Legend = [2]*chart.Curve{{Style: style}, {Style: style}}, append(f.Legend, chart.Key{Label: piece.Shape, Style: style})
		}
		pair := curves[piece.Shape]
		if n > 0 && (pieces[n-1].Shape != piece.Shape || len(pieces) <= dotsUpTo) {
			pair[0].Gap()
			pair[1].Gap()
		}
		stretch := robust.Scale{From: a, To: b, NoiseRise: scale.NoiseRise}
		steps := 1 + int(points*math.Abs(scale.Position(b)-scale.Position(a))/span)
		for step := range steps + 1 {
			lambda := stretch.Lambda(float64(step) / float64(steps))
			x := scale.Position(lambda)
			value, derivative := piece.At(lambda)
			pair[0].Add(x, value)
			pair[1].Add(x, derivative)
			if step == 0 && (n > 0 || a == b) {
				dots.Add(x, value)
			}
		}
	}
	for n, p := range f.Panels {
		for _, key := range f.Legend {
			p.Add(curves[key.Label][n])
		}
	}
	if scale.NoiseRise != 0 { // the axis bends the curve
		for n := range f.Legend {
			f.Legend[n].Label += " in λ"
		}
	}
	key := chart.Key{Label: "points (ticks on the axis)", Style: draw.LineStyle{Color: chart.Black, Width: 0.6}}
	if len(dots.X) <= dotsUpTo {
		rug := chart.Rug{X: dots.X, Colour: chart.Black}
		f.Panels[0].Add(dots, rug)
		f.Panels[1].Add(rug)
	} else { // so many ticks would merge into a bar
		key = chart.Key{Label: "points", Style: chart.Solid(chart.Black)}
		passed, panel := &chart.Curve{Style: key.Style}, scale.Panel("", "Points passed")
		passed.Add(scale.Position(from), 0)
		for n, x := range dots.X {
			passed.Add(x, float64(n))
			passed.Add(x, float64(n+1))
		}
		passed.Add(scale.Position(to), float64(len(dots.X)))
		panel.Add(passed)
		f.Panels, f.Stacked = append(f.Panels, panel), true
	}
	for _, p := range f.Panels {
		chart.Pad(math.Inf(1), p)
	}
	f.Legend = append(f.Legend, key)
	return f
}
