package runreport

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/internal/files/table"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// bestFew is how many pieces of advice stand in the open.
const bestFew = 3

// adviceSection says which lines need help, which changes give it, and what protects against sudden noise.
func (r *Report) adviceSection() page.Section {
	s := page.Section{Heading: "What would help", Findings: r.need(), Steps: r.steps(r.Advice[:min(bestFew, len(r.Advice))])}
	r.sayProtection(&s.Closing)
	return s
}

func (r *Report) moreAdviceSection() page.Section {
	return page.Section{Heading: "What else would help", Folded: true, Steps: r.steps(r.Advice[min(bestFew, len(r.Advice)):])}
}

// advice returns the sentences of both sections.
func (r *Report) advice() words.Sentences {
	s := r.need()
	for _, step := range r.steps(r.Advice) {
		s = append(s, step.Text)
	}
	r.sayProtection(&s)
	return s
}

// need says which lines are below target at the remedy's λ, and which of them no change helps.
func (r *Report) need() words.Sentences {
	if len(r.InNeed) == 0 {
		return nil
	}
	opening := "At the start"
	if r.RemedyLambda != 0 && (r.gauge.NoiseMoves || r.gauge.PowerMoves()) {
		opening = "When " + r.gauge.When(units.WholeBinder, r.RemedyLambda)
	}
	if r.RemedyLambda > max(0, r.Path.To) || r.RemedyLambda < min(0, r.Path.From) {
		opening += ", which is beyond the range traced"
	}
	var s words.Sentences
	s.Say("%s, %s %s below target.", opening, r.some(r.InNeed), words.Plural(len(r.InNeed), "is", "are"))
	left := slices.DeleteFunc(slices.Clone(r.InNeed), func(i int) bool {
		return slices.ContainsFunc(r.Advice, func(a analysis.Advice) bool { return slices.Contains(a.Restores, i) })
	})
	if len(left) > 0 {
		s.Say("No change that was tried restores %s.", r.those(left))
	}
	return words.Any(strings.Join(s, " "))
}

// some names a few lines, or counts them.
func (r *Report) some(lines []int) string {
	const named = 3
	switch all := r.Path.Model.Users; {
	case len(all) == 1:
		return "the line"
	case len(lines) == len(all):
		return words.Plural(len(all)-1, "both lines", fmt.Sprintf("all %d lines", len(all)))
	case len(lines) > named:
		return fmt.Sprintf("%d lines", len(lines))
	default:
		return words.Names(all, slices.Sorted(slices.Values(lines)))
	}
}

// those is some, but says "them" for the lines in need, which have just been named.
func (r *Report) those(lines []int) string {
	if !slices.Equal(slices.Sorted(slices.Values(lines)), slices.Sorted(slices.Values(r.InNeed))) {
		return r.some(lines)
	}
	return words.Plural(len(lines), "it", "them")
}

func (r *Report) steps(advice []analysis.Advice) (steps []page.Step) {
	for _, a := range advice {
		var flags []string
		for _, set := range a.Set {
			flags = append(flags, "--set "+words.Shell(set.String()))
		}
		steps = append(steps, page.Step{Text: r.action(a) + " " + r.effect(a) + ".", Flags: flags})
	}
	return steps
}

// action names a change, as the subject of a sentence.
func (r *Report) action(a analysis.Advice) string {
	on := " on " + r.some(a.Lines)
	if slices.Equal(a.Lines, a.Restores) || slices.Equal(a.Lines, a.Protects) || len(r.Margins) == 1 {
		on = ""
	}
	switch a.Lever {
	case "vectoring":
		if len(a.Lines) == len(r.Margins) {
			return "Vectoring"
		}
		return "Vectoring" + on
	case "max_margin":
		if a.Value == "none" {
			return "Lifting the maximum margin" + on
		}
		return fmt.Sprintf("A maximum margin of %s dB%s", a.Value, on)
	case "backoff":
		return "Power back-off" + on
	case "tap":
		return "Removing the bridged taps" + on
	case "profile":
		return "Profile " + a.Value + on
	case "us0":
		return "The band US0" + on
	case "protection":
		if a.Value != "" {
			return words.Capital(a.Value) + on
		}
		return "Other protection" + on
	case "power":
		return "Power at the profile's limit" + on
	}
	least, most := a.Lines[0], a.Lines[0]
	for _, i := range a.Lines {
		if a.TargetMbps[i] < a.TargetMbps[least] {
			least = i
		} else if a.TargetMbps[i] > a.TargetMbps[most] {
			most = i
		}
	}
	shown := units.RatesOf(r.Path.Model)
	if least == most {
		return "Selling only " + shown.Text(least, a.TargetMbps[least]) + on
	}
	return fmt.Sprintf("Selling lower rates%s, from %.4g to %s,", on, shown.OfMbps(least, a.TargetMbps[least]), shown.Text(most, a.TargetMbps[most]))
}

// effect says whom a change helps and harms.
func (r *Report) effect(a analysis.Advice) string {
	var good, bad words.Sentences
	if a.Restores != nil {
		good.Say("restores %s", r.those(a.Restores))
	}
	if a.Protects != nil {
		good.Say("gets %s through the impulses", r.some(a.Protects))
	}
	if a.Breaks != nil {
		bad.Say("takes %s below target", r.some(a.Breaks))
	}
	// What protection costs is always said.
	slowed := a.Slows
	for _, i := range a.Protects {
		if a.Loss[i] > 0 && !slices.Contains(slowed, i) && !slices.Contains(a.Breaks, i) {
			slowed = append(slices.Clip(slowed), i)
		}
	}
	if slowed != nil {
		worst := 0.0
		for _, i := range slowed {
			worst = max(worst, a.Loss[i])
		}
		bad.Say("slows %s by %s%.0f%%", r.some(slowed), words.Plural(len(slowed), "", "up to "), math.Ceil(100*worst))
	}
	if a.Unpriced {
		bad.Say("costs rate that the given efficiency does not show")
	}
	if bad == nil {
		return words.And(good)
	}
	return words.And(good) + ", but " + words.And(bad)
}

// An adviceItem is an element of summary.json's advice.
type adviceItem struct {
	Lever    string   `json:"lever"`
	Set      []string `json:"set"`
	Restores []string `json:"restores"`
	Breaks   []string `json:"breaks"`
	Slows    []string `json:"slows"`
	Protects []string `json:"protects"`
}

func (r *Report) adviceItems() []adviceItem {
	names := func(lines []int) []string {
		list := []string{}
		for _, i := range lines {
			list = append(list, r.Path.Model.Users[i])
		}
		return list
	}
	items := []adviceItem{}
	for _, a := range r.Advice {
		item := adviceItem{Lever: a.Lever, Restores: names(a.Restores), Breaks: names(a.Breaks), Slows: names(a.Slows), Protects: names(a.Protects)}
		for _, set := range a.Set {
			item.Set = append(item.Set, set.String())
		}
		items = append(items, item)
	}
	return items
}

func (r *Report) adviceCSV(create page.Create, names []string) func() error {
	return page.CSV(create, "advice.csv", "lever,user,mbps,holds", len(r.Advice), func(row *table.Rows, n int) {
		a := r.Advice[n]
		for i, name := range names {
			row.Raw(a.Lever).Raw(name).Float(a.Mbps[i]).Raw(fmt.Sprint(a.Holds[i])).End()
		}
	})
}
