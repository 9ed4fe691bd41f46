package runreport

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/parametric/robust"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// standings sorts the lines by how they fare toward larger λ. Each list has the weakest first.
type standings struct {
	silent, below []int // from the start
	synced        []int
	fail, hold    []int
}

func (r *Report) sortByStanding() (s standings) {
	lists := [...]*[]int{analysis.Below: &s.below, analysis.Silent: &s.silent, analysis.Synced: &s.synced, analysis.Fails: &s.fail, analysis.Holds: &s.hold}
	for _, i := range r.ranking {
		list := lists[r.Standing(i)]
		*list = append(*list, i)
	}
	return s
}

// sound lists the lines that start at or above a target and have headroom to measure.
func (s standings) sound() []int { return slices.Sorted(slices.Values(slices.Concat(s.fail, s.hold))) }

// firstOf returns the one of some lines whose λ is nearest to 0 without being 0, or -1.
func (r *Report) firstOf(lines []int, lambda func(robust.Margin) float64) int {
	const sameLambda = 1e-9 // relative; of equal lines the first is named
	first, least := -1, math.Inf(1)
	for _, i := range lines {
		if x := math.Abs(lambda(r.Margins[i])); x > 0 && x < least*(1-sameLambda) {
			first, least = i, x
		}
	}
	return first
}

func failsAt(x robust.Margin) float64  { return x.Adaptive }
func errorsAt(x robust.Margin) float64 { return x.Errors }

// verdict says how the lines stand, and whether they hold under slow noise, under sudden noise and under impulses.
func (r *Report) verdict() (s words.Sentences) {
	if r.Stop != nil {
		s.Say("INCOMPLETE: %v. Everything here is about the part that was traced.", r.Stop)
	}
	if r.Margins == nil {
		return s
	}
	s = append(append(s, r.startSentence()), r.speedVerdict()...)
	switch {
	case !r.gauge.PowerMoves() && !r.gauge.NoiseMoves:
		s.Say("Nothing in this scenario changes with λ, so no limit is tested. Add a perturbation.")
	case r.Path.To <= 0 && r.Path.From < 0:
		r.sayBackward(&s)
	case r.Path.To <= 0:
		s.Say("The range ends at λ = 0, so no limit is tested.")
	default:
		s = append(s, r.slowNoise()...)
		r.saySudden(&s)
	}
	return append(s, r.impulseVerdict()...)
}

// slowNoise says in one paragraph which line gives way first as all adapt, and how many last.
func (r *Report) slowNoise() words.Sentences {
	var s words.Sentences
	r.sayWhoFails(&s)
	r.saySynced(&s)
	if r.lines.sound() == nil && r.lines.below != nil {
		r.sayRecovery(&s)
	}
	if s != nil && r.gauge.NoiseMoves {
		s[0] = "Under slow noise, " + words.Uncapital(s[0])
	}
	return words.Any(strings.Join(s, " "))
}

func (r *Report) quoted(line int) string { return words.Names(r.Path.Model.Users, []int{line}) }

func (r *Report) target(line int) string {
	if r.Margins[line].Default {
		return r.rate(line, r.Margins[line].TargetMbps)
	}
	return units.RatesOf(r.Path.Model).Text(line, r.Margins[line].TargetMbps)
}

