package reports

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/parametric/robust"
)

// standings sorts the lines by how they fare toward larger λ. Each list has the weakest first.
type standings struct {
	silent, below []int // from the start
	// synced lines start at their modems' own rate and margin. They have no headroom, and are judged by where errors begin.
	synced     []int
	fail, hold []int
}

func (r *Run) standings() (s standings) {
	for _, i := range r.byWeakness() {
		switch x := r.Margins[i]; {
		case carriesNothing(x):
			s.silent = append(s.silent, i)
		case r.atItsOwnMargin(i):
			s.synced = append(s.synced, i)
		case x.Adaptive == 0:
			s.below = append(s.below, i)
		case math.IsNaN(x.Adaptive):
			s.hold = append(s.hold, i)
		default:
			s.fail = append(s.fail, i)
		}
	}
	return s
}

// sound lists the lines that start at or above a target and have headroom to measure.
func (s standings) sound() []int { return slices.Sorted(slices.Values(slices.Concat(s.fail, s.hold))) }

// firstOf returns the one of some lines whose λ is nearest to 0 without being 0, or -1.
func (r *Run) firstOf(lines []int, lambda func(robust.Margin) float64) int {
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

// byWeakness lists the lines in the order in which they give way, and those that never do by SNR margin.
func (r *Run) byWeakness() []int {
	order, limit, margin := make([]int, len(r.Margins)), make([]float32, len(r.Margins)), make([]float64, len(r.Margins))
	for i, x := range r.Margins {
		lambda := x.Adaptive
		if r.atItsOwnMargin(i) {
			lambda = x.Errors
		}
		if math.IsNaN(lambda) {
			lambda = math.Inf(1)
		}
		order[i], limit[i], margin[i] = i, float32(lambda), math.Round(x.SNRMarginDB/equalDB) // rounded, so that equal lines keep their order
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(limit[a], limit[b]), cmp.Compare(margin[a], margin[b]))
	})
	return order
}

// verdict answers in two or three sentences: how the lines stand, which gives way first and when, and how many last.
func (r *Run) verdict() (s sentences) {
	if r.Stop != nil {
		s.say("INCOMPLETE: %v. Everything here is about the part that was traced.", r.Stop)
	}
	if r.Margins == nil {
		return s
	}
	lines, l := r.standings(), r.limits()
	s = append(s, r.startSentence(lines))
	switch {
	case !r.budgetsMove() && !slices.ContainsFunc(r.Path.Model.DeltaNoise, nonzero):
		s.say("Nothing in this scenario changes with λ, so no limit is tested. Add a perturbation.")
	case r.Path.To <= 0 && r.Path.From < 0:
		r.sayBackward(&s, lines, l)
	case r.Path.To <= 0:
		s.say("The range ends at λ = 0, so no limit is tested.")
	default:
		r.sayWhoFails(&s, lines, l)
		r.saySynced(&s, lines, l)
		if lines.sound() == nil && lines.below != nil {
			r.sayRecovery(&s, lines, l)
		}
	}
	return s
}

func (r *Run) quoted(line int) string { return nameList(r.Path.Model, []int{line}) }

func (r *Run) target(line int) string {
	return rates{r.Path.Model}.text(line, r.Margins[line].TargetMbps)
}

