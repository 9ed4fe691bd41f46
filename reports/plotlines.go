package reports

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"dslsim/internal/chart"
)

const (
	// mostColoured is how many lines can each have a colour that is told from the others.
	mostColoured = 7
	// weakestColoured is how many of the weakest lines keep a colour when there are more.
	weakestColoured = 3
)

// A spotlight says how to draw many lines in one panel: the few that matter in colour, over the rest in grey.
type spotlight struct {
	// order lists the lines as they are to be drawn, with the weakest last.
	order []int
	// styles and lit are per line. A line is lit if it has a colour and a key of its own.
	styles []draw.LineStyle
	lit    []bool
	keys   []chart.Key
}

// newSpotlight lights all of a few lines. Of many, it lights the weakest, the middle one and the strongest.
func newSpotlight(names []string, weakestFirst []int) spotlight {
	n := len(names)
	s := spotlight{order: slices.Clone(weakestFirst), styles: make([]draw.LineStyle, n), lit: make([]bool, n)}
	slices.Reverse(s.order)
	if n <= mostColoured {
		s.keys = userKeys(names)
		for i, key := range s.keys {
			s.styles[i], s.lit[i] = key.Style, true
		}
		return s
	}
	grey := draw.LineStyle{Color: chart.Grey, Width: 0.6}
	for i := range s.styles {
		s.styles[i] = grey
	}
	light := func(rank int, role string, colour color.Color) {
		i := weakestFirst[rank]
		s.styles[i], s.lit[i] = draw.LineStyle{Color: colour, Width: 1.5}, true
		s.keys = append(s.keys, chart.Key{Label: chart.Shorten(names[i]) + " (" + role + ")", Style: s.styles[i]})
	}
	light(0, "weakest", chart.Vermilion)
	light(1, "2nd weakest", chart.Orange)
	light(2, "3rd weakest", chart.Purple)
	light(max(weakestColoured, n/2), "middle", chart.Green)
	light(n-1, "strongest", chart.Blue)
	s.keys = append(s.keys, chart.Key{Label: fmt.Sprintf("the other %d lines", n-len(s.keys)), Style: grey})
	isLit := func(i int) bool { return s.lit[i] }
	s.order = slices.Concat(slices.DeleteFunc(slices.Clone(s.order), isLit), slices.DeleteFunc(s.order, func(i int) bool { return !isLit(i) }))
	return s
}

func (s spotlight) weakest() int { return s.order[len(s.order)-1] }

// spotlight is the same for all of a run's plots, so that a line keeps its colour.
func (r *Run) spotlight() spotlight { return newSpotlight(r.Path.Model.Users, r.plotOrder()) }
