package diffreport

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/analysis/diff"
	"dslsim/reports/internal/runreport"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

func (r *Report) verdict() (v words.Sentences) {
	stopped := r.anySide(func(s *side) bool { return s.Stop != nil })
	if stopped {
		v.Say("INCOMPLETE: a trace stopped early, so limits beyond that point are not known.")
	}
	if before, after := r.Directions[0][0], r.Directions[0][1]; before != after {
		v.Say("This sets the %s, before, against the %s, after.", before, after)
	}
	sameRates := len(r.where(func(l line) bool { return !l.comparable() || l.gain() != 0 })) == 0
	switch {
	case sameRates && r.Inputs == nil:
		v.Say("Nothing changed: the two sides have the same inputs and the same rates.")
	case sameRates && !stopped && r.sameLimits() && r.bands() == nil && r.sameFigures():
		v.Say("No line's rate, margin, limits or verdict changes.")
	default:
		v = slices.Concat(v, r.comersAndGoers(), r.captureSentences(), r.rateSentences(), r.crossings(stopped))
	}
	if !stopped {
		v = append(v, r.firstToFail())
	}
	return append(v, r.inputSentence()...)
}

// inputSentence names the first few keys that differ. Those of a lone capture say less than its figures and bands have.
func (r *Report) inputSentence() (v words.Sentences) {
	var keys []string
	for _, in := range r.Inputs {
		if in.Lines != nil && r.loneCapture() && (in.Content || strings.HasPrefix(in.Key, "modem.")) {
			continue
		}
		key := in.Key
		if len(in.Lines) == 1 && len(r.lines) > len(r.Runs) {
			key += " of " + words.Quote(in.Lines[0])
		} else if len(in.Lines) > 1 {
			key += " of " + words.Count(len(in.Lines), "line")
		}
		keys = append(keys, key)
	}
	if keys != nil {
		v.Say("The inputs differ in %s.", words.Few(distinct(keys)))
	}
	return v
}

// loneCapture reports whether there is one line, with a modem's figures on both sides.
func (r *Report) loneCapture() bool {
	return len(r.lines) == len(r.Runs) && !r.anySide(func(s *side) bool { return s.Capture == nil })
}

// sameLimits reports whether every line's margins and verdicts read the same on both sides.
func (r *Report) sameLimits() bool {
	all := func(s *side) string {
		return fmt.Sprint(units.SNRMargin(s.SNRMarginDB, 2), s.slowCell(), s.suddenCell(), s.impulses(), s.rates.Safe(s.Index, s.SafeMbps[s.Index]))
	}
	return !slices.ContainsFunc(r.lines, func(l line) bool { return all(l.sides[0]) != all(l.sides[1]) })
}

func (r *Report) sameFigures() bool {
	return !slices.ContainsFunc(r.lines, func(l line) bool {
		return slices.ContainsFunc(modemFigures, func(f modemFigure) bool { return math.Abs(f.of(l.Sides[1])-f.of(l.Sides[0])) > 0 })
	})
}

func named(lines []line) string {
	var names []string
	for _, l := range lines {
		names = append(names, l.quoted())
	}
	return words.Few(names)
}

func (r *Report) comersAndGoers() (v words.Sentences) {
	added := r.where(func(l line) bool { return l.Status() == "added" })
	if len(added) > len(r.Runs) {
		v.Say("Added: %s.", named(added))
		added = nil
	}
	for _, l := range added {
		s, against := l.sides[1], ""
		if target := s.rates.Text(s.Index, s.TargetMbps); s.verdict() == "below" {
			against = ", below its target of " + target
		} else if !s.Default {
			against = ", which meets its target of " + target
		}
		rate := s.rates.Text(s.Index, s.NominalMbps)
		if s.restsOnLength() {
			rate = "about " + units.Rough(s.NominalMbps) + " Mbit/s"
		}
		v.Say("The new line %s gets %s%s.", l.quoted(), rate, against)
	}
	if removed := r.where(func(l line) bool { return l.Status() == "removed" }); len(removed) > 0 {
		v.Say("Removed: %s.", named(removed))
	}
	return v
}

