// Package varyreport fills in the page of a grid of runs, and writes its CSV files.
package varyreport

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/analysis/vary"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// A Report is a grid's result, ready to be written.
type Report struct{ *vary.Result }

// New returns the report of a result.
func New(result *vary.Result) Report { return Report{result} }

// gauge reads the λ of a point. One that was built by hand may not say what λ changes.
func gauge(p *vary.Point) units.Gauge {
	if p.Changes == nil {
		return units.Plain(make([]float64, len(p.Lines)))
	}
	return units.Gauge{Changes: p.Changes}
}

// Page returns the page.
func (v Report) Page() *page.Page {
	const mostCaveats, mostFailures = 2, 5
	var keys, failures words.Sentences
	for _, key := range v.Keys {
		keys = append(keys, termOf(key).name)
	}
	for _, f := range v.Failures[:min(len(v.Failures), mostFailures)] {
		failures.Say("FAILED at %s: %v", strings.Trim(fmt.Sprint(f.Settings), "[]"), f.Err)
	}
	p := &page.Page{Title: "Scenarios side by side", Verdict: v.verdict(), Caveats: v.Caveats, Lead: v.varyFigure}
	if keys != nil {
		p.Title = "Varying " + words.And(keys)
	}
	if len(v.Caveats) > mostCaveats {
		p.Caveats = words.Sentences{"The crosstalk differs from point to point. At fext_offset_db = 0 it is the 1% worst case on every pair at once."}
	}
	ranges := v.rangeTable()
	p.Add(
		page.Section{Heading: "Failures", Findings: failures},
		page.Section{Heading: "Rates and margins, from the first value to the last", Table: ranges, Key: v.rateKey()},
		page.Section{Heading: "Power against noise", Figures: v.regionFigures()},
		v.pointSection(len(ranges.Rows) > 0),
		page.Section{Heading: fmt.Sprintf("Warnings (%d)", len(v.Warnings)), Folded: true, Findings: v.Warnings},
	)
	return p
}

// each calls f for every line of every point.
func (v Report) each(f func(s vary.Series, at place)) {
	for _, s := range v.Series {
		for _, p := range s.Points {
			for i := range p.Lines {
				f(s, place{&p.Lines[i], p, i})
			}
		}
	}
}

// A place is one line at one point.
type place struct {
	*vary.Line
	point *vary.Point
	index int
}

func (at place) measure() units.Measure { return gauge(at.point).Measure(at.index) }

func (v Report) rateKey() words.Sentences {
	lines, net := 0, 0
	v.each(func(_ vary.Series, at place) {
		if lines++; at.Net {
			net++
		}
	})
	switch net {
	case 0:
		return words.Sentences{"Rates and targets are line rates, at the start. Set protection to work in net rates."}
	case lines:
		return words.Sentences{"Rates and targets are net, at the start."}
	}
	return words.Sentences{"Rates and targets are at the start. They are net where protection or efficiency is set, and line rates elsewhere."}
}

// labelled puts the series' label in front of a row, if there are several series.
func (v Report) labelled(label string, row ...string) []string {
	if len(v.Series) == 1 {
		return row
	}
	return append([]string{label}, row...)
}

// rangeTable has a row per series and line: its rate and margin at both ends, and where it holds a target of its own.
// It has no rows if there are so few points that all can be listed, or if they have no order.
func (v Report) rangeTable() page.Table {
	const fewRows = 12
	t, rows := page.Table{Header: v.labelled("case", "line", "target", "Mbit/s", "SNR margin", "meets its target")}, 0
	v.each(func(vary.Series, place) { rows++ })
	for _, s := range v.Series {
		if !s.Numeric || len(s.Points) < 2 || rows <= fewRows && s.Limits == nil {
			continue
		}
		for _, c := range curvesOf(s, seriesLabel(s, v.Series)) {
			traced := c.traced()
			span := func(text func(place) string) string {
				first, last := text(traced[0]), text(traced[len(traced)-1])
				return strings.Join(slices.Compact([]string{first, last}), " to ")
			}
			t.Add(v.labelled(c.label, c.name(), span(place.target), span(place.rate), span(place.margin), c.holdsFor())...)
		}
	}
	return t
}

func (at place) rate() string { return fmt.Sprintf("%.2f", at.NominalMbps) }

func (at place) target() string {
	if at.Default {
		return "none"
	}
	return fmt.Sprintf("%.4g", at.TargetMbps)
}

// margin is the SNR margin at a target of the line's own.
func (at place) margin() string {
	if at.Default {
		return "-"
	}
	return units.SNRMargin(at.SNRMarginDB, 1)
}

// countSurvivors counts the points at which an impulse reaches some line, and names those at which all lines survive.
func (v Report) countSurvivors() (reached int, surviving []string) {
	for _, s := range v.Series {
		for _, p := range s.Points {
			if !slices.ContainsFunc(p.Lines, func(l vary.Line) bool { return l.Reached }) {
				continue
			}
			if reached++; !slices.ContainsFunc(p.Lines, func(l vary.Line) bool { return l.Reached && !l.Survives }) {
				surviving = append(surviving, strings.Join(words.Any(seriesLabel(s, v.Series), p.Value(s.Key)), ", "))
			}
		}
	}
	return reached, surviving
}

// sayImpulses says at which points all lines survive their impulses.
func (v Report) sayImpulses(s *words.Sentences) {
	switch reached, surviving := v.countSurvivors(); {
	case reached == 0:
	case len(surviving) == reached:
		s.Say("Under impulses, every line survives at every point.")
	case surviving == nil:
		s.Say("Under impulses, at no point is every line sure to survive.")
	default:
		s.Say("Under impulses, every line survives at only %d of %d points: %s.", len(surviving), reached, words.Few(surviving))
	}
}

// pointSection has a row per point and line. It is folded if a table of ranges stands for it.
func (v Report) pointSection(folded bool) page.Section {
	section := page.Section{Heading: "Each point", Folded: folded, SmallPrint: words.Sentences{words.SNRMarginIs, words.LimitsAre}}
	section.Table.Header = v.labelled("case", cmp.Or(v.keyAxis().label, "value"), "line", "length", "Mbit/s", "target", "SNR margin", "slow noise", "sudden noise", "safe rate")
	reached, _ := v.countSurvivors()
	if reached > 0 {
		section.Table.Header = append(section.Table.Header, "impulses")
	}
	var measures words.Sentences
	v.each(func(s vary.Series, at place) {
		u, length := at.measure(), "-"
		headroom := u.Cell(at.Adaptive, at.point.To)
		if at.Standing == analysis.Synced {
			headroom = u.ErrorsCell(at.Errors, at.point.To) + "†"
			section.Key = words.Sentences{words.SyncedIs}
		}
		if at.LengthM > 0 {
			length = units.Length(at.LengthM, at.Measured)
		}
		if !slices.Contains(measures, u.What) {
			measures = append(measures, u.What)
		}
		row := v.labelled(seriesLabel(s, v.Series), at.point.Value(s.Key), at.Name, length, at.rate(), at.target(), at.margin(), headroom, u.ErrorsCell(at.Sudden, at.point.To), units.SafeRate(at.SafeMbps))
		if at.Reached {
			row = append(row, units.Survival(at.Protection, at.Survives))
		} else if reached > 0 {
			row = append(row, "-")
		}
		section.Table.Add(row...)
	})
	section.Key.Say("The limits give %s. A line without a target is held to a share of its starting rate.", words.Few(measures))
	if !folded {
		section.Key = append(section.Key, v.rateKey()...)
	}
	return section
}
