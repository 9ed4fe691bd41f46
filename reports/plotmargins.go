package reports

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"dslsim/internal/chart"
)

// plotOrder returns the lines, weakest first: those that start below their target or carry nothing, and then
// by noise headroom, by where errors begin, and by SNR margin. Without margins they go by nominal rate.
func (r *Run) plotOrder() []int {
	m := r.Path.Model
	if r.Margins == nil {
		bits, _ := m.BitsPerSymbol(r.Nominal.Power, r.Nominal.Floor)
		return rankLines(len(bits), func(i int) []float64 { return bits[i : i+1] })
	}
	return rankLines(len(m.Users), func(i int) []float64 {
		g, standing := r.Margins[i], 2.0
		switch {
		case r.atItsOwnMargin(i):
			g.Adaptive = 0
		case g.Adaptive == 0:
			standing = 0
		case r.carriesNothing(i):
			standing = 1
		}
		return []float64{standing, g.Adaptive, g.Errors, g.SNRMarginDB}
	})
}

// rankLines returns the lines in rising order of their keys, of which later ones break ties. NaN ranks last.
func rankLines(lines int, keys func(line int) []float64) []int {
	order, all := make([]int, lines), make([][]float64, lines)
	for i := range order {
		order[i], all[i] = i, keys(i)
	}
	nanLast := func(a, b float64) int { return cmp.Compare(-b, -a) }
	slices.SortStableFunc(order, func(i, j int) int { return slices.CompareFunc(all[i], all[j], nanLast) })
	return order
}

// carriesNothing reports whether a line is too slow to have been given a target.
func (r *Run) carriesNothing(line int) bool {
	g := r.Margins[line]
	return g.TargetMbps == 0 && (g.Default || g.NominalMbps == 0)
}

// untargetedBar stands for any margin of a line whose target is 0.
func (r *Run) untargetedBar(line int) chart.Bar {
	if r.carriesNothing(line) {
		return chart.Bar{Text: "silent", Colour: chart.Vermilion}
	}
	return chart.Bar{Text: "no target"}
}

