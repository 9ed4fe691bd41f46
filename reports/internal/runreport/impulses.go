package runreport

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"dslsim/analysis"
	"dslsim/internal/files/table"
	"dslsim/internal/framing"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// impulsesOf returns the checks of one line, and those of them that it fails.
func (r *Report) impulsesOf(line int) (all, failed []analysis.ImpulseCheck) {
	for _, c := range r.Impulses {
		if c.Line != line {
			continue
		}
		if all = append(all, c); !c.Survives {
			failed = append(failed, c)
		}
	}
	return all, failed
}

// impulseVerdict answers whether the lines survive the scenario's impulses.
func (r *Report) impulseVerdict() (s words.Sentences) {
	if r.Impulses == nil && r.Path.Model.SpacingHz > 0 {
		s.Say("Impulses are not tested; add an [[impulse]] to ask.")
	}
	if r.Impulses == nil {
		return s
	}
	var reached, failing []int
	for _, i := range r.ranking {
		all, failed := r.impulsesOf(i)
		if all != nil {
			reached = append(reached, i)
		}
		if failed != nil {
			failing = append(failing, i)
		}
	}
	switch {
	case failing != nil:
		s.Say("Under impulses, %s", r.sayFailing(failing, len(reached)))
	case len(r.Margins) == 1:
		s.Say("Under impulses, it survives every burst, with %v.", r.Impulses[0].Protection)
	default:
		s.Say("Under impulses, every line survives the bursts that reach it.")
	}
	return s
}

// sayFailing speaks of the weakest of the lines that fail, and of the protection that would save it.
func (r *Report) sayFailing(failing []int, reached int) string {
	_, failed := r.impulsesOf(failing[0])
	var bursts []string
	for _, c := range failed {
		bursts = append(bursts, words.Quote(c.Impulse.Name))
	}
	c, who := failed[0], "it"
	if len(r.Margins) > 1 {
		who = r.quoted(c.Line)
	}
	text := fmt.Sprintf("%s does not survive %s.", who, words.Few(bursts))
	if c.Protection.Kind == framing.Unstated {
		text = fmt.Sprintf("%s is not sure to survive %s, as its protection is not stated.", who, words.Few(bursts))
	}
	if reached > 1 {
		text = fmt.Sprintf("%d of %d lines %s; %s", reached-len(failing), reached, words.Plural(reached-len(failing), "survives", "survive"), text)
	}
	p, shown := c.NeededForAll, units.RatesOf(r.Path.Model)
	switch {
	case p.Kind == framing.Unstated:
		return text + " No protection within the standard's limits would save it."
	case p.Unpriced:
		return fmt.Sprintf("%s It would with %v, at a cost in rate that its fixed efficiency hides.", text, p.Protection)
	}
	return fmt.Sprintf("%s It would with %v, at %s in place of %.4g.", text, p.Protection, shown.Text(c.Line, p.Mbps), shown.OfMbps(c.Line, r.Margins[c.Line].NominalMbps))
}

// impulseColumns are for the table of lines.
func (r *Report) impulseColumns() []column {
	if r.Impulses == nil {
		return nil
	}
	return []column{{"impulses", func(i int) string {
		all, failed := r.impulsesOf(i)
		if all == nil {
			return "-"
		}
		return units.Survival(all[0].Protection.Kind, failed == nil)
	}}}
}

// impulseSection has a row for each line and impulse.
func (r *Report) impulseSection() page.Section {
	shown := units.RatesOf(r.Path.Model)
	s := page.Section{Heading: "Impulses: what each line survives, and what would protect it", Folded: true}
	s.Table.Header = []string{"line", "impulse", "symbols hit", "its protection", "result", "best protection that survives", shown.Unit() + " now", "with that"}
	for _, i := range r.ranking {
		all, _ := r.impulsesOf(i)
		add := func(impulse, hit string, survives bool, p analysis.Protected) {
			best, rate := "none", "-"
			if p.Kind != framing.Unstated {
				best, rate = p.String(), fmt.Sprintf("%.2f", shown.OfMbps(i, p.Mbps))
			}
			if p.Unpriced {
				rate += "*"
			}
			own := all[0].Protection
			s.Table.Add(r.Path.Model.Users[i], impulse, hit, own.String(), units.Survival(own.Kind, survives), best, fmt.Sprintf("%.2f", shown.OfMbps(i, r.Margins[i].NominalMbps)), rate)
		}
		for _, c := range all {
			add(c.Impulse.Name, strconv.Itoa(c.SymbolsHit), c.Survives, c.Needed)
		}
		if len(all) > 1 {
			add("(each of them)", "", !slices.ContainsFunc(all, func(c analysis.ImpulseCheck) bool { return !c.Survives }), all[0].NeededForAll)
		}
	}
	s.Key.Say("A burst ruins every symbol that it can touch. A line survives it if its protection guarantees that, so one whose protection is not stated survives nothing. INP is the symbols that may be lost, and the time is the longest delay.")
	if slices.ContainsFunc(r.Impulses, func(c analysis.ImpulseCheck) bool { return c.Needed.Unpriced || c.NeededForAll.Unpriced }) {
		s.Key.Say("* The line's efficiency is given, or fitted to a modem of unknown protection, so this rate lacks the protection's cost.")
	}
	return s
}

func (r *Report) impulseCSV(create page.Create, names []string) []func() error {
	if r.Impulses == nil {
		return nil
	}
	const header = "user,impulse,symbols_hit,survives,protection_needed,mbps_protected,inp_needed,inp_rein_needed,delay_ms_needed,protection,inp,inp_rein,delay_ms,mbps"
	settings := func(row *table.Rows, p framing.Protection) {
		used := func(key string, x float64) float64 {
			if p.Kind.Uses(key) {
				return x
			}
			return math.NaN()
		}
		row.Float(used(framing.INPKey, p.INP), used(framing.ReinKey, p.INPRein), used(framing.DelayKey, p.DelayMs))
	}
	return []func() error{page.CSV(create, "impulses.csv", header, len(r.Impulses), func(row *table.Rows, n int) {
		c := r.Impulses[n]
		row.Raw(names[c.Line]).Raw(table.Cell(c.Impulse.Name)).Int(c.SymbolsHit).Raw(strconv.FormatBool(c.Survives))
		settings(row.Raw(string(c.Needed.Kind)).Float(c.Needed.Mbps), c.Needed.Protection)
		settings(row.Raw(string(c.Protection.Kind)), c.Protection)
		row.Float(r.Margins[c.Line].NominalMbps).End()
	})}
}
