package plots

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"dslsim/internal/chart"
)

const (
	// MostColoured is how many lines can each have a colour that is told from the others.
	MostColoured = 7
	// weakestColoured is how many of the weakest lines keep a colour when there are more.
	weakestColoured = 3
)

// A Spotlight says how to draw many lines in one panel: the few that matter in colour, over the rest in grey.
type Spotlight struct {
	// Order lists the lines as they are to be drawn, with the weakest last.
	Order []int
	// Styles and Lit are per line. A line is lit if it has a colour and a key of its own.
	Styles []draw.LineStyle
	Lit    []bool
	Keys   []chart.Key
}

// NewSpotlight lights all of a few lines. Of many, it lights the weakest, the middle one and the strongest.
func NewSpotlight(names []string, weakestFirst []int) Spotlight {
	n := len(names)
	s := Spotlight{Order: slices.Clone(weakestFirst), Styles: make([]draw.LineStyle, n), Lit: make([]bool, n)}
	slices.Reverse(s.Order)
	if n <= MostColoured {
		s.Keys = Keys(names)
		for i, key := range s.Keys {
			s.Styles[i], s.Lit[i] = key.Style, true
		}
		return s
	}
	grey := draw.LineStyle{Color: chart.Grey, Width: 0.6}
	for i := range s.Styles {
		s.Styles[i] = grey
	}
	light := func(rank int, role string, colour color.Color) {
		i := weakestFirst[rank]
		s.Styles[i], s.Lit[i] = draw.LineStyle{Color: colour, Width: 1.5}, true
		s.Keys = append(s.Keys, chart.Key{Label: chart.Shorten(names[i]) + " (" + role + ")", Style: s.Styles[i]})
	}
	light(0, "weakest", chart.Vermilion)
	light(1, "2nd weakest", chart.Orange)
	light(2, "3rd weakest", chart.Purple)
	light(max(weakestColoured, n/2), "middle", chart.Green)
	light(n-1, "strongest", chart.Blue)
	s.Keys = append(s.Keys, chart.Key{Label: fmt.Sprintf("the other %d lines", n-len(s.Keys)), Style: grey})
	isLit := func(i int) bool { return s.Lit[i] }
	s.Order = slices.Concat(slices.DeleteFunc(slices.Clone(s.Order), isLit), slices.DeleteFunc(s.Order, func(i int) bool { return !isLit(i) }))
	return s
}

// Weakest returns the weakest line.
func (s Spotlight) Weakest() int { return s.Order[len(s.Order)-1] }

// Keys returns a legend entry per user.
func Keys(names []string) []chart.Key {
	keys := make([]chart.Key, len(names))
	for i, name := range names {
		keys[i] = chart.Key{Label: chart.Shorten(name), Style: chart.Solid(chart.Colour(i, len(names)))}
	}
	return keys
}