func (r *Run) snrMarginBar(line int) chart.Bar {
	g := r.Margins[line]
	b := chart.Bar{Value: g.SNRMarginDB, Text: fmt.Sprintf("%.1f dB", g.SNRMarginDB), Colour: chart.Blue}
	if g.Adaptive == 0 && !r.atItsOwnMargin(line) {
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

// A barUnit turns a line's λ into the length of a bar: in dB as in the tables, or as λ if some bar has no dB.
type barUnit struct {
	limits
	inDB bool
}

func (r *Run) barUnit() barUnit {
	u, rises := barUnit{limits: r.limits()}, false
	for i, g := range r.Margins {
		if u.db(i, r.Scale.To) > 0 {
			rises = true
		} else if g.Adaptive > 0 || g.Errors > 0 {
			return u
		}
	}
	u.inDB = rises
	return u
}

// read returns the length of a line's bar and its text. The length is NaN if the line's own noise does not rise.
func (u barUnit) read(line int, lambda float64) (float64, string) {
	db := u.db(line, lambda)
	switch {
	case u.inDB && db > 0 && u.byLevel(line):
		return db, fmt.Sprintf("%.1f %s", u.lead(line).LevelAt(lambda), u.lead(line).Unit)
	case !u.inDB:
		return lambda, fmt.Sprintf("λ = %.4g", lambda)
	case !(db > 0):
		return math.NaN(), fmt.Sprintf("λ = %.4g", lambda)
	case db < 0.1:
		return db, fmt.Sprintf("%.2g dB", db)
	}
	return db, fmt.Sprintf("%.1f dB", db)
}

// byLevel reports whether a line's bars are labelled with the level of their cause, as its row of the table is.
func (u barUnit) byLevel(line int) bool {
	return u.narrow(line) && u.lead(line) != nil && u.lead(line).Unit != "dB"
}

// label names the unit on an axis, and says whether only some of the lines are read on their worst-hit tones.
func (u barUnit) label() (label string, mixed bool) {
	narrow := 0
	for i := range u.m.Users {
		if u.narrow(i) {
			narrow++
		}
	}
	switch {
	case !u.inDB:
		return "λ", false
	case narrow == 0:
		return "Noise rise (dB)", false
	case narrow == len(u.m.Users) && u.byLevel(0):
		return "Rise on the line's worst-hit tone (dB)\nThe labels give the level of its source", false
	case narrow == len(u.m.Users):
		return "Rise on the line's worst-hit tone (dB)", false
	}
	return "Noise rise (dB)\n* on the line's worst-hit tone", true
}

// crossingBars returns a bar for each line in order, up to the λ at which something first happens to it.
// A line for which that is so from the start gets the bar that atOnce returns.
func (r *Run) crossingBars(order []int, u barUnit, crossing func(line int) float64, atOnce func(line int) chart.Bar) []chart.Bar {
	_, mixed := u.label()
	rows, longest := make([]chart.Bar, len(order)), 0.0
	for n, i := range order {
		b, lambda := &rows[n], crossing(i)
		switch {
		case r.Margins[i].TargetMbps == 0:
			*b = r.untargetedBar(i)
			continue
		case lambda == 0:
			*b = atOnce(i)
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
		if mixed && u.narrow(i) {
			b.Text += "*"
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

// marginPanelBars returns the bars of the noise headroom, and those of where errors begin.
func (r *Run) marginPanelBars(order []int, u barUnit) (headroom, errors []chart.Bar) {
	headroom = r.crossingBars(order, u, func(i int) float64 {
		if r.atItsOwnMargin(i) {
			return 0
		}
		return r.Margins[i].Adaptive
	}, func(i int) chart.Bar {
		if r.atItsOwnMargin(i) {
			return chart.Bar{Text: "none: fitted to its modem's rate"}
		}
		return chart.Bar{Text: "starts below its target", Colour: chart.Vermilion}
	})
	errors = r.crossingBars(order, u, func(i int) float64 { return r.Margins[i].Errors }, func(int) chart.Bar {
		return chart.Bar{Text: "errors from the start", Colour: chart.Vermilion}
	})
	return headroom, errors
}

// marginsFigure draws each line's three margins as bars, weakest first.
func (r *Run) marginsFigure() *chart.Figure {
	const panelWidth, frame = 200, 75 // points; the frame holds a panel's title and its axis
	order := r.plotOrder()
	names, snr := make([]string, len(order)), make([]chart.Bar, len(order))
	for n, i := range order {
		names[n], snr[n] = chart.Shorten(r.Path.Model.Users[i]), r.snrMarginBar(i)
	}
	row := max(12, min(26, 300/len(order)))
	f := &chart.Figure{Name: "margins", Title: "Each line's margins, weakest first by noise headroom", Abreast: vg.Point{X: panelWidth, Y: vg.Length(frame + row*len(order))}}
	if len(order) == 1 {
		f.Title = "The line's margins"
	}
	f.Panels = []*plot.Plot{chart.BarPanel("SNR margin\nas its modem shows it at the start", "SNR margin (dB)", names, snr)}
	if r.Path.To <= 0 { // the other two are measured toward positive λ
		f.Abreast.X *= 2
		return f
	}
	u := r.barUnit()
	label, _ := u.label()
	label += r.powerNote()
	headroom, errors := r.marginPanelBars(order, u)
	f.Panels = append(f.Panels,
		chart.BarPanel("Noise headroom\nuntil it cannot train at its target", label, nil, headroom),
		chart.BarPanel("Errors begin\nwhen its SNR margin is used up", label, nil, errors))
	drawn := func(b chart.Bar) bool { return b.Value > 0 }
	if slices.ContainsFunc(headroom, drawn) && slices.ContainsFunc(errors, drawn) { // equal lengths mean the same in both
		end := max(f.Panels[1].X.Max, f.Panels[2].X.Max)
		f.Panels[1].X.Max, f.Panels[2].X.Max = end, end
	}
	return f
}
