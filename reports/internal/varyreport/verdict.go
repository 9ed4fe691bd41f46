package varyreport

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/analysis/vary"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// verdict says where the lines hold their targets, how far rates and limits move, and how much was traced.
func (v Report) verdict() (s words.Sentences) {
	const mostSeries = 4
	if !slices.ContainsFunc(v.Series, func(series vary.Series) bool { return len(series.Points) > 1 }) {
		v.sayExtremes(&s, curvesOfAll(v.Series))
	}
	for _, series := range v.Series[:min(len(v.Series), mostSeries)] {
		if curves := curvesOf(series, ""); len(series.Points) > 1 && curves != nil {
			opening := seriesLabel(series, v.Series)
			if opening != "" {
				opening = "With " + opening + ", "
			}
			v.saySeries(&s, opening, curves)
		}
	}
	v.sayRegions(&s)
	v.sayImpulses(&s)
	points, failed := 0, 0
	for _, series := range v.Series {
		for _, p := range series.Points {
			if points++; p.Err != nil {
				failed++
			}
		}
	}
	s.Say("%s traced exactly and checked; %d failed.", words.Count(points-failed, "point"), failed)
	return s
}

func curvesOfAll(all []vary.Series) (curves []varied) {
	for _, s := range all {
		curves = append(curves, curvesOf(s, seriesLabel(s, all))...)
	}
	return curves
}

// saySeries speaks of a series' weakest line: where it holds its target, or else how its rate or its limit moves.
func (v Report) saySeries(s *words.Sentences, opening string, curves []varied) {
	c := slices.MinFunc(curves, weaker)
	who, traced, key := words.Quote(c.first), c.traced(), termOf(c.series.Key)
	if len(curves) > 1 {
		who = "the weakest line, " + who + ","
	} else if c.more > 0 {
		who = "each line"
	}
	at := func(p place) string { return "at " + key.name + " " + key.of(p.point.Value(c.series.Key)) }
	byRate := func(a, b place) int { return cmp.Compare(a.NominalMbps, b.NominalMbps) }
	slow, fast := slices.MinFunc(traced, byRate), slices.MaxFunc(traced, byRate)
	var sentence string
	switch {
	case fast.NominalMbps-slow.NominalMbps <= alike*fast.NominalMbps && !slices.ContainsFunc(c.series.Limits, c.owns):
		byLimit := func(a, b place) int { return cmp.Compare(a.limit(), b.limit()) }
		first, last := slices.MinFunc(traced, byLimit), slices.MaxFunc(traced, byLimit)
		sentence = fmt.Sprintf("%s starts at %s Mbit/s throughout. %s, it %s", who, slow.brief(), words.Capital(at(first)), first.fate())
		if last != first {
			sentence += fmt.Sprintf("; %s, it %s", at(last), last.fate())
		}
	case c.series.Numeric && c.holdsFor() != "" && slow.Standing != analysis.Synced:
		sentence = fmt.Sprintf("%s carries %s to %s Mbit/s, and meets its target at the start %s", who, slow.brief(), fast.brief(), c.holdsFor())
	default:
		sentence = fmt.Sprintf("%s carries from %s Mbit/s, %s, to %s Mbit/s, %s", who, slow.brief(), at(slow), fast.brief(), at(fast))
	}
	s.Say("%s.", words.Capital(opening+sentence))
}

// brief writes the line's rate for the verdict, with few digits if it rests on a length.
func (at place) brief() string {
	if at.LengthM > 0 && !at.Measured {
		return units.Rough(at.NominalMbps)
	}
	return fmt.Sprintf("%.4g", at.NominalMbps)
}

// limit is the λ at which the line gives way, or +Inf.
func (at place) limit() float64 {
	if at.Standing == analysis.Synced {
		return orNever(at.Errors)
	}
	return orNever(at.Adaptive)
}

func orNever(lambda float64) float64 {
	if math.IsNaN(lambda) {
		return math.Inf(1)
	}
	return lambda
}

