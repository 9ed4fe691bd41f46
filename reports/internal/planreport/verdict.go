package planreport

import (
	"fmt"

	"dslsim/analysis/plan"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// underNoise says what the safe rates are for, in a clause that can follow "when".
func (r *Report) underNoise() string {
	return units.Gauge{Changes: r.Changes}.When(units.WholeBinder, r.Lambda)
}

func (r *Report) testsNoise() bool {
	return r.Lambda != 0 && (r.Changes.NoiseMoves || r.Changes.PowerMoves())
}

func (r *Report) total(direction string) (t tally) {
	for _, b := range r.Binders {
		t.add(tallyOf(b, direction))
	}
	return t
}

// count returns how many lines have a property in some direction.
func (r *Report) count(has func(plan.Line) bool) (n int) {
	for _, b := range r.Binders {
		n += countLines(b, "", has)
	}
	return n
}

// caveats says what the rates rest on.
func (r *Report) caveats() (s words.Sentences) {
	if r.count(func(l plan.Line) bool { return l.Status == plan.OK && !l.Calibrated }) > 0 {
		s = words.Any(r.Caveat)
	}
	if fitted := r.count(func(l plan.Line) bool { return l.Calibrated }); fitted > 0 {
		s.Say("The noise of %s is fitted to the modem's figures. It holds the crosstalk already, so neither vectoring nor the worst case changes those rates.", words.Count(fitted, "line"))
	}
	return s
}

func (r *Report) verdict() (s words.Sentences) {
	if r.Shards > 1 {
		s.Say("This is only shard %d/%d, with %d of the %d binders; join the shards with `dslsim merge`.", r.Shard, r.Shards, len(r.Binders), r.Size)
	}
	all := r.total("")
	if failed := len(r.Binders) - len(r.worst); failed > 0 {
		s.Say("INCOMPLETE: %d of %s failed, and %s left out of all that follows.", failed, words.Count(len(r.Binders), "binder"), words.Plural(failed, "is", "are"))
	}
	if r.worst == nil {
		return s
	}
	s.Say("%s in %s %s traced and checked.", words.Count(all.lines, "line"), words.Count(len(r.worst), "binder"), words.Plural(all.lines, "was", "were"))
	var totals []tally
	for _, direction := range r.Directions {
		totals = append(totals, r.total(direction))
		s.Say("%s", r.directionVerdict(direction, totals[len(totals)-1]))
	}
	if len(totals) > 1 && all.underNoise > 0 {
		s.Say("%s", r.whichFailsFirst(totals[0], totals[1]))
	}
	var names []string
	for _, n := range r.worst[:min(len(r.worst), 3)] {
		if t := r.tallies[n]; t.underNoise > 0 && len(r.worst) > 1 {
			names = append(names, fmt.Sprintf("%s (misses: %d now, %d under noise)", words.Quote(r.Binders[n].Name), t.now, t.underNoise))
		}
	}
	if names != nil {
		s.Say("The worst %s %s.", words.Plural(len(names), "binder is", "binders are"), words.And(names))
	}
	if down := r.count(func(l plan.Line) bool { return l.Status == plan.Down }); down > 0 {
		s.Say("%s down, and left out.", words.Plural(down, "1 port is", fmt.Sprint(down, " ports are")))
	}
	if spare := r.count(func(l plan.Line) bool { return l.SpareMargin }); spare > 0 {
		s.Say("The rates of %s without a sold rate keep the modem's own high margin in hand, so more could be sold; to see how much, add --set system.margin_db=6.", words.Count(spare, "line"))
	}
	if !r.testsNoise() {
		s.Say("Nothing in this scenario changes with λ, so the safe rates allow for no noise. Add a perturbation.")
	}
	return s
}

func (r *Report) directionVerdict(direction string, t tally) string {
	var text string
	switch {
	case t.sold == 0:
		text = "no line has a sold rate to test."
	case t.underNoise == 0:
		text = fmt.Sprintf("no line misses what was sold (%d have a sold rate), now or when %s.", t.sold, r.underNoise())
	default:
		text = fmt.Sprintf("of %s with a sold rate, %d %s it now, and %d in all when %s.", words.Count(t.sold, "line"), t.now, words.Plural(t.now, "misses", "miss"), t.underNoise, r.underNoise())
	}
	if rates := r.sorted(direction, safe); len(rates) > 0 {
		text += fmt.Sprintf(" Half of the lines can safely have about %s Mbit/s or more.", units.Rough(reachedBy(rates, 50)))
	}
	return words.Capital(direction) + ": " + text
}

func (r *Report) whichFailsFirst(down, up tally) string {
	switch {
	case down.now > up.now:
		return "The downstream fails first: more lines miss it from the start."
	case up.now > down.now:
		return "The upstream fails first: more lines miss it from the start."
	case down.underNoise > up.underNoise:
		return "The downstream fails first: more lines miss it under noise."
	case up.underNoise > down.underNoise:
		return "The upstream fails first: more lines miss it under noise."
	}
	return "Both directions fail on as many lines."
}