func (r *Report) rateSentences() (v words.Sentences) {
	kept := r.where(line.comparable)
	if len(kept) == 0 {
		return words.Any("No line is on both sides under one name and in one unit, so no rates are compared.")
	}
	for n, verb := range []string{"lose", "gain"} {
		moved := r.where(func(l line) bool { return l.gain()*float64(2*n-1) > 0 })
		if len(moved) == 0 {
			continue
		}
		l, name := moved[0], moved[0].quoted()
		if r.loneCapture() {
			name = "the" + cmp.Or(l.suffix, " line")
		}
		size := units.Significant(math.Abs(l.gain()), 3)
		if math.Abs(l.gain()) < 0.001 {
			size = "less than 0.001"
		}
		amount := fmt.Sprintf("%s %s, from %.2f to %.2f", size, l.sides[0].rates.Unit(), l.sides[0].rate(), l.sides[1].rate())
		if l.sides[0].restsOnLength() {
			amount = fmt.Sprintf("%s Mbit/s from about %s", size, units.Rough(l.sides[0].rate()))
		}
		share, noun := fmt.Sprintf("%d of the %d", len(moved), len(kept)), "lines"
		if len(moved) == len(kept) {
			share = words.Plural(len(kept)-1, "Both", fmt.Sprint("All ", len(kept)))
		}
		if len(r.Runs) > 1 {
			noun = "rates, down and up,"
		} else if len(kept) < len(r.lines) {
			noun = "other lines"
		}
		switch {
		case len(moved) > 1:
			v.Say("%s %s get %s. %s %ss most: %s.", share, noun, [2]string{"slower", "faster"}[n], words.Capital(name), verb, amount)
		case l.sides[0].Capture != nil:
			v.Say("In the model, %s %ss %s.", name, verb, amount)
		default:
			v.Say("%s %ss %s.", name, verb, amount)
		}
	}
	if v == nil && !r.loneCapture() {
		v.Say("The rate at the start stays as it was on %s.", words.Plural(len(kept), named(kept), "every line that is on both sides"))
	}
	deaf := r.where(func(l line) bool { return l.Status() == "both" && l.sides[1].holdsCrosstalk() })
	if len(deaf) > 0 && slices.ContainsFunc(r.lines, func(l line) bool { return l.Status() != "both" }) {
		v.Say("The noise of %s comes from the modem, so lines that join or leave do not reach it here, as they would in the cable. Its key add_crosstalk adds the crosstalk of all the other lines.", named(deaf))
	}
	return v
}

// crossings names the lines that cross their targets. A share of a line's own rate is no fixed target, nor are two modems' own rates.
func (r *Report) crossings(stopped bool) (v words.Sentences) {
	targeted := func(l line) bool {
		return l.Status() == "both" && !l.sides[0].Default && !l.sides[1].Default && !(l.sides[0].synced() && l.sides[1].synced())
	}
	reach := func(s *side) string { return s.gauge.When(s.Index, s.Scale.To) }
	sameTest := func(l line) bool { return l.Status() != "both" || reach(l.sides[0]) == reach(l.sides[1]) }
	say := func(text string, test func(l line, before, after string) bool) {
		if lines := r.where(func(l line) bool { return targeted(l) && test(l, l.sides[0].verdict(), l.sides[1].verdict()) }); len(lines) > 0 {
			v.Say("%s: %s.", text, named(lines))
		}
	}
	say("Now below target from the start", func(_ line, a, b string) bool { return a != "below" && b == "below" })
	say("No longer below target at the start", func(_ line, a, b string) bool { return a == "below" && b != "below" })
	if v == nil && slices.ContainsFunc(r.lines, targeted) {
		v.Say("No line that is on both sides crosses its target at the start.")
	}
	say("Held to the end of the range before, but now failing within it", func(l line, a, b string) bool { return a == "holds" && b == "fails" && sameTest(l) })
	say("Failed within the range before, but now holding to its end", func(l line, a, b string) bool { return a == "fails" && b == "holds" && sameTest(l) })
	if n := slices.IndexFunc(r.lines, func(l line) bool { return !sameTest(l) }); n >= 0 && !stopped {
		l := r.lines[n]
		v.Say("The two sides are not put to the same test, so their verdicts do not compare: for %s the range ended where %s, and now ends where %s.", l.quoted(), reach(l.sides[0]), reach(l.sides[1]))
	}
	if lines := r.where(func(l line) bool { return l.Status() == "both" && l.sides[0].impulses() != l.sides[1].impulses() }); len(lines) > 0 {
		v.Say("The result under impulses changes for %s.", named(lines))
	}
	return v
}

