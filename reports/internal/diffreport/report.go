// Package diffreport fills in the page of a diff, and writes its CSV files.
package diffreport

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/analysis/diff"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// A Report is a diff's result, ready to be written.
type Report struct {
	*diff.Result
	title string
	lines []line
}

// New returns the report of a result.
func New(result *diff.Result, title string) *Report {
	r, gauges := &Report{Result: result, title: title}, map[*analysis.Result]units.Gauge{}
	for _, runs := range result.Runs {
		gauges[runs[0]], gauges[runs[1]] = gaugeOf(runs[0]), gaugeOf(runs[1])
	}
	for _, l := range result.Lines {
		shown := line{Line: l}
		for n, s := range l.Sides {
			if s != nil {
				shown.sides[n] = &side{s, s.Margins[s.Index], gauges[s.Result], units.RatesOf(s.Path.Model)}
				shown.direction = s.Direction.String()
			}
		}
		if len(result.Runs) > 1 {
			shown.suffix = " " + shown.direction
		}
		r.lines = append(r.lines, shown)
	}
	return r
}

// Page returns the page.
func (r *Report) Page() *page.Page {
	before, after := r.Runs[0][0], r.Runs[0][1]
	p := &page.Page{
		Title: r.title, Verdict: r.verdict(), Caveats: words.Any(after.Caveat), Names: slices.Concat(before.Path.Model.Users, after.Path.Model.Users),
		Footer: fmt.Sprintf("dslsim %s. SHA-256 of the inputs: %s before, %s after", after.Version, before.InputHash, after.InputHash),
	}
	if before.Caveat != after.Caveat {
		p.Caveats = nil
		for n, run := range r.Runs[0] {
			if run.Caveat != "" {
				p.Caveats.Say("%s: %s", words.Capital(sideNames[n]), run.Caveat)
			}
		}
		if _, rest, _ := strings.Cut(after.Caveat, ". "); rest != "" && len(p.Caveats) == 2 {
			p.Caveats[0] = strings.TrimSuffix(p.Caveats[0], " "+rest)
		}
	}
	p.Add(r.modemSection(), r.bandSection(), r.lineSection(), r.inputSection(), r.suddenSection())
	if figures := r.figures(); figures != nil {
		p.Lead = figures[0]
		p.Add(page.Section{Heading: "More spectra", Figures: figures[1:]})
	}
	for n, name := range sideNames {
		s := page.Section{Heading: "Assumptions and notes, " + name, Folded: true}
		for _, runs := range r.Runs {
			s.Findings = distinct(slices.Concat(s.Findings, runs[n].Assumptions, runs[n].Notes))
		}
		p.Add(s)
	}
	return p
}

// BriefPage returns the page with as many of its last sections folded as a terminal needs.
func (r *Report) BriefPage() *page.Page {
	const mostRows = 37 // of 40; the command adds the rest
	p := r.Page()
	for n := range slices.Backward(p.Sections) {
		var text strings.Builder
		if p.WriteText(&text, false); strings.Count(text.String(), "\n") <= mostRows {
			break
		}
		p.Sections[n].Folded = true
	}
	return p
}

// column adds a cell for each line, from before to after.
func (r *Report) column(t *page.Table, header string, cell func(*side) string) {
	if t.Header == nil {
		t.Column("line", len(r.lines), func(n int) string { return r.lines[n].Name + r.lines[n].suffix })
	}
	t.Column(header, len(r.lines), func(n int) string { return r.lines[n].arrow(cell) })
}

func (r *Report) lineSection() page.Section {
	s := page.Section{Heading: words.Plural(len(r.lines), "Before → after", "Before → after, the largest change first")}
	r.column(&s.Table, r.ofSides(func(s *side) string { return s.rates.Unit() }), func(s *side) string { return fmt.Sprintf("%.2f", s.rate()) })
	s.Table.Column("change", len(r.lines), func(n int) string { return r.lines[n].change() })
	r.column(&s.Table, "SNR margin", func(s *side) string { return units.SNRMargin(s.SNRMarginDB, 2) })
	r.column(&s.Table, "slow noise", (*side).slowCell)
	r.column(&s.Table, "verdict", func(s *side) string {
		return s.verdictCell()
	})
	if r.anySide(func(s *side) bool { return s.impulses() != "" }) {
		r.column(&s.Table, "impulses", func(s *side) string { return cmp.Or(s.impulses(), "-") })
	}
	for n, name := range sideNames {
		for _, runs := range r.Runs {
			others := gaugeOf(runs[1-n]).Key(runs[1-n].Path.Model.Users)
			for _, sentence := range gaugeOf(runs[n]).Key(runs[n].Path.Model.Users) {
				if !slices.Contains(others, sentence) {
					sentence = words.Capital(name) + ", " + words.Uncapital(sentence)
				}
				s.Key = distinct(append(s.Key, sentence))
			}
		}
	}
	if r.anySide(func(s *side) bool { return s.Default }) {
		s.Key.Say("* No target was given, so each side is held to a share of its own starting rate. A slower line can thus show a higher margin or limit.")
	}
	if r.anySide((*side).synced) {
		s.Key.Say("† Where errors begin, since the line starts at its modem's own rate and margin on that side.")
	}
	s.SmallPrint.Say("A line is below now if it misses its target at the start, and fails later if it does so within the range.")
	s.SmallPrint = append(s.SmallPrint, words.SNRMarginIs, words.LimitsAre, r.ofSides(func(s *side) string { return s.rates.Kind() }))
	return s
}

