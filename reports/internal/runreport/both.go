package runreport

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/internal/chart"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/words"
)

// A Pair is the reports of one binder's downstream and upstream. Each has a folder of its direction's name.
type Pair [2]*Report

func (r *Report) direction() string { return r.Binder.Profile.Direction.String() }

// givesWay returns a line's limit under slow noise: 0 if it is silent, and +Inf if it has none.
func (r *Report) givesWay(line int) float64 {
	switch lambda := r.SlowLimit(line); {
	case r.Standing(line) == analysis.Silent:
		return 0
	case math.IsNaN(lambda):
		return math.Inf(1)
	default:
		return lambda
	}
}

// weakerFirst returns the two in the order in which they give way.
func (p Pair) weakerFirst() (first, second *Report) {
	if p[1].givesWay(p[1].ranking[0]) < p[0].givesWay(p[0].ranking[0]) {
		return p[1], p[0]
	}
	return p[0], p[1]
}

// WhichFailsFirst says in a sentence which direction fails first, and when.
func (p Pair) WhichFailsFirst() string {
	first, second := p.weakerFirst()
	line := first.ranking[0]
	lambda, later := first.givesWay(line), second.givesWay(second.ranking[0])
	switch {
	case first.Stop != nil || second.Stop != nil:
		return "INCOMPLETE: a trace stopped early, so it is not known which direction fails first."
	case later == 0:
		return "Both directions fail from the start."
	case lambda == 0:
		return fmt.Sprintf("The %s fails first: it does so from the start.", first.direction())
	case math.IsInf(lambda, 1):
		return fmt.Sprintf("Neither direction fails %s.", first.throughout())
	case float32(lambda) == float32(later):
		return fmt.Sprintf("Both directions fail together, when %s.", first.gauge.When(line, lambda))
	}
	return fmt.Sprintf("The %s fails first, on %s, when %s.", first.direction(), first.quoted(line), first.gauge.When(line, lambda))
}

// Page returns the page that stands above both folders.
func (p Pair) Page() *page.Page {
	first, second := p.weakerFirst()
	both := &page.Page{Title: first.Name + ", both directions", Verdict: words.Any(p.WhichFailsFirst()), Caveats: words.Any(p[1].Caveat), Names: first.Path.Model.Users, Footer: first.footer(), Lead: first.namedMargins}
	for _, r := range p {
		both.Verdict.Say("%s: %s", words.Capital(r.direction()), strings.Join(append([]string{words.Uncapital(r.startSentence())}, r.slowNoise()...), " "))
	}
	advice := func(r *Report, folded bool) page.Section {
		s := r.adviceSection()
		s.Heading, s.Folded, s.Closing = s.Heading+" "+r.direction(), folded, nil
		return s
	}
	both.Add(advice(first, false), p.lineSection(first), advice(second, first.InNeed != nil))
	var links page.Section
	for _, r := range p {
		s := r.marginSection()
		s.Heading, s.Folded, s.Findings = words.Capital(r.direction())+" in more detail", true, r.verdict()
		if r == second {
			s.Figures = append(s.Figures, r.namedMargins)
		}
		both.Add(s)
		links.Links = append(links.Links, page.Link{Text: "The full " + r.direction() + " report", Path: r.direction() + "/report.html"})
	}
	notes := slices.Clone(p[0].Notes)
	for _, note := range p[1].Notes {
		if !slices.Contains(notes, note) {
			notes = append(notes, "upstream: "+note)
		}
	}
	links.Heading = "Each direction's own report"
	both.Add(links, page.Section{Heading: fmt.Sprintf("Notes and warnings (%d)", len(notes)), Folded: true, Findings: notes})
	return both
}

func (r *Report) namedMargins() *chart.Figure {
	f := r.marginsFigure()
	f.Name, f.Title = f.Name+"-"+r.direction(), words.Capital(r.direction())+": "+words.Uncapital(f.Title)
	return f
}

// lineSection has a row per line, with both directions side by side.
func (p Pair) lineSection(first *Report) page.Section {
	s, names := page.Section{Heading: "Rates and limits"}, first.Path.Model.Users
	// A DSLAM's export may have a line that is down in one direction only.
	cell := func(r *Report, c column) func(int) string {
		return func(n int) string {
			if i := slices.Index(r.Path.Model.Users, names[first.ranking[n]]); i >= 0 {
				return c.cell(i)
			}
			return "-"
		}
	}
	s.Table.Column("line", len(names), func(n int) string { return names[first.ranking[n]] })
	for n, r := range p {
		rate := r.rateColumn([]string{"down", "up"}[n]+" Mbit/s", func(i int) float64 { return r.Margins[i].NominalMbps })
		for _, c := range []column{rate, r.targetColumn(), r.slowColumn()} {
			s.Table.Column(c.header, len(names), cell(r, c))
		}
		for _, sentence := range slices.Concat(r.gauge.Key(r.Path.Model.Users), r.markKey()) {
			if !slices.Contains(s.Key, sentence) {
				s.Key = append(s.Key, sentence)
			}
		}
	}
	s.SmallPrint.Say("A key that --set changes acts on both directions, unless it is for only one.")
	return s
}