// fate says when the line gives way.
func (at place) fate() string {
	event, lambda := "falls below its target", at.limit()
	if at.Standing == analysis.Synced {
		event = "begins to make errors"
	}
	switch {
	case lambda == 0:
		return event + " at once"
	case math.IsInf(lambda, 1) && at.Sudden > 0:
		return "lasts to the end of the range, but errs if suddenly " + gauge(at.point).OfNoise().When(at.index, at.Sudden)
	case math.IsInf(lambda, 1):
		return "lasts to the end of the range"
	}
	return event + " when " + gauge(at.point).When(at.index, lambda)
}

// sayExtremes names the slowest and the fastest line of scenarios that stand side by side.
func (v Report) sayExtremes(s *words.Sentences, curves []varied) {
	if curves == nil {
		return
	}
	byRate := func(a, b varied) int { return cmp.Compare(a.traced()[0].NominalMbps, b.traced()[0].NominalMbps) }
	for n, c := range []varied{slices.MinFunc(curves, byRate), slices.MaxFunc(curves, byRate)} {
		at := c.traced()[0]
		s.Say("The %s line is %s%s: it starts at %s Mbit/s, and %s.", []string{"slowest", "fastest"}[n], words.Quote(c.first), aside(c.label), at.brief(), at.fate())
	}
}

func aside(label string) string {
	if label == "" {
		return ""
	}
	return " (" + label + ")"
}

func (c varied) owns(l vary.Limit) bool { return l.Line == c.first }

// holdsFor writes the stretches of the key's values on which a line holds a target of its own at the start, rounded inward.
func (c varied) holdsFor() string {
	key, traced := termOf(c.series.Key), slices.DeleteFunc(c.traced(), func(at place) bool { return at.Default })
	var parts []string
	for _, l := range c.series.Limits {
		switch last := len(parts) - 1; {
		case !c.owns(l):
		case !l.HoldsBelow:
			parts = append(parts, "from "+key.of(units.Digits(l.Holding, units.Up)))
		case last >= 0:
			parts[last] += " to " + key.of(units.Digits(l.Holding, units.Down))
		default:
			parts = append(parts, "up to "+key.of(units.Digits(l.Holding, units.Down)))
		}
	}
	short := func(at place) bool { return at.Standing == analysis.Below }
	switch {
	case len(traced) == 0:
		return ""
	case !slices.ContainsFunc(traced, short):
		return "at every " + key.name + " tried"
	case parts != nil:
		return "for " + key.name + " " + strings.Join(parts, ", and ")
	case len(slices.DeleteFunc(traced, short)) > 0:
		return "at some values; the search for the limit failed"
	}
	return "at no " + key.name + " tried"
}

// sayRegions says at which power all lines together can take the most noise.
func (v Report) sayRegions(s *words.Sentences) {
	const mostRegions = 4
	for _, r := range v.Regions[:min(len(v.Regions), mostRegions)] {
		switch label, best := aside(seriesLabel(r.Series, v.regionSeries())), r.All.Best(); {
		case best.Lambda == 0:
			s.Say("At no power tried do all lines hold their targets%s.", label)
		case best.Beyond:
			s.Say("At %g dBm, all lines hold their targets throughout the range of slow noise%s. %s", best.PowerDBm, label, suddenAt(best.Point))
		default:
			s.Say("Of the powers tried, %g dBm lets all lines together hold longest under slow noise%s: until %s. %s", best.PowerDBm, label, gauge(best.Point).When(best.Line, best.Lambda), suddenAt(best.Point))
		}
	}
	if v.Regions != nil && slices.ContainsFunc(v.Regions[0].Series.Points, func(p *vary.Point) bool { return p.PowerMoves }) {
		s.Say("Here λ moves the power too, so the region's two axes are not independent. Remove power_db to part them.")
	}
}

// suddenAt says where the first line of a point errs under sudden noise.
func suddenAt(p *vary.Point) string {
	i := analysis.Rank(len(p.Lines), func(i int) []float64 { return []float64{p.Lines[i].Sudden} })[0]
	switch lambda := p.Lines[i].Sudden; {
	case math.IsNaN(lambda):
		return "Sudden noise in that range makes no errors."
	case lambda == 0:
		return words.Quote(p.Lines[i].Name) + " makes errors from the start."
	default:
		return "Under sudden noise, errors begin when " + gauge(p).OfNoise().When(i, lambda) + "."
	}
}
