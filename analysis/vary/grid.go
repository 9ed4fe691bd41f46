package vary

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dslsim/internal/files/input"
	"dslsim/scenarios"
)

// A grid is one scenario's points, with the last axis changing fastest.
type grid struct {
	source Source
	axes   []scenarios.Axis
	points []*Point
}

// newGrids lays out the points of all sources, or refuses if they are too many.
func newGrids(sources []Source, common []scenarios.Axis) ([]*grid, error) {
	var grids []*grid
	total := 0.0
	for n, axis := range common {
		if slices.ContainsFunc(common[:n], func(a scenarios.Axis) bool { return a.Key == axis.Key }) {
			return nil, input.Errorf("%s is set twice; give all its values at once, as a,b,c", axis.Key)
		}
	}
	for _, source := range sources {
		g := &grid{source: source, axes: slices.Clone(common)}
		for _, own := range source.Axes {
			if !slices.ContainsFunc(common, func(a scenarios.Axis) bool { return a.Key == own.Key }) {
				g.axes = append(g.axes, own)
			}
		}
		size := 1.0
		for _, axis := range g.axes {
			size *= float64(len(axis.Values))
		}
		if size == 0 {
			return nil, input.Errorf("%s: a key has no values", source.Name)
		}
		grids, total = append(grids, g), total+size
	}
	if total > scenarios.MaxPoints {
		return nil, input.Errorf("the grid has %.6g points, past the limit of %d; take longer steps, or fewer keys", total, scenarios.MaxPoints)
	}
	for _, g := range grids {
		g.fill()
	}
	return grids, nil
}

func (g *grid) fill() {
	g.points = []*Point{{Scenario: g.source.Name}}
	for _, axis := range g.axes {
		var longer []*Point
		for _, p := range g.points {
			for _, value := range axis.Values {
				longer = append(longer, &Point{Scenario: p.Scenario, Settings: append(slices.Clone(p.Settings), scenarios.Setting{Key: axis.Key, Value: value})})
			}
		}
		g.points = longer
	}
}

// firstAxis returns the first axis that has several values, or else the first of all, or -1.
func (g *grid) firstAxis() int {
	return max(min(0, len(g.axes)-1), slices.IndexFunc(g.axes, func(a scenarios.Axis) bool { return len(a.Values) > 1 }))
}

// variesCount reports whether the series of the grid vary the number of some lines.
func (g *grid) variesCount() bool {
	return g.firstAxis() >= 0 && lastPart(g.axes[g.firstAxis()].Key) == "count"
}

// idleKeys returns a warning for each key whose values all give the same results.
func (g *grid) idleKeys() (warnings []string) {
	same := func(a, b Line) bool {
		return a.Survives == b.Survives && slices.Compare([]float64{a.NominalMbps, a.TargetMbps, a.Power, a.SNRMarginDB, a.Adaptive, a.Errors, a.Sudden, a.SafeMbps}, []float64{b.NominalMbps, b.TargetMbps, b.Power, b.SNRMarginDB, b.Adaptive, b.Errors, b.Sudden, b.SafeMbps}) == 0
	}
	for n, axis := range g.axes {
		differs := func(s Series) bool {
			return slices.ContainsFunc(s.Points, func(p *Point) bool { return p.Err != nil || !slices.EqualFunc(p.Lines, s.Points[0].Lines, same) })
		}
		if len(axis.Values) > 1 && !slices.ContainsFunc(g.along(n), differs) {
			warnings = append(warnings, fmt.Sprintf("%s: %s changes no result; a later key may override it, or a capture may stand in its place", g.source.Name, axis.Key))
		}
	}
	return warnings
}

// along returns the series of points that differ only on one axis. An axis of -1 gives the only point of a grid without axes.
func (g *grid) along(axis int) []Series {
	if axis < 0 {
		return []Series{{Scenario: g.source.Name, Points: g.points}}
	}
	stride, values := 1, g.axes[axis].Values
	for _, later := range g.axes[axis+1:] {
		stride *= len(later.Values)
	}
	var all []Series
	for n, first := range g.points {
		if n/stride%len(values) > 0 {
			continue
		}
		s := Series{Scenario: g.source.Name, Key: g.axes[axis].Key, Fixed: slices.Delete(slices.Clone(first.Settings), axis, axis+1), Numeric: true}
		for step, value := range values {
			s.Points, s.Numeric = append(s.Points, g.points[n+step*stride]), s.Numeric && !math.IsNaN(number(value))
		}
		all = append(all, s)
	}
	return all
}

// number returns a value as a finite number, or NaN.
func number(value string) float64 {
	x, err := strconv.ParseFloat(value, 64)
	if err != nil || math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}

// At returns the key's value at one of the series' points, or NaN if that is no finite number.
func (s Series) At(p *Point) float64 { return number(p.Value(s.Key)) }

// lastPart returns the last part of a dotted key.
func lastPart(key string) string { return key[strings.LastIndex(key, ".")+1:] }
