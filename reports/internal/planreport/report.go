// Package planreport fills in the page of a plan, and writes its CSV files.
package planreport

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"dslsim/analysis/plan"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// mostListed is how many binders, faults or warnings the page lists, so that it stays small for any network.
const mostListed = 50

// A Report is a plan's result, ready to be written.
type Report struct {
	*plan.Result
	lines   []placedLine // in the table's order
	faults  []placedFault
	tallies []tally // per binder
	// worst lists the binders that have results, the worst first.
	worst []int
}

type placedLine struct {
	*plan.Line
	binder string
}

type placedFault struct {
	plan.Fault
	binder string
}

// A tally counts the lines that have results, those with a sold rate, and those that miss it.
type tally struct{ lines, sold, now, underNoise int }

func (t *tally) add(u tally) {
	t.lines, t.sold, t.now, t.underNoise = t.lines+u.lines, t.sold+u.sold, t.now+u.now, t.underNoise+u.underNoise
}

// countLines counts a binder's lines that have a property in one direction, or in any if that is "".
func countLines(b plan.Binder, direction string, has func(plan.Line) bool) int {
	type identity struct {
		row  int
		name string
	}
	found := map[identity]bool{}
	for _, l := range b.Lines {
		if (direction == "" || l.Direction == direction) && has(l) {
			found[identity{l.Row, l.Name}] = true
		}
	}
	return len(found)
}

func tallyOf(b plan.Binder, direction string) tally {
	count := func(has func(plan.Line) bool) int { return countLines(b, direction, has) }
	return tally{count(func(l plan.Line) bool { return l.Status == plan.OK }), count(func(l plan.Line) bool { return l.Sold }), count(plan.Line.MissesNow), count(plan.Line.MissesUnderNoise)}
}

func nominal(l *plan.Line) float64 { return float64(l.Mbps) }
func safe(l *plan.Line) float64    { return float64(l.Safe) }
func worst(l *plan.Line) float64   { return float64(l.Worst) }

// least returns the least of a binder's rates in a direction, or NaN.
func least(b plan.Binder, direction string, rate func(*plan.Line) float64) float64 {
	lowest := math.NaN()
	for n := range b.Lines {
		if l := &b.Lines[n]; l.Direction == direction && l.Status == plan.OK && !(lowest <= rate(l)) {
			lowest = rate(l)
		}
	}
	return lowest
}

// New returns the report of a result.
func New(result *plan.Result) *Report {
	r, slowest := &Report{Result: result}, make([]float64, len(result.Binders))
	for n, b := range r.Binders {
		for i := range b.Lines {
			r.lines = append(r.lines, placedLine{&b.Lines[i], b.Name})
		}
		for _, f := range b.Faults {
			r.faults = append(r.faults, placedFault{f, b.Name})
		}
		if r.tallies, slowest[n] = append(r.tallies, tallyOf(b, "")), least(b, r.Directions[0], safe); b.Faults == nil {
			r.worst = append(r.worst, n)
		}
	}
	slices.SortStableFunc(r.lines, func(a, b placedLine) int { return a.Row - b.Row })
	slices.SortStableFunc(r.faults, func(a, b placedFault) int { return a.Row - b.Row })
	slices.SortStableFunc(r.worst, func(a, b int) int {
		return cmp.Or(r.tallies[b].now-r.tallies[a].now, r.tallies[b].underNoise-r.tallies[a].underNoise, cmp.Compare(slowest[a], slowest[b]))
	})
	return r
}