// startSentence says how the lines stand before anything changes.
func (r *Report) startSentence() string {
	m, all := r.Path.Model, len(r.Margins)
	if all == 1 {
		return r.onlyLineSentence()
	}
	var parts words.Sentences
	if r.lines.below != nil {
		parts.Say("%d of the %d lines %s below target from the start: %s", len(r.lines.below), all, words.Plural(len(r.lines.below), "is", "are"), words.Names(m.Users, r.lines.below))
	}
	if r.lines.silent != nil {
		parts.Say("%s %s nothing from the start", words.Names(m.Users, r.lines.silent), words.Plural(len(r.lines.silent), "carries", "carry"))
	}
	if parts != nil {
		return strings.Join(parts, "; ") + "."
	}
	everyLine := fmt.Sprintf("All %d lines", all)
	if all == 2 {
		everyLine = "Both lines"
	}
	switch least := r.leastSNRMargin(); {
	case len(r.lines.synced) == all:
		return fmt.Sprintf("%s run at their modems' own rates; the least SNR margin is %s, on %s.", everyLine, units.SNRMargin(r.Margins[least].SNRMarginDB, 1), r.quoted(least))
	case least >= 0 && slices.ContainsFunc(r.Margins, func(x robust.Margin) bool { return x.Default }):
		return fmt.Sprintf("%s meet their targets at the start; of those with a target of their own, %s has the least SNR margin, %s.", everyLine, r.quoted(least), units.SNRMargin(r.Margins[least].SNRMarginDB, 1))
	case least >= 0:
		return fmt.Sprintf("%s meet their targets at the start; the least SNR margin is %s, on %s.", everyLine, units.SNRMargin(r.Margins[least].SNRMarginDB, 1), r.quoted(least))
	case slices.ContainsFunc(r.Margins, func(x robust.Margin) bool { return !x.Default }):
		return everyLine + " meet their targets at the start."
	}
	slowest := 0
	for i, x := range r.Margins {
		if x.NominalMbps < r.Margins[slowest].NominalMbps {
			slowest = i
		}
	}
	return fmt.Sprintf("%s start at %s or more; no target was given, so each is held to %.4g%% of its starting rate.", everyLine, r.rate(slowest, r.Margins[slowest].NominalMbps), targetPercent(r.Margins[0]))
}

func (r *Report) onlyLineSentence() string {
	x := r.Margins[0]
	rate := r.rate(0, x.NominalMbps)
	if c := r.calibrated(0); c != nil {
		rate += fmt.Sprintf(" at a margin of %.4g dB%s", r.Path.Model.Modem(0).MarginDB, modemsOwn(c))
	}
	switch {
	case r.lines.synced != nil:
		text := fmt.Sprintf("The modem runs at %g Mbit/s with an SNR margin of %s.", x.TargetMbps, units.SNRMargin(x.SNRMarginDB, 1))
		if c := r.calibrated(0); c != nil && (c.Figures.MarginDB != analysis.UsualMarginDB || !c.Summary || modemsOwn(c) != "") {
			text += fmt.Sprintf(" At the usual margin of %d dB it could carry about %.3g Mbit/s%s.", analysis.UsualMarginDB, c.AttainableMbps, modemsOwn(c))
		}
		return text
	case r.lines.silent != nil:
		return "The line carries nothing from the start."
	case r.lines.below != nil:
		return fmt.Sprintf("The line is below target from the start: it carries %s, and needs %s.", rate, r.target(0))
	case x.Default:
		return fmt.Sprintf("The line starts at %s; no target was given, so it is held to %.4g%% of that.", rate, targetPercent(x))
	case r.leastSNRMargin() < 0:
		return fmt.Sprintf("The line starts at %s, and meets its target.", rate)
	}
	return fmt.Sprintf("The line can carry %s, and meets its target of %s with an SNR margin of %s.", rate, r.target(0), units.SNRMargin(x.SNRMarginDB, 1))
}

func targetPercent(x robust.Margin) float64 { return 100 * x.TargetMbps / x.NominalMbps }

// equalDB is the difference within which two margins count as equal, so that the first line is named.
const equalDB = 1e-4

// leastSNRMargin returns the line with the least finite SNR margin at a target of its own, or -1.
func (r *Report) leastSNRMargin() int {
	line, least := -1, math.Inf(1)
	for i, x := range r.Margins {
		if !x.Default && !math.IsInf(x.SNRMarginDB, 0) && x.SNRMarginDB < least-equalDB {
			line, least = i, x.SNRMarginDB
		}
	}
	return line
}

// throughout says how far the path goes toward larger λ.
func (r *Report) throughout() string {
	switch {
	case math.IsInf(r.Path.To, 1):
		return "however large λ grows"
	case r.Stop != nil:
		return "to the end of what was traced, where " + r.gauge.When(units.WholeBinder, r.Path.To)
	}
	return "to the end of the range, where " + r.gauge.When(units.WholeBinder, r.Path.To)
}