// startSentence says how the lines stand before anything changes.
func (r *Run) startSentence(lines standings) string {
	m, all := r.Path.Model, len(r.Margins)
	if all == 1 {
		return r.onlyLineSentence(lines)
	}
	var parts sentences
	if lines.below != nil {
		parts.say("%d of the %d lines %s below target from the start: %s", len(lines.below), all, plural(len(lines.below), "is", "are"), nameList(m, lines.below))
	}
	if lines.silent != nil {
		parts.say("%s %s nothing from the start", nameList(m, lines.silent), plural(len(lines.silent), "carries", "carry"))
	}
	if parts != nil {
		return strings.Join(parts, "; ") + "."
	}
	everyLine := fmt.Sprintf("All %d lines", all)
	if all == 2 {
		everyLine = "Both lines"
	}
	switch least := r.leastSNRMargin(); {
	case len(lines.synced) == all:
		return fmt.Sprintf("%s run at their modems' own rates; the least SNR margin is %.1f dB, on %s.", everyLine, r.Margins[least].SNRMarginDB, r.quoted(least))
	case least >= 0 && slices.ContainsFunc(r.Margins, func(x robust.Margin) bool { return x.Default }):
		return fmt.Sprintf("%s meet their targets at the start; of those with a target of their own, %s has the least SNR margin, %.1f dB.", everyLine, r.quoted(least), r.Margins[least].SNRMarginDB)
	case least >= 0:
		return fmt.Sprintf("%s meet their targets at the start; the least SNR margin is %.1f dB, on %s.", everyLine, r.Margins[least].SNRMarginDB, r.quoted(least))
	case slices.ContainsFunc(r.Margins, func(x robust.Margin) bool { return !x.Default }):
		return everyLine + " meet their targets at the start."
	}
	slowest := 0
	for i, x := range r.Margins {
		if x.NominalMbps < r.Margins[slowest].NominalMbps {
			slowest = i
		}
	}
	return fmt.Sprintf("%s start at %s or more; no target was given, so each is held to %.4g%% of its starting rate.", everyLine, rates{m}.text(slowest, r.Margins[slowest].NominalMbps), targetPercent(r.Margins[0]))
}

func (r *Run) onlyLineSentence(lines standings) string {
	x := r.Margins[0]
	rate := rates{r.Path.Model}.text(0, x.NominalMbps)
	switch {
	case lines.synced != nil:
		return fmt.Sprintf("The modem runs at %g Mbit/s with an SNR margin of %.1f dB.", x.TargetMbps, x.SNRMarginDB)
	case lines.silent != nil:
		return "The line carries nothing from the start."
	case lines.below != nil:
		return fmt.Sprintf("The line is below target from the start: it carries %s, and needs %s.", rate, r.target(0))
	case x.Default:
		return fmt.Sprintf("The line starts at %s; no target was given, so it is held to %.4g%% of that.", rate, targetPercent(x))
	case r.leastSNRMargin() < 0:
		return fmt.Sprintf("The line starts at %s, and meets its target.", rate)
	}
	return fmt.Sprintf("The line can carry %s, and meets its target of %s with an SNR margin of %.1f dB.", rate, r.target(0), x.SNRMarginDB)
}

func targetPercent(x robust.Margin) float64 { return 100 * x.TargetMbps / x.NominalMbps }

// equalDB is the difference within which two margins count as equal, so that the first line is named.
const equalDB = 1e-4

// leastSNRMargin returns the line with the least finite SNR margin at a target of its own, or -1.
func (r *Run) leastSNRMargin() int {
	line, least := -1, math.Inf(1)
	for i, x := range r.Margins {
		if !x.Default && !math.IsInf(x.SNRMarginDB, 0) && x.SNRMarginDB < least-equalDB {
			line, least = i, x.SNRMarginDB
		}
	}
	return line
}

// throughout says how far the path goes toward larger λ.
func (r *Run) throughout(l limits) string {
	switch {
	case math.IsInf(r.Path.To, 1):
		return "however large λ grows"
	case r.Stop != nil:
		return "to the end of what was traced, where " + l.when(wholeBinder, r.Path.To)
	}
	return "to the end of the range, where " + l.when(wholeBinder, r.Path.To)
}

