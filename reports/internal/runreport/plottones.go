package runreport

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/channel"
	"dslsim/internal/chart"
	"dslsim/parametric/dsl"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/units"
)

func (r *Report) spectrumFigures() []func() *chart.Figure {
	m, axis := r.Path.Model, plots.Tones(r.Path.Model)
	label, show, depth := plots.PowerScale(m, "Transmit power")
	if m.SpacingHz > 0 {
		label = "PSD (dBm/Hz)"
	}
	sheet := chart.Figure{Name: "psd", Title: "Transmit spectrum of each line"}
	for n, sol := range r.Solutions {
		key := chart.Key{Label: fmt.Sprintf("λ = %.4g", sol.Lambda), Style: chart.Solid(chart.Colour(n, len(r.Solutions)))}
		if m.CommonNoiseRise() != 0 && !r.Scale.Peak {
			key.Label += fmt.Sprintf(" (%+.1f dB)", m.NoiseDB(0, sol.Lambda))
		}
		// Earlier curves are wider, so that they show where later ones lie on them.
		if len(r.Solutions) <= 4 {
			key.Style.Width = vg.Length(1 + 0.7*float64(len(r.Solutions)-1-n))
		}
		sheet.Legend = append(sheet.Legend, key)
	}
	masked := slices.ContainsFunc(m.Mask, func(x float64) bool { return x > 0 && !math.IsInf(x, 1) })
	if masked {
		sheet.Legend = append(sheet.Legend, chart.Key{Label: "mask", Style: chart.Dashed(color.Gray{90})})
	}
	return plots.Paged(len(m.Users), sheet, func(i int) *plot.Plot {
		p := chart.NewPanel(chart.Shorten(m.Users[i]), axis.Label(), label)
		for n, sol := range r.Solutions {
			p.Add(axis.Curve(sheet.Legend[n].Style, func(k int) float64 { return show(sol.Power[k*len(m.Users)+i]) }))
		}
		if masked {
			p.Add(axis.Curve(sheet.Legend[len(r.Solutions)].Style, func(k int) float64 { return show(m.Mask[k*len(m.Users)+i]) }))
		}
		axis.Fit(&p.X)
		return p
	}, func(panels []*plot.Plot) { chart.Pad(depth, panels...) })
}

// mapFigures draws each line's states against λ and frequency, from the exact transitions.
func (r *Report) mapFigures() []func() *chart.Figure {
	m, axis := r.Path.Model, plots.Tones(r.Path.Model)
	colours := [...]color.RGBA{chart.Pale, chart.Blue, chart.Orange}
	sheet := chart.Figure{Name: "map", Title: "State of each tone along the path; white is outside the bands"}
	for state, label := range []string{"off", "on", "at the mask"} {
		sheet.Legend = append(sheet.Legend, chart.Key{Label: label, Style: draw.LineStyle{Color: colours[state]}})
	}
	sheet.Legend = append(sheet.Legend, r.jumpKey()...)
	width, height := 840, 330
	if len(m.Users) > 6 {
		width, height = 320, 180
	}
	// Each row of pixels shows the tone at its centre, or none.
	rows, span := make([]int, height), m.Tones[len(m.Tones)-1]-m.Tones[0]+1
	for y := range rows {
		k, used := slices.BinarySearch(m.Tones, m.Tones[0]+(2*(height-1-y)+1)*span/(2*height))
		if rows[y] = k; !used {
			rows[y] = -1
		}
	}
	start := sync.OnceValue(func() []dsl.State { return r.Path.States(r.Path.From) })
	return plots.Paged(len(m.Users), sheet, func(i int) *plot.Plot {
		img := image.NewRGBA(image.Rect(0, 0, width, height))
		states, left := make([]uint8, len(m.Tones)), r.Path.Transitions
		for k := range states {
			states[k] = uint8(start()[k*len(m.Users)+i])
		}
		for n := range width {
			for lambda := r.Scale.Lambda((float64(n) + 0.5) / float64(width)); len(left) > 0 && left[0].Lambda <= lambda; left = left[1:] {
				if left[0].User == i {
					states[left[0].Tone] = uint8(left[0].To)
				}
			}
			x := n
			if r.Scale.NoiseRise < 0 { // the noise falls as λ grows
				x = width - 1 - n
			}
			for y, k := range rows {
				if img.SetRGBA(x, y, color.RGBA{255, 255, 255, 255}); k >= 0 {
					img.SetRGBA(x, y, colours[states[k]])
				}
			}
		}
		p := r.axis().Panel(chart.Shorten(m.Users[i]), axis.Label())
		p.Add(chart.Raster{Image: img})
		r.markJumps(p)
		axis.Fit(&p.Y)
		return p
	}, nil)
}

func (r *Report) channelFigure() *chart.Figure {
	m, axis := r.Path.Model, plots.Tones(r.Path.Model)
	users, end, lines := len(m.Users), r.Scale.To, r.spotlight()
	f := &chart.Figure{Name: "channel", Title: "The channel and its noise, on the tones that each line may use", Stacked: true}
	panel := func(title, label string, depth float64, values ...func(v int) float64) {
		p := chart.NewPanel(title, axis.Label(), label)
		for _, i := range lines.Order {
			for n, value := range values {
				style := lines.Styles[i]
				if n > 0 {
					style.Width, style.Dashes = min(1, style.Width), chart.Dashed(style.Color).Dashes
				}
				p.Add(axis.Curve(style, func(k int) float64 {
					if m.Mask[k*users+i] == 0 { // notched, or not measured
						return math.NaN()
					}
					return value(k*users + i)
				}))
			}
		}
		axis.Fit(&p.X)
		chart.Pad(depth, p)
		f.Panels = append(f.Panels, p)
	}
	label, show, _ := plots.PowerScale(m, "Normalised noise σ")
	received := func(_ int, x float64) float64 { return show(x) }
	if m.Gain != nil && m.SpacingHz > 0 {
		label, received = "At the receiver (dBm/Hz)", func(v int, x float64) float64 { return units.Density(m, m.Received(v, x)) }
		panel("Insertion gain", "Gain (dB)", 150, func(v int) float64 { return channel.ToDB(m.Gain[v]) })
	}
	panel(fmt.Sprintf("Noise at λ = 0 (solid) and at λ = %.4g (dashed)", end), label, math.Inf(1),
		func(v int) float64 { return received(v, m.Noise[v]) },
		func(v int) float64 { return received(v, m.Noise[v]+end*m.DeltaNoise[v]) })
	panel("Noise plus crosstalk at λ = 0", label, math.Inf(1), func(v int) float64 { return received(v, r.Nominal.Floor[v]) })
	f.Legend = lines.Keys
	return f
}