func (r *Report) sayWhoFails(s *words.Sentences) {
	m, all := r.Path.Model, len(r.Margins)
	first, others := r.firstOf(r.lines.fail, failsAt), len(r.lines.sound()) < all
	switch {
	case r.lines.sound() == nil:
	case first < 0 && all == 1:
		s.Say("It holds its target %s.", r.throughout())
	case first < 0 && !others:
		s.Say("Every line holds its target %s.", r.throughout())
	case first < 0:
		s.Say("%s %s %s.", words.Names(m.Users, r.lines.hold), words.Plural(len(r.lines.hold), "holds its target", "hold their targets"), r.throughout())
	case all == 1:
		s.Say("It falls below %s when %s.", r.target(first), r.gauge.When(first, r.Margins[first].Adaptive))
	default:
		fails := "fails first"
		if r.lines.below != nil || r.lines.silent != nil {
			fails = "fails next"
		}
		target := r.target(first)
		if x := r.Margins[first]; x.Default && r.leastSNRMargin() >= 0 { // the opening has not said what stands in for a target
			target += fmt.Sprintf(", %.4g%% of its starting rate,", targetPercent(x))
		}
		s.Say("%s %s: it falls below %s when %s.", r.quoted(first), fails, target, r.gauge.When(first, r.Margins[first].Adaptive))
		if r.lines.hold != nil {
			s.Say("%d of the %d lines %s %s.", len(r.lines.hold), all, words.Plural(len(r.lines.hold), "holds its target", "hold their targets"), r.throughout())
		} else if r.lines.synced == nil && math.IsInf(r.Path.To, 1) {
			s.Say("No line holds its target at every λ.")
		} else if r.lines.synced == nil {
			s.Say("No line holds its target all the way %s.", r.throughout())
		}
	}
}

// saySynced answers for the lines that start at their modems' rate and margin: where errors begin.
func (r *Report) saySynced(s *words.Sentences) {
	if r.lines.synced == nil {
		return
	}
	m, first := r.Path.Model, r.firstOf(r.lines.synced, errorsAt)
	already := slices.DeleteFunc(slices.Clone(r.lines.synced), func(i int) bool { return r.Margins[i].Errors != 0 })
	clean := slices.DeleteFunc(slices.Clone(r.lines.synced), func(i int) bool { return !math.IsNaN(r.Margins[i].Errors) })
	if len(r.Margins) == 1 {
		switch {
		case len(already) > 0:
			s.Say("It has no margin left, so errors are to be expected already.")
		case first < 0:
			s.Say("At that rate it makes no errors %s.", r.throughout())
		default:
			s.Say("At that rate, errors begin when %s.", r.gauge.When(0, r.Margins[0].Errors))
		}
		return
	}
	rank := "first"
	if len(already) > 0 {
		s.Say("With no margin left, errors are to be expected already on %s.", words.Names(m.Users, already))
		rank = "next"
	}
	if first >= 0 {
		opening := "At those rates"
		if len(r.lines.synced) < len(r.Margins) {
			opening = "Among the lines at their modems' own rates"
		}
		s.Say("%s, errors begin %s on %s, when %s.", opening, rank, r.quoted(first), r.gauge.When(first, r.Margins[first].Errors))
	}
	if len(clean) > 0 && (first < 0 || r.lines.sound() == nil) {
		s.Say("%s %s no errors %s.", words.Names(m.Users, clean), words.Plural(len(clean), "makes", "make"), r.throughout())
	}
}

func (r *Report) sayRecovery(s *words.Sentences) {
	i := r.firstOf(r.lines.below, func(x robust.Margin) float64 { return x.Recovered })
	if i >= 0 {
		s.Say("%s rises to its target of %s when %s.", r.quoted(i), r.target(i), units.Gauge{Changes: r.gauge.Changes, Past: true}.When(i, r.Margins[i].Recovered))
	} else if r.lines.sound() == nil && r.lines.synced == nil {
		s.Say("%s below target %s.", words.Plural(len(r.lines.below), "It stays", "They stay"), r.throughout())
	}
}

func (r *Report) sayBackward(s *words.Sentences) {
	i := r.firstOf(r.lines.sound(), func(x robust.Margin) float64 { return x.Backward })
	if i >= 0 {
		s.Say("Toward negative λ, %s is the first to fall below its target of %s, when %s.", r.quoted(i), r.target(i), r.gauge.When(i, r.Margins[i].Backward))
	} else if r.Path.From < 0 && r.lines.sound() != nil {
		s.Say("Toward negative λ, no line that starts above its target falls below it.")
	}
}
