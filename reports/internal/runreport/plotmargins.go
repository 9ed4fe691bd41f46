package runreport

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"dslsim/analysis"
	"dslsim/internal/chart"
	"dslsim/reports/internal/units"
)

// untargetedBar stands for any margin of a line whose target is 0.
func (r *Report) untargetedBar(line int) chart.Bar {
	if r.Standing(line) == analysis.Silent {
		return chart.Bar{Text: "silent", Colour: chart.Vermilion}
	}
	return chart.Bar{Text: "no target"}
}

func (r *Report) snrMarginBar(line int) chart.Bar {
	g := r.Margins[line]
	b := chart.Bar{Value: g.SNRMarginDB, Text: units.SNRMargin(g.SNRMarginDB, 1), Colour: chart.Blue}
	if r.Standing(line) == analysis.Below {
		b.Colour = chart.Vermilion
	}
	switch {
	case g.TargetMbps == 0 || math.IsNaN(b.Value):
		return r.untargetedBar(line)
	case math.IsInf(b.Value, -1):
		return chart.Bar{Text: "target out of reach", Colour: chart.Vermilion}
	case math.IsInf(b.Value, 1):
		return chart.Bar{Text: "unbounded"}
	}
	return b
}

// A barUnit turns a line's λ into a bar. Its text is the table's, and so is its length if all bars can share an axis.
type barUnit struct {
	units.Gauge
	label string
	inDB  bool
}

func (r *Report) barUnit() barUnit {
	u := barUnit{Gauge: r.gauge}
	var measures []units.Measure
	for i, g := range r.Margins {
		crosses := g.Adaptive > 0 || g.Errors > 0 || r.Sudden != nil && r.Sudden[i].Lambda > 0
		if measure := u.Measure(i); crosses || measure != units.Lambda {
			measures = append(measures, measure)
		}
		if u.Measure(i).IsLevel() && !u.Narrow(i) && crosses { // the source reaches it only through its neighbours
			measures = append(measures, units.Lambda)
		}
	}
	switch u.label, u.inDB = units.Axis(measures); {
	case u.inDB && measures[0].IsLevel(): // a level has no zero for a bar to start from
		u.label = "Rise on the line's worst-hit tone (dB)\nThe labels give the level of its source"
	case u.inDB && !u.NoiseMoves:
		u.label = "Size of the change in power (dB)"
	}
	return u
}

// read returns the length of a line's bar and its text. The length is NaN if the line has none on this axis.
func (u barUnit) read(line int, lambda float64) (length float64, text string) {
	measure := u.Measure(line)
	switch length = math.Abs(measure.At(lambda)); {
	case !u.inDB:
		length = lambda
	case measure.IsLevel():
		length = u.RiseDB(line, lambda)
	case measure == units.Lambda || math.IsInf(length, 0):
		length = math.NaN()
	}
	return length, measure.Text(lambda, 1)
}

// crossingBars returns a bar for each line in order, up to the λ at which something first happens to it.
// A line for which that is so from the start gets only a text.
func (r *Report) crossingBars(u barUnit, crossing func(line int) float64, atOnce string) []chart.Bar {
	rows, longest := make([]chart.Bar, len(r.ranking)), 0.0
	for n, i := range r.ranking {
		b, lambda := &rows[n], crossing(i)
		switch {
		case r.Margins[i].TargetMbps == 0:
			*b = r.untargetedBar(i)
			continue
		case lambda == 0:
			*b = chart.Bar{Text: atOnce, Colour: chart.Vermilion}
			continue
		case !math.IsNaN(lambda):
			b.Colour = chart.Blue
			b.Value, b.Text = u.read(i, lambda)
		case math.IsInf(r.Path.To, 1):
			rows[n] = chart.Bar{Value: math.NaN(), Text: "holds at every λ > 0", Colour: chart.Mist, Open: true}
			continue
		default:
			b.Value, b.Text = u.read(i, r.Path.To)
			b.Text, b.Colour, b.Open = "holds to "+b.Text, chart.Mist, true
		}
		if b.Value > longest {
			longest = b.Value
		}
	}
	for n, b := range rows {
		if math.IsNaN(b.Value) { // it holds, and has no length of its own
			rows[n].Value = 1.1 * longest
		}
	}
	return rows
}

// slowBars returns the bars of each line's limit as all lines adapt.
func (r *Report) slowBars(u barUnit) []chart.Bar {
	return r.crossingBars(u, func(i int) float64 {
		if r.Standing(i) == analysis.Synced {
			return r.Margins[i].Errors
		}
		return r.Margins[i].Adaptive
	}, "starts below its target")
}

// marginsFigure draws each line's SNR margin and its two limits as bars, weakest first.
func (r *Report) marginsFigure() *chart.Figure {
	const panelWidth, frame = 200, 75 // points; the frame holds a panel's title and its axis
	order := r.ranking
	names, snr := make([]string, len(order)), make([]chart.Bar, len(order))
	for n, i := range order {
		names[n], snr[n] = chart.Shorten(r.Path.Model.Users[i]), r.snrMarginBar(i)
	}
	row := max(12, min(26, 300/len(order)))
	f := &chart.Figure{Name: "margins", Title: "Each line's margin and limits, the weakest first", Abreast: vg.Point{X: panelWidth, Y: vg.Length(frame + row*len(order))}}
	if len(order) == 1 {
		f.Title = "The line's margin and limits"
	}
	f.Panels = []*plot.Plot{chart.BarPanel("SNR margin\nas its modem shows it at the start", "SNR margin (dB)", names, snr)}
	if r.Path.To <= 0 { // the other two are measured toward positive λ
		f.Abreast.X *= 2
		return f
	}
	u := r.barUnit()
	label := u.label + r.axis().PowerNote()
	slow, title := r.slowBars(u), "Slow noise\nuntil it falls below its target"
	switch {
	case !r.gauge.NoiseMoves:
		title = "Headroom\nuntil it falls below its target"
	case len(r.lines.synced) == len(order):
		title = "Slow noise\nuntil errors begin"
	case r.lines.synced != nil:
		title += "; a modem's line: errs"
	}
	f.Panels = append(f.Panels, chart.BarPanel(title, label, nil, slow))
	if !r.testsSudden() {
		f.Abreast.X *= 1.5
		return f
	}
	sudden := r.crossingBars(u, func(i int) float64 { return r.Sudden[i].Lambda }, "errors from the start")
	f.Panels = append(f.Panels, chart.BarPanel("Sudden noise\nuntil a tone errs", u.label, nil, sudden))
	drawn := func(b chart.Bar) bool { return b.Value > 0 }
	if slices.ContainsFunc(slow, drawn) && slices.ContainsFunc(sudden, drawn) { // equal lengths mean the same in both
		end := max(f.Panels[1].X.Max, f.Panels[2].X.Max)
		f.Panels[1].X.Max, f.Panels[2].X.Max = end, end
	}
	return f
}