func (r *Report) suddenSection() page.Section {
	s := page.Section{Heading: "Targets, sudden noise and safe rates"}
	r.column(&s.Table, "target", func(s *side) string { return fmt.Sprintf("%.2f%s", s.rates.OfMbps(s.Index, s.TargetMbps), s.mark()) })
	r.column(&s.Table, "sudden noise", (*side).suddenCell)
	r.column(&s.Table, "safe rate", func(s *side) string { return s.rates.Safe(s.Index, s.SafeMbps[s.Index]) })
	var until []string
	for _, run := range r.Runs[0] {
		until = append(until, gaugeOf(run).When(units.WholeBinder, run.RemedyLambda))
	}
	s.Key.Say("The safe rate is the least that the line carries until, slowly, %s.", strings.Join(distinct(until), "; after the change, until "))
	return s
}

// inputRows has a row for each input that differs: its lines, key, values before and after, and kind of change.
func (r *Report) inputRows(names func([]string) string) (rows [][]string) {
	for _, status := range []string{"added", "removed"} {
		var lines []string
		for _, l := range r.where(func(l line) bool { return l.Status() == status }) {
			lines = append(lines, l.Name)
		}
		if lines != nil {
			rows = append(rows, []string{names(distinct(lines)), "line", "", "", status})
		}
	}
	for _, in := range r.Inputs {
		kind := "changed"
		switch {
		case in.Content:
			kind = "content differs"
		case in.Before == "":
			kind = "added"
		case in.After == "":
			kind = "removed"
		}
		rows = append(rows, []string{names(in.Lines), in.Key, in.Before, in.After, kind})
	}
	return rows
}

func (r *Report) inputSection() page.Section {
	s := page.Section{Heading: "Inputs that differ"}
	for _, row := range r.inputRows(words.Few) {
		s.Table.Header = []string{"input", "lines", "before", "after", "change"}
		s.Table.Add(row[1], short(row[0]), short(row[2]), short(row[3]), row[4])
	}
	return s
}

// short makes a value fit a cell. inputs.csv has all of it.
func short(value string) string {
	const widest = 40
	if letters := []rune(strings.Join(strings.Fields(value), " ")); len(letters) > widest {
		return string(letters[:widest-1]) + "…"
	} else if len(letters) > 0 {
		return string(letters)
	}
	return "-"
}

func (r *Report) modemSection() page.Section {
	s := page.Section{Heading: "The modems' own figures", Table: page.Table{Header: []string{"line", "figure", "before", "after", "change"}}}
	cell := func(format string, x float64) string {
		if math.IsNaN(x) {
			return "-"
		}
		return fmt.Sprintf(format, x)
	}
	for _, l := range r.lines {
		for _, f := range modemFigures {
			if a, b := f.of(l.Sides[0]), f.of(l.Sides[1]); !math.IsNaN(a) || !math.IsNaN(b) {
				s.Table.Add(l.Name+l.suffix, f.name+", "+f.unit, cell("%.2f", a), cell("%.2f", b), cell("%+.2f", b-a))
			}
		}
	}
	if s.Table.Rows == nil {
		return page.Section{}
	}
	s.Folded = !r.loneCapture()
	return s
}

func (r *Report) bandSection() page.Section {
	const fewTones = 32 // as pilots and the edges of bands come and go
	s := page.Section{Heading: "Where the captures differ", Folded: !r.loneCapture()}
	for _, b := range r.bands() {
		s.Table.Header = []string{"line", "quantity", "band", "mean change", "largest"}
		s.Table.Add(b.line.Name+b.line.suffix, b.quantity, b.span(), fmt.Sprintf("%+.1f dB", b.MeanDB), fmt.Sprintf("%+.1f dB", b.MostDB))
	}
	for _, l := range r.lines {
		for _, t := range l.Tables {
			if max(t.Unpaired[0], t.Unpaired[1]) > fewTones {
				s.Findings.Say("The %s of %s is known only before on %s, and only after on %d. These are not compared.", t.Quantity, l.quoted(), words.Count(t.Unpaired[0], "tone"), t.Unpaired[1])
			}
		}
	}
	return s
}

func (r *Report) where(test func(line) bool) []line {
	return slices.DeleteFunc(slices.Clone(r.lines), func(l line) bool { return !test(l) })
}

func (r *Report) anySide(test func(*side) bool) bool {
	return slices.ContainsFunc(r.lines, func(l line) bool {
		return slices.ContainsFunc(l.sides[:], func(s *side) bool { return s != nil && test(s) })
	})
}

// ofSides gives a text that all lines of a side share: once, or from before to after.
func (r *Report) ofSides(text func(*side) string) string {
	var l line
	for _, each := range r.lines {
		l.sides = [2]*side{cmp.Or(l.sides[0], each.sides[0]), cmp.Or(l.sides[1], each.sides[1])}
	}
	return l.arrow(text)
}

func distinct(texts []string) (kept []string) {
	for _, text := range texts {
		if !slices.Contains(kept, text) {
			kept = append(kept, text)
		}
	}
	return kept
}