func (r *Run) sayWhoFails(s *sentences, lines standings, l limits) {
	m, all := r.Path.Model, len(r.Margins)
	first, others := r.firstOf(lines.fail, failsAt), len(lines.sound()) < all
	switch {
	case lines.sound() == nil:
	case first < 0 && all == 1:
		s.say("It holds its target %s.", r.throughout(l))
	case first < 0 && !others:
		s.say("Every line holds its target %s.", r.throughout(l))
	case first < 0:
		s.say("%s %s %s.", nameList(m, lines.hold), plural(len(lines.hold), "holds its target", "hold their targets"), r.throughout(l))
	case all == 1:
		s.say("It falls below %s when %s.", r.target(first), l.when(first, r.Margins[first].Adaptive))
	default:
		fails := "fails first"
		if lines.below != nil || lines.silent != nil {
			fails = "fails next"
		}
		target := r.target(first)
		if x := r.Margins[first]; x.Default && r.leastSNRMargin() >= 0 { // the opening has not said what stands in for a target
			target += fmt.Sprintf(", %.4g%% of its starting rate,", targetPercent(x))
		}
		s.say("%s %s: it falls below %s when %s.", r.quoted(first), fails, target, l.when(first, r.Margins[first].Adaptive))
		if lines.hold != nil {
			s.say("%d of the %d lines %s %s.", len(lines.hold), all, plural(len(lines.hold), "holds its target", "hold their targets"), r.throughout(l))
		} else if lines.synced == nil && math.IsInf(r.Path.To, 1) {
			s.say("No line holds its target at every λ.")
		} else if lines.synced == nil {
			s.say("No line holds its target all the way %s.", r.throughout(l))
		}
	}
}

// saySynced answers for the lines that start at their modems' rate and margin: where errors begin.
func (r *Run) saySynced(s *sentences, lines standings, l limits) {
	if lines.synced == nil {
		return
	}
	m, first := r.Path.Model, r.firstOf(lines.synced, errorsAt)
	already := slices.DeleteFunc(slices.Clone(lines.synced), func(i int) bool { return r.Margins[i].Errors != 0 })
	clean := slices.DeleteFunc(slices.Clone(lines.synced), func(i int) bool { return !math.IsNaN(r.Margins[i].Errors) })
	if len(r.Margins) == 1 {
		switch {
		case len(already) > 0:
			s.say("It has no margin left, so errors are to be expected already.")
		case first < 0:
			s.say("At that rate it makes no errors %s.", r.throughout(l))
		default:
			s.say("At that rate, errors begin when %s.", l.when(0, r.Margins[0].Errors))
		}
		if c := r.calibrated(0); c != nil {
			s.say("At the usual margin of %d dB it could carry about %.3g Mbit/s.", analysis.UsualMarginDB, c.AttainableMbps)
		}
		return
	}
	rank := "first"
	if len(already) > 0 {
		s.say("With no margin left, errors are to be expected already on %s.", nameList(m, already))
		rank = "next"
	}
	if first >= 0 {
		opening := "At those rates"
		if len(lines.synced) < len(r.Margins) {
			opening = "Among the lines at their modems' own rates"
		}
		s.say("%s, errors begin %s on %s, when %s.", opening, rank, r.quoted(first), l.when(first, r.Margins[first].Errors))
	}
	if len(clean) > 0 && (first < 0 || lines.sound() == nil) {
		s.say("%s %s no errors %s.", nameList(m, clean), plural(len(clean), "makes", "make"), r.throughout(l))
	}
}

func (r *Run) sayRecovery(s *sentences, lines standings, l limits) {
	i := r.firstOf(lines.below, func(x robust.Margin) float64 { return x.Recovered })
	if i >= 0 {
		s.say("%s rises to its target of %s when %s.", r.quoted(i), r.target(i), l.when(i, r.Margins[i].Recovered))
	} else if lines.sound() == nil && lines.synced == nil {
		s.say("%s below target %s.", plural(len(lines.below), "It stays", "They stay"), r.throughout(l))
	}
}

func (r *Run) sayBackward(s *sentences, lines standings, l limits) {
	i := r.firstOf(lines.sound(), func(x robust.Margin) float64 { return x.Backward })
	if i >= 0 {
		s.say("Toward negative λ, %s is the first to fall below its target of %s, when %s.", r.quoted(i), r.target(i), l.when(i, r.Margins[i].Backward))
	} else if r.Path.From < 0 && lines.sound() != nil {
		s.say("Toward negative λ, no line that starts above its target falls below it.")
	}
}
