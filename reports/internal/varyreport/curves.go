package varyreport

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis"
	"dslsim/analysis/vary"
)

// A varied curve is one line's results along a series, or those of several lines that are alike.
type varied struct {
	series vary.Series
	label  string // of the series
	first  string // the first line's name
	more   int    // how many other lines it stands for
	// lines has an entry per point, whose Line is nil where the point failed or lacks the line.
	lines []place
	style draw.LineStyle
	named bool // it has a colour and a place in the legend
}

// traced returns the points that have the line.
func (c varied) traced() []place {
	return slices.DeleteFunc(slices.Clone(c.lines), func(at place) bool { return at.Line == nil })
}

func (c varied) name() string {
	if c.more > 0 {
		return fmt.Sprintf("%s and %d more", c.first, c.more)
	}
	return c.first
}

// alike is the relative difference within which two lines' curves count as one.
const alike = 1e-7

func sameResults(a, b place) bool {
	near := func(x, y float64) bool { return math.Abs(x-y) <= alike*math.Abs(x) && !math.IsInf(x, 0) || x == y }
	if a.Line == nil || b.Line == nil {
		return a.Line == b.Line
	}
	return near(a.NominalMbps, b.NominalMbps) && near(a.TargetMbps, b.TargetMbps) && near(a.limit(), b.limit())
}

// curvesOf returns the distinct curves of a series, in the order of its lines.
func curvesOf(s vary.Series, label string) []varied {
	var all, distinct []varied
	index := map[string]int{}
	for n, p := range s.Points {
		for i, l := range p.Lines {
			if l.Followed == "" {
				continue
			}
			if _, seen := index[l.Followed]; !seen {
				index[l.Followed], all = len(all), append(all, varied{series: s, label: label, first: l.Followed, lines: make([]place, len(s.Points))})
			}
			all[index[l.Followed]].lines[n] = place{&p.Lines[i], p, i}
		}
	}
	for _, c := range all {
		n := slices.IndexFunc(distinct, func(d varied) bool { return slices.EqualFunc(c.lines, d.lines, sameResults) })
		if n < 0 {
			distinct = append(distinct, c)
		} else {
			distinct[n].more++
		}
	}
	return distinct
}

// strength is the mean of a curve's rate over its target, by which the weakest line is chosen.
func (c varied) strength() float64 {
	sum, n := 0.0, 0.0
	for _, l := range c.traced() {
		if l.TargetMbps > 0 {
			sum, n = sum+l.NominalMbps/l.TargetMbps+alike*l.NominalMbps, n+1
		}
	}
	return sum / max(1, n)
}

// weaker orders curves by how many of their points miss the target, and then by strength.
func weaker(a, b varied) int {
	misses := func(c varied) int {
		return len(slices.DeleteFunc(c.traced(), func(at place) bool { return at.Standing != analysis.Below }))
	}
	return cmp.Or(cmp.Compare(misses(b), misses(a)), cmp.Compare(a.strength(), b.strength()))
}
