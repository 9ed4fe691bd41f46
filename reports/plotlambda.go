package reports

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/internal/chart"
	"dslsim/internal/table"
	"dslsim/parametric/robust"
)

// sampled returns a curve through the samples.
func (r *Run) sampled(style draw.LineStyle, value func(robust.Sample) float64) *chart.Curve {
	c := &chart.Curve{Style: style}
	for _, s := range r.Samples {
		c.Add(r.Scale.Position(s.Lambda), value(s))
	}
	return c
}

// markJumps marks the jumps along the bottom of a panel.
func (r *Run) markJumps(p *plot.Plot) {
	rug := chart.Rug{Colour: chart.Black}
	for _, j := range r.Path.Jumps {
		rug.X = append(rug.X, r.Scale.Position(j.Lambda))
	}
	p.Add(rug)
}

func (r *Run) jumpKey() []chart.Key {
	if len(r.Path.Jumps) == 0 {
		return nil
	}
	return []chart.Key{{Label: "jumps (ticks on the axis)", Style: draw.LineStyle{Color: chart.Black, Width: 0.6}}}
}

// mark puts an exact point on a sampled curve, and returns a dot for it.
func (r *Run) mark(curve *chart.Curve, lambda, y float64, shape draw.GlyphDrawer) *chart.Dots {
	dot := &chart.Dots{Curve: chart.Curve{Style: curve.Style}, Shape: shape}
	if lambda != 0 && r.Scale.From <= lambda && lambda <= r.Scale.To {
		x := r.Scale.Position(lambda)
		dot.Add(x, y)
		n := max(0, slices.IndexFunc(curve.X, func(other float64) bool { return (other-x)*(curve.X[0]-x) <= 0 }))
		curve.X, curve.Y = slices.Insert(curve.X, n, x), slices.Insert(curve.Y, n, y)
	}
	return dot
}

func (r *Run) ratesPanel(lines spotlight) *plot.Plot {
	shown := rates{r.Path.Model}
	p := r.lambdaPanel("Dots and rings: the line crosses its target; its first fall ends its noise headroom", shown.label())
	var dots []plot.Plotter
	for _, i := range lines.order {
		adaptive := r.sampled(lines.styles[i], func(s robust.Sample) float64 { return shown.ofBits(i, s.Bits[i]) })
		frozen := r.sampled(chart.Dashed(lines.styles[i].Color), func(s robust.Sample) float64 { return shown.ofBits(i, s.FrozenBits[i]) })
		if r.Margins != nil {
			g := r.Margins[i]
			target := shown.ofMbps(i, g.TargetMbps)
			if lines.lit[i] {
				dots = append(dots, r.mark(frozen, g.Frozen, target, draw.RingGlyph{}))
			}
			for _, lambda := range []float64{g.Adaptive, g.Recovered, g.Backward} {
				dots = append(dots, r.mark(adaptive, lambda, target, nil))
			}
		}
		if lines.lit[i] {
			p.Add(frozen)
		}
		p.Add(adaptive)
	}
	p.Add(dots...)
	r.markJumps(p)
	chart.Pad(math.Inf(1), p)
	p.Y.Min = max(0, p.Y.Min)
	return p
}

func (r *Run) snrMarginPanel(lines spotlight) *plot.Plot {
	const lowestShownDB = -10 // below 0 dB the link is lost anyway
	p := r.lambdaPanel("Dots: the SNR margin reaches 0 dB, and errors begin", "SNR margin at the target rate (dB)")
	zero := &chart.Curve{X: []float64{p.X.Min, p.X.Max}, Y: []float64{0, 0}, Style: draw.LineStyle{Color: chart.Black, Width: 0.6}}
	p.Add(zero)
	for _, i := range lines.order {
		curve := r.sampled(lines.styles[i], func(s robust.Sample) float64 { return s.SNRMarginDB[i] })
		dot := r.mark(curve, r.Margins[i].Errors, 0, nil)
		p.Add(curve, dot)
	}
	p.Y.Min = max(p.Y.Min, lowestShownDB)
	chart.Pad(math.Inf(1), p)
	return p
}

func (r *Run) ratesFigure() *chart.Figure {
	lines := r.spotlight()
	keys := append([]chart.Key{{Label: "all adapt", Style: chart.Solid(chart.Black)}, {Label: "powers frozen", Style: chart.Dashed(chart.Black)}}, r.jumpKey()...)
	f := &chart.Figure{Name: "rates", Title: "Rates and SNR margins along the path", Panels: []*plot.Plot{r.ratesPanel(lines)}, Legend: append(keys, lines.keys...)}
	if r.Margins != nil && r.Samples[0].SNRMarginDB != nil {
		f.Panels = append(f.Panels, r.snrMarginPanel(lines))
	}
	return f
}

