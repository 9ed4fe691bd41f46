package runreport

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"

	"dslsim/channel"
	"dslsim/internal/chart"
	"dslsim/parametric/robust"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// looseDB is the distance between a guarantee and the worst noise found from which a sentence gives both.
const looseDB = 0.1

// anyNoiseDBm returns a line's guarantee against noise of any shape: −Inf if it has no rate to spare, and NaN if it has no guarantee.
func (r *Report) anyNoiseDBm(user int) float64 {
	if r.AnyNoise == nil {
		return math.NaN()
	}
	return channel.ToDB(r.AnyNoise[user].Safe)
}

// safeDBm writes a guarantee, rounded down so that it still holds.
func safeDBm(a robust.AnyNoise) string {
	return fmt.Sprintf("%.1f dBm", units.Down(channel.ToDB(a.Safe), 1))
}

// anyNoiseSentences states the guarantee of the line that the least noise defeats, and names the lines that have none.
func (r *Report) anyNoiseSentences() []string {
	var s words.Sentences
	var without []int
	weakest, covered := -1, 0
	for i, a := range r.AnyNoise {
		switch {
		case a.Safe == 0:
			without = append(without, i)
		case a.Safe > 0:
			covered++
			if weakest < 0 || a.Safe < r.AnyNoise[weakest].Safe {
				weakest = i
			}
		}
	}
	if weakest < 0 { // the verdict says already that no line has rate to spare
		return nil
	}
	m, a := r.Path.Model, r.AnyNoise[weakest]
	name := words.Names(m.Users, []int{weakest})
	if covered == 1 {
		s.Say("Whatever its spectrum, added noise of less than %s in total at the receiver cannot take %s below its target, while all lines keep their powers.", safeDBm(a), name)
	} else {
		who := "any line"
		if without != nil {
			who = "a line with rate to spare"
		}
		s.Say("Whatever its spectrum, added noise of less than %s in total at a receiver cannot take %s below its target, while all lines keep their powers. The limit is lowest for %s.", safeDBm(a), who, name)
	}
	if channel.ToDB(a.Enough/a.Safe) >= looseDB {
		s.Say("The bit cap makes that figure cautious: the weakest noise found that brings %s down to its target has %.1f dBm.", name, channel.ToDB(a.Enough))
	}
	if without != nil {
		s.Say("There is no such guarantee for %s, with no rate to spare at the start.", words.Names(m.Users, without))
	}
	return s
}

// anyNoiseFigures draws each line's worst spectrum over the noise that it has already.
func (r *Report) anyNoiseFigures() []func() *chart.Figure {
	if !slices.ContainsFunc(r.AnyNoise, func(a robust.AnyNoise) bool { return a.Worst != nil }) {
		return nil
	}
	m, axis := r.Path.Model, plots.Tones(r.Path.Model)
	label, show, depth := plots.PowerScale(m, "Noise")
	if m.SpacingHz > 0 {
		depth = 80 // dB; short and long lines share the axis
	}
	worst, present := chart.Solid(chart.Vermilion), chart.Solid(color.Gray{130})
	sheet := chart.Figure{Name: "any-noise", Title: "The weakest added noise that brings each line down to its target, at its receiver, with all powers held",
		Legend: []chart.Key{{Label: "added noise", Style: worst}, {Label: "noise and crosstalk at λ = 0", Style: present}}}
	return plots.Paged(len(m.Users), sheet, func(i int) *plot.Plot {
		a := r.AnyNoise[i]
		verdict := "safe below " + safeDBm(a)
		if a.Safe == 0 {
			verdict = "no rate to spare"
		} else if math.IsNaN(a.Safe) {
			verdict = "no target"
		}
		p := chart.NewPanel(chart.Shorten(m.Users[i])+": "+verdict, axis.Label(), label)
		p.Add(axis.Curve(present, func(k int) float64 {
			v := k*len(m.Users) + i
			if r.Nominal.Power[v] == 0 {
				return math.NaN()
			}
			return show(m.Received(v, r.Nominal.Floor[v]))
		}))
		if a.Worst != nil {
			p.Add(axis.Curve(worst, func(k int) float64 { return show(a.Worst[k]) }))
		}
		axis.Fit(&p.X)
		return p
	}, func(panels []*plot.Plot) { chart.Pad(depth, panels...) })
}
