package runreport

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/internal/chart"
	"dslsim/internal/files/table"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/units"
)

// hurtGrid has a row per line with its most sensitive stretch of frequencies, the greatest loss first.
// It has no rows if the run did not find where noise hurts.
func (r *Report) hurtGrid() page.Table {
	if r.Hurts == nil {
		return page.Table{}
	}
	m := r.Path.Model
	g := page.Table{Header: []string{"line", "noise hurts most at", "lost per dB of noise there", "lost per dB on all tones"}}
	for _, i := range analysis.Rank(len(r.Hurts), func(i int) []float64 { return []float64{-r.Hurts[i].StretchLoss} }) {
		h, where := r.Hurts[i], "nowhere"
		if h.StretchLoss > 0 {
			where = stretchName(m, h.First, h.Last)
		}
		g.Rows = append(g.Rows, []string{m.Users[i], where, lossText(m, i, h.StretchLoss), lossText(m, i, h.Total)})
	}
	return g
}

func stretchName(m *channel.Model, first, last int) string {
	switch {
	case first == last:
		return units.ToneName(m, first)
	case m.SpacingHz == 0:
		return fmt.Sprintf("tones %d to %d", m.Tones[first], m.Tones[last])
	}
	return fmt.Sprintf("%.3f to %.3f MHz", m.Frequency(first)/1e6, m.Frequency(last)/1e6)
}

// lossText writes a loss of net rate without an exponent, in a unit that suits its size.
func lossText(m *channel.Model, user int, mbps float64) string {
	const least = 0.001
	loss, unit := units.RatesOf(m).OfMbps(user, mbps), units.RatesOf(m).Unit()
	for _, smaller := range []string{"kbit/s", "bit/s"} {
		if m.SpacingHz > 0 && math.Abs(loss) < 1 {
			loss, unit = 1000*loss, smaller
		}
	}
	switch {
	case loss == 0:
		return "nothing"
	case math.Abs(loss) < least:
		return fmt.Sprintf("under %g %s", least, unit)
	}
	decimals := max(0, 2-int(math.Floor(math.Log10(math.Abs(loss)))))
	text := strconv.FormatFloat(math.Abs(loss), 'f', decimals, 64) + " " + unit
	if loss < 0 {
		return "gains " + text
	}
	return text
}

func (r *Report) hurtCSV(create page.Create, names []string) []func() error {
	if r.Hurts == nil {
		return nil
	}
	m := r.Path.Model
	return []func() error{page.CSV(create, "hurt.csv", "user,tone,frequency_hz,mbps_lost_per_db", len(m.Noise), func(row *table.Rows, n int) {
		i, k := n/len(m.Tones), n%len(m.Tones)
		row.Raw(names[i]).Int(m.Tones[k]).Float(units.Frequency(m, k), r.Hurts[i].Loss[k]).End()
	})}
}

// hurtFigures draws each line's loss per tone, with its most sensitive stretch shaded. All panels of a figure share their scale.
func (r *Report) hurtFigures() []func() *chart.Figure {
	m, axis := r.Path.Model, plots.Tones(r.Path.Model)
	label, scale := "kbit/s per dB", 1000.0
	if m.SpacingHz == 0 {
		label, scale = "bits/symbol per dB", 1
	}
	style := chart.Solid(chart.Blue)
	sheet := chart.Figure{Name: "hurt", Title: "Rate that a line loses when its own background noise rises on one tone, as all lines adapt",
		Legend: []chart.Key{{Label: "loss per tone", Style: style}, {Label: "most sensitive stretch", Style: draw.LineStyle{Color: stretchColour}}}}
	return plots.Paged(len(r.Hurts), sheet, func(i int) *plot.Plot {
		h := r.Hurts[i]
		p := chart.NewPanel(chart.Shorten(m.Users[i]), axis.Label(), label)
		if h.StretchLoss > 0 {
			p.Add(stretchShade{axis.Position(h.First) - axis.Unit()/2, axis.Position(h.Last) + axis.Unit()/2})
		}
		p.Add(axis.Curve(style, func(k int) float64 { return scale * units.RatesOf(m).OfMbps(i, h.Loss[k]) }))
		axis.Fit(&p.X)
		p.Y.Min = min(p.Y.Min, 0)
		return p
	}, func(panels []*plot.Plot) {
		if !slices.ContainsFunc(panels, func(p *plot.Plot) bool { return p.Y.Max > p.Y.Min }) { // nothing is lost anywhere
			panels[0].Y.Max = 1
		}
		chart.Pad(math.Inf(1), panels...)
	})
}

var stretchColour = color.RGBA{250, 225, 170, 255}

// A stretchShade fills a panel between two values of x.
type stretchShade struct{ from, to float64 }

// Plot implements [plot.Plotter].
func (s stretchShade) Plot(c draw.Canvas, p *plot.Plot) {
	toX, _ := p.Transforms(&c)
	area := c.Rectangle
	area.Min.X, area.Max.X = toX(s.from), toX(s.to)
	chart.Patch(c, area, stretchColour)
}