func (r *Report) firstToFail() string {
	if len(r.Runs) > 1 {
		return "Afterwards, " + words.Uncapital(runreport.Pair{runreport.New(r.Runs[0][1]), runreport.New(r.Runs[1][1])}.WhichFailsFirst())
	}
	var clauses [2]string
	for n, run := range r.Runs[0] {
		weakest := run.Ranking()[0]
		l := r.where(func(l line) bool { return l.sides[n] != nil && l.sides[n].Index == weakest })[0]
		name := l.quoted()
		if r.loneCapture() {
			name = "the line"
		}
		switch s := l.sides[n]; {
		case s.verdict() == "holds":
			clauses[n] = "no line gives way within the range"
		case s.verdict() == "silent":
			clauses[n] = name + " carries nothing"
		case s.verdict() == "below":
			clauses[n] = name + " is below its target from the start"
		case s.Standing(weakest) == analysis.Synced:
			clauses[n] = fmt.Sprintf("errors begin on %s when %s", name, s.gauge.When(weakest, s.slow()))
		case s.Default:
			clauses[n] = fmt.Sprintf("%s is below %.4g%% of its own starting rate when %s", name, 100*s.TargetMbps/s.NominalMbps, s.gauge.When(weakest, s.slow()))
		default:
			clauses[n] = fmt.Sprintf("%s %s when %s", name, words.Plural(len(run.Margins), "fails", "fails first,"), s.gauge.When(weakest, s.slow()))
		}
	}
	if clauses[0] == clauses[1] {
		return fmt.Sprintf("On both sides, %s.", clauses[0])
	}
	return fmt.Sprintf("Before, %s; after, %s.", clauses[0], clauses[1])
}

// captureSentences give the modem's own figures, and the largest change in each quantity of the captures.
func (r *Report) captureSentences() (v words.Sentences) {
	for _, l := range r.lines {
		var moves words.Sentences
		for _, f := range modemFigures[:3] {
			if a, b := f.of(l.Sides[0]), f.of(l.Sides[1]); a == b {
				moves.Say("%s stays at %.5g %s", f.name, a, f.unit)
			} else if !math.IsNaN(b - a) {
				moves.Say("%s goes from %.5g to %.5g %s", f.name, a, b, f.unit)
			}
		}
		if moves != nil && r.loneCapture() {
			v.Say("The modem's own%s %s.", l.suffix, words.And(moves))
		}
	}
	if r.loneCapture() && r.lines[0].Tables == nil {
		v.Say("The two sides share no table of noise, gain or SNR, so no bands are compared.")
	}
	if !slices.ContainsFunc(r.Inputs, func(in diff.Input) bool { return in.Content && in.Lines != nil }) {
		return v
	}
	var steady []string
	bands := r.bands()
	for _, quantity := range []string{"noise", "gain", "SNR"} {
		of := slices.DeleteFunc(slices.Clone(bands), func(b band) bool { return b.quantity != quantity })
		if len(of) > 0 {
			b, where := of[0], ""
			if len(r.lines) > 1 {
				where = " on " + b.line.quoted()
			}
			if len(of) > 1 {
				where += fmt.Sprintf(", and changes in %s", words.Count(len(of)-1, "other band"))
			}
			verb := "rises"
			if b.MeanDB < 0 {
				verb = "falls"
			}
			v.Say("The %s %s by %.1f dB at %s%s.", strings.Replace(quantity, "noise", "quiet-line noise", 1), verb, math.Abs(b.MeanDB), b.span(), where)
		} else if slices.ContainsFunc(r.lines, func(l line) bool { return l.has(quantity) }) {
			steady = append(steady, "the "+quantity)
		}
	}
	if steady != nil {
		v.Say("No band shows a clear change of 1 dB or more in %s.", words.And(steady))
	}
	if slices.ContainsFunc(bands, func(b band) bool { return len(b.line.Tables) == 1 && b.quantity == "SNR" }) {
		v.Say("The captures share only the SNR, so noise and gain cannot be told apart.")
	}
	return v
}

func (l line) has(quantity string) bool {
	return slices.ContainsFunc(l.Tables, func(t diff.Table) bool { return t.Quantity == quantity })
}