// ratesCSV writes the curves of ratesFigure.
func (r *Run) ratesCSV(create Create, names []string) func() error {
	const header = "lambda,user,noise_db,mbps,frozen_mbps,snr_margin_db,peak_db,bits_per_symbol,frozen_bits_per_symbol"
	m, peaks := r.Path.Model, r.peaks()
	return csvJob(create, "rates.csv", header, len(r.Samples), func(row *table.Rows, n int) {
		s := r.Samples[n]
		for i, name := range names {
			snrMargin := math.NaN()
			if s.SNRMarginDB != nil {
				snrMargin = s.SNRMarginDB[i]
			}
			row.Float(s.Lambda).Raw(name).Float(m.NoiseDB(i, s.Lambda), m.NetMbps(i, s.Bits[i]), m.NetMbps(i, s.FrozenBits[i]), snrMargin)
			row.Float(peaks[i].DB(s.Lambda), s.Bits[i], s.FrozenBits[i]).End()
		}
	})
}

func (r *Run) levelsFigure() *chart.Figure {
	m, lines := r.Path.Model, r.spotlight()
	label, show, _ := powerScale(m, "Water level")
	p := r.lambdaPanel("", label)
	for _, i := range lines.order {
		p.Add(r.sampled(lines.styles[i], func(s robust.Sample) float64 { return show(s.Level[i]) }))
	}
	r.markJumps(p)
	chart.Pad(math.Inf(1), p)
	return &chart.Figure{Name: "levels", Title: "Water levels", Panels: []*plot.Plot{p}, Legend: append(r.jumpKey(), lines.keys...)}
}

func (r *Run) valueFigure() *chart.Figure {
	var pieces []arc
	for _, v := range r.Path.Value() {
		pieces = append(pieces, arc{v.From, v.To, v.Shape(), v.At})
	}
	label := "φ"
	if r.Path.Model.SpacingHz > 0 {
		label = "φ (mW²)"
	}
	f := scaledValueFigure("The optimal value φ(λ) and its transition points", label, r.Scale, pieces)
	for _, p := range f.Panels {
		p.X.Label.Text += r.powerNote()
	}
	return f
}

// An arc is a value function on one interval.
type arc struct {
	from, to float64
	shape    string
	at       func(lambda float64) (value, derivative float64)
}

// valueFigure draws a piecewise function and its derivative on [from, to], coloured by shape.
func valueFigure(title, label string, from, to float64, pieces []arc) *chart.Figure {
	return scaledValueFigure(title, label, robust.Scale{From: from, To: to}, pieces)
}

// scaledValueFigure is valueFigure on any scale. The derivative is in λ, whatever the axis.
func scaledValueFigure(title, label string, scale robust.Scale, pieces []arc) *chart.Figure {
	const dotsUpTo, points = 60, 400
	from, to := scale.From, scale.To
	span := max(math.Abs(scale.Position(to)-scale.Position(from)), 1e-300)
	f := &chart.Figure{Name: "value", Title: title, Panels: []*plot.Plot{lambdaPanel(scale, "", label), lambdaPanel(scale, "", "Derivative in λ")}}
	curves := map[string][2]*chart.Curve{}
	dots := &chart.Dots{Curve: chart.Curve{Style: chart.Solid(chart.Black)}}
	for n, piece := range pieces {
		a, b := max(from, piece.from), min(to, piece.to)
		if a > b {
			continue
		}
		if _, seen := curves[piece.shape]; !seen {
			style := chart.Solid(chart.Green)
			if piece.shape == "convex" || piece.shape == "rational" {
				style.Color = chart.Blue
			} else if piece.shape == "concave" {
				style.Color = chart.Vermilion
			}
			curves[piece.shape], f.Legend = [2]*chart.Curve{{Style: style}, {Style: style}}, append(f.Legend, chart.Key{Label: piece.shape, Style: style})
		}
		pair := curves[piece.shape]
		if n > 0 && (pieces[n-1].shape != piece.shape || len(pieces) <= dotsUpTo) {
			pair[0].Gap()
			pair[1].Gap()
		}
		stretch := robust.Scale{From: a, To: b, NoiseRise: scale.NoiseRise}
		steps := 1 + int(points*math.Abs(scale.Position(b)-scale.Position(a))/span)
		for step := range steps + 1 {
			lambda := stretch.Lambda(float64(step) / float64(steps))
			x := scale.Position(lambda)
			value, derivative := piece.at(lambda)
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
		passed, panel := &chart.Curve{Style: key.Style}, lambdaPanel(scale, "", "Points passed")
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