// Page returns the page.
func (r *Report) Page() *page.Page {
	p := &page.Page{Title: "Plan of " + r.Name, Verdict: r.verdict(), Footer: fmt.Sprintf("dslsim %s. SHA-256 of the inputs: %s", r.Version, r.InputHash)}
	if len(r.Source) > 1 {
		p.Title += ", with " + strings.Join(r.Source[1:], " ")
	}
	const fewFaults = 5
	faults := r.Faults()
	p.Add(page.Section{Heading: "Rows that failed", Findings: first(faults, fewFaults)})
	if r.worst != nil {
		p.Caveats, p.Lead = r.caveats(), r.shareFigure
		p.Add(r.binderSection(), r.shareSection())
	}
	if len(faults) > fewFaults {
		p.Add(page.Section{Heading: "More rows that failed", Folded: true, Findings: first(faults[fewFaults:], mostListed)})
	}
	warnings := append(slices.Clone(r.Warnings), r.BinderWarnings()...)
	p.Add(
		page.Section{Heading: fmt.Sprintf("Warnings (%d)", len(warnings)), Folded: true, Findings: warnings},
		page.Section{Heading: "Assumptions", Folded: true, Findings: r.Assumptions},
	)
	return p
}

// first returns the first texts, and one that counts the rest.
func first(texts []string, most int) []string {
	if len(texts) <= most {
		return texts
	}
	return append(texts[:most:most], fmt.Sprintf("And %d more.", len(texts)-most))
}

// Faults says in a sentence each why rows and binders failed.
func (r *Report) Faults() (texts []string) {
	for _, f := range r.faults {
		texts = append(texts, fmt.Sprintf("Row %d, binder %s: %s", f.Row, words.Quote(f.binder), f.Cause))
	}
	return texts
}

// particulars matches what sets a binder's warning apart from the same one of another: its row, and a count.
var particulars = regexp.MustCompile(`:\d+:| \(here and on .*`)

// BinderWarnings returns the binders' own warnings. Those that differ only in their row are given once.
func (r *Report) BinderWarnings() (texts []string) {
	var kinds []string
	counts := map[string]int{}
	for _, b := range r.Binders {
		for _, warning := range b.Warnings {
			kind := particulars.ReplaceAllString(warning, "")
			if counts[kind]++; counts[kind] == 1 && !slices.Contains(r.Warnings, warning) {
				kinds, texts = append(kinds, kind), append(texts, fmt.Sprintf("binder %s: %s", words.Quote(b.Name), warning))
			}
		}
	}
	for n, kind := range kinds {
		if counts[kind] > 1 {
			texts[n] += fmt.Sprintf(" (and %d more like it)", counts[kind]-1)
		}
	}
	return first(texts, mostListed)
}

func (r *Report) binderSection() page.Section {
	s := page.Section{Heading: "Binders, the worst first", Table: page.Table{Header: []string{"binder", "lines", "miss now", "miss under noise"}}}
	for _, direction := range r.Directions {
		s.Table.Header = append(s.Table.Header, "least safe rate"+r.suffix(direction))
	}
	for _, n := range r.worst[:min(len(r.worst), mostListed)] {
		b, t := r.Binders[n], r.tallies[n]
		row := []string{b.Name, fmt.Sprint(t.lines), fmt.Sprint(t.now), fmt.Sprint(t.underNoise)}
		if t.sold == 0 {
			row[2], row[3] = "-", "-"
		}
		for _, direction := range r.Directions {
			row = append(row, units.SafeRate(least(b, direction, safe)))
		}
		s.Table.Add(row...)
	}
	command := []string{"dslsim", "run"}
	for _, word := range append(slices.Clone(r.Source), "--binder", r.Binders[r.worst[0]].Name) {
		command = append(command, words.Shell(word))
	}
	s.Findings, s.Commands = words.Any("To open one in full, with advice:"), []string{strings.Join(command, " ")}
	s.Key.Say("Rates are in Mbit/s. plan.csv has every address, misses.csv those that miss, and binders.csv every binder.")
	return s
}

// suffix names a direction after a heading, if there are two.
func (r *Report) suffix(direction string) string {
	if len(r.Directions) == 1 {
		return ""
	}
	return ", " + strings.TrimSuffix(direction, "stream")
}
