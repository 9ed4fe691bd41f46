package runreport

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/internal/chart"
	"dslsim/parametric/robust"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/units"
)

// sampled returns a curve through the samples.
func (r *Report) sampled(style draw.LineStyle, value func(robust.Sample) float64) *chart.Curve {
	c := &chart.Curve{Style: style}
	for _, s := range r.Samples {
		c.Add(r.Scale.Position(s.Lambda), value(s))
	}
	return c
}

// markJumps marks the jumps along the bottom of a panel.
func (r *Report) markJumps(p *plot.Plot) {
	rug := chart.Rug{Colour: chart.Black}
	for _, j := range r.Path.Jumps {
		rug.X = append(rug.X, r.Scale.Position(j.Lambda))
	}
	p.Add(rug)
}

func (r *Report) jumpKey() []chart.Key {
	if len(r.Path.Jumps) == 0 {
		return nil
	}
	return []chart.Key{{Label: "jumps (ticks on the axis)", Style: draw.LineStyle{Color: chart.Black, Width: 0.6}}}
}

// mark puts an exact point on a sampled curve, and returns a dot for it.
func (r *Report) mark(curve *chart.Curve, lambda, y float64, shape draw.GlyphDrawer) *chart.Dots {
	dot := &chart.Dots{Curve: chart.Curve{Style: curve.Style}, Shape: shape}
	if lambda != 0 && r.Scale.From <= lambda && lambda <= r.Scale.To {
		x := r.Scale.Position(lambda)
		dot.Add(x, y)
		n := max(0, slices.IndexFunc(curve.X, func(other float64) bool { return (other-x)*(curve.X[0]-x) <= 0 }))
		curve.X, curve.Y = slices.Insert(curve.X, n, x), slices.Insert(curve.Y, n, y)
	}
	return dot
}

func (r *Report) ratesPanel(lines plots.Spotlight) *plot.Plot {
	shown := units.RatesOf(r.Path.Model)
	p := r.axis().Panel("Dots and rings: the line crosses its target; its first fall ends its noise headroom", shown.Label())
	var dots []plot.Plotter
	for _, i := range lines.Order {
		adaptive := r.sampled(lines.Styles[i], func(s robust.Sample) float64 { return shown.OfBits(i, s.Bits[i]) })
		frozen := r.sampled(chart.Dashed(lines.Styles[i].Color), func(s robust.Sample) float64 { return shown.OfBits(i, s.FrozenBits[i]) })
		if r.Margins != nil {
			g := r.Margins[i]
			target := shown.OfMbps(i, g.TargetMbps)
			if lines.Lit[i] {
				dots = append(dots, r.mark(frozen, g.Frozen, target, draw.RingGlyph{}))
			}
			for _, lambda := range []float64{g.Adaptive, g.Recovered, g.Backward} {
				dots = append(dots, r.mark(adaptive, lambda, target, nil))
			}
		}
		if lines.Lit[i] {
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

func (r *Report) snrMarginPanel(lines plots.Spotlight) *plot.Plot {
	const lowestShownDB = -10 // below 0 dB the link is lost anyway
	p := r.axis().Panel("Dots: the SNR margin reaches 0 dB, and errors begin", "SNR margin at the target rate (dB)")
	zero := &chart.Curve{X: []float64{p.X.Min, p.X.Max}, Y: []float64{0, 0}, Style: draw.LineStyle{Color: chart.Black, Width: 0.6}}
	p.Add(zero)
	for _, i := range lines.Order {
		curve := r.sampled(lines.Styles[i], func(s robust.Sample) float64 { return s.SNRMarginDB[i] })
		dot := r.mark(curve, r.Margins[i].Errors, 0, nil)
		p.Add(curve, dot)
	}
	p.Y.Min = max(p.Y.Min, lowestShownDB)
	chart.Pad(math.Inf(1), p)
	return p
}

func (r *Report) ratesFigure() *chart.Figure {
	lines := r.spotlight()
	keys := append([]chart.Key{{Label: "all adapt", Style: chart.Solid(chart.Black)}, {Label: "powers frozen", Style: chart.Dashed(chart.Black)}}, r.jumpKey()...)
	f := &chart.Figure{Name: "rates", Title: "Rates and SNR margins along the path", Panels: []*plot.Plot{r.ratesPanel(lines)}, Legend: append(keys, lines.Keys...)}
	if r.Margins != nil && r.Samples[0].SNRMarginDB != nil {
		f.Panels = append(f.Panels, r.snrMarginPanel(lines))
	}
	return f
}

func (r *Report) levelsFigure() *chart.Figure {
	m, lines := r.Path.Model, r.spotlight()
	label, show, _ := plots.PowerScale(m, "Water level")
	p := r.axis().Panel("", label)
	for _, i := range lines.Order {
		p.Add(r.sampled(lines.Styles[i], func(s robust.Sample) float64 { return show(s.Level[i]) }))
	}
	r.markJumps(p)
	chart.Pad(math.Inf(1), p)
	return &chart.Figure{Name: "levels", Title: "Water levels", Panels: []*plot.Plot{p}, Legend: append(r.jumpKey(), lines.Keys...)}
}

func (r *Report) valueFigure() *chart.Figure {
	var pieces []plots.Arc
	for _, v := range r.Path.Value() {
		pieces = append(pieces, plots.Arc{From: v.From, To: v.To, Shape: v.Shape(), At: v.At})
	}
	label := "φ"
	if r.Path.Model.SpacingHz > 0 {
		label = "φ (mW²)"
	}
	return plots.ValueFigure("The optimal value φ(λ) and its transition points", label, r.axis(), pieces)
}
