package reports

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/parametric/robust"
)

// sentences collects findings.
type sentences []string

func (s *sentences) say(format string, args ...any) { *s = append(*s, fmt.Sprintf(format, args...)) }

// answers returns the answers to the robustness question.
func (r *Run) answers() (s sentences) {
	m, g := r.Path.Model, newGauge(r.Path.Model)
	if r.Stop != nil {
		s.say("INCOMPLETE: %v. Everything here is about the part that was traced.", r.Stop)
	}
	if len(r.Margins) == 1 && r.atItsOwnMargin(0) {
		r.sayCalibrated(&s, g)
		return s
	}
	if r.Margins != nil {
		r.sayWhoFails(&s, g)
		r.sayErrors(&s, g)
		r.sayDominances(&s)
	}
	r.sayRemedies(&s)
	if from, to := r.invariancy(); from < to {
		s.say("No tone changes state for λ from %.6g to %.6g.", from, to)
	} else if from == to && r.Path.From < r.Path.To {
		s.say("λ = 0 is itself a transition point.")
	}
	var weakest *robust.BandChange
	for n, b := range r.Bands {
		if b.FirstOff > 0 && (weakest == nil || b.FirstOff < weakest.FirstOff) {
			weakest = &r.Bands[n]
		}
	}
	if within := ""; weakest != nil {
		if r.Path.From > 0 {
			within = " within the range"
		}
		s.say("The first tone to switch off%s is %s of “%s”, at %s.", within, toneName(m, weakest.OffTone), m.Users[weakest.User], g.at(weakest.User, weakest.FirstOff))
	}
	return s
}

// nearest returns the line whose λ is nearest to 0 without being 0, or -1.
func (r *Run) nearest(lambda func(robust.Margin) float64) int {
	first, least := -1, math.Inf(1)
	for i, g := range r.Margins {
		if x := math.Abs(lambda(g)); x > 0 && x < least*(1-1e-9) {
			first, least = i, x
		}
	}
	return first
}

func (r *Run) sayWhoFails(s *sentences, g gauge) {
	m, held, fails := r.Path.Model, 0, "fails first"
	var below, silent []int
	for i, x := range r.Margins {
		if carriesNothing(x) {
			silent = append(silent, i)
		} else if x.Adaptive == 0 {
			below = append(below, i)
		} else if math.IsNaN(x.Adaptive) {
			held++
		}
	}
	if len(silent) > 0 {
		s.say("Carrying nothing from the start: %s.", nameList(m, silent))
	}
	if len(below) > 0 {
		s.say("Below target from the start: %s.", nameList(m, below))
		fails = "is the first of the others to fail"
	}
	if i := r.nearest(func(x robust.Margin) float64 { return x.Recovered }); i >= 0 {
		s.say("“%s” rises to its target of %s at λ = %.6g.", m.Users[i], rates{m}.text(i, r.Margins[i].TargetMbps), r.Margins[i].Recovered)
	}
	if i := r.nearest(func(x robust.Margin) float64 { return x.Adaptive }); i >= 0 {
		x, frozen := r.Margins[i], "it would hold throughout"
		if !math.IsNaN(x.Frozen) {
			frozen = "it would fail at " + g.at(i, x.Frozen)
		}
		s.say("“%s” %s: it falls below %s at %s. If all lines kept their nominal powers, %s.", m.Users[i], fails, rates{m}.text(i, x.TargetMbps), g.at(i, x.Adaptive), frozen)
		if v := g.peaks[i].Tone*len(m.Users) + i; g.narrow(i) && m.Gain != nil {
			s.say("Its worst-hit tone is %s, where the noise is then %.1f dBm/Hz.", toneName(m, g.peaks[i].Tone), density(m, m.Received(v, m.Noise[v]+x.Adaptive*m.DeltaNoise[v])))
		}
	}
	reach := fmt.Sprintf("from λ = 0 to %.6g", r.Path.To)
	if math.IsInf(r.Path.To, 1) {
		reach = "at every λ ≥ 0"
	}
	if !r.budgetsMove() && !slices.ContainsFunc(m.DeltaNoise, nonzero) {
		s.say("Nothing in this scenario changes with λ, so no margin is tested. Add a perturbation.")
	} else if r.Path.To > 0 && held == len(r.Margins) {
		s.say("Every line holds its target %s.", reach)
	} else if r.Path.To > 0 {
		s.say("Lines that hold their target %s: %d of %d.", reach, held, len(r.Margins))
	}
	if i := r.nearest(func(x robust.Margin) float64 { return x.Backward }); i >= 0 {
		s.say("Toward negative λ, “%s” %s: it falls below %s at %s.", m.Users[i], fails, rates{m}.text(i, r.Margins[i].TargetMbps), g.at(i, r.Margins[i].Backward))
	} else if r.Path.From < 0 && len(below) < len(r.Margins) {
		s.say("Toward negative λ, no line falls below its target.")
	}
}

// sayCalibrated answers the owner of a single line that starts at its modem's rate and margin.
func (r *Run) sayCalibrated(s *sentences, g gauge) {
	c, x := r.calibrated(0), r.Margins[0]
	s.say("The modem runs at %g Mbit/s with an SNR margin of %.1f dB.", c.Figures.NetMbps, c.Figures.MarginDB)
	if math.IsNaN(x.Errors) {
		s.say("At that rate it makes no errors up to %s.", g.at(0, r.Path.To))
	} else {
		s.say("At that rate, errors begin at %s.", g.at(0, x.Errors))
	}
	s.say("At the usual margin of %d dB it could carry about %.3g Mbit/s.", analysis.UsualMarginDB, c.AttainableMbps)
}

func (r *Run) sayErrors(s *sentences, g gauge) {
	m, least := r.Path.Model, -1
	for i, x := range r.Margins {
		if !x.Default && !math.IsInf(x.SNRMarginDB, 0) && (least < 0 && !math.IsNaN(x.SNRMarginDB) || least >= 0 && x.SNRMarginDB < r.Margins[least].SNRMarginDB-equalDB) {
			least = i
		}
	}
	if least >= 0 {
		s.say("The least SNR margin is %.1f dB, on “%s”.", r.Margins[least].SNRMarginDB, m.Users[least])
	}
	if i := r.nearest(func(x robust.Margin) float64 { return x.Errors }); i >= 0 && r.Margins[i].Errors != r.Margins[i].Adaptive {
		s.say("At its target rate, “%s” is the first whose SNR margin falls to 0 dB: errors begin at %s.", m.Users[i], g.at(i, r.Margins[i].Errors))
	}
}

// equalDB is the difference within which two margins count as equal, so that the first line is named.
const equalDB = 1e-4

func (r *Run) sayDominances(s *sentences) {
	m := r.Path.Model
	var victims, atCap, aboveTarget []int
	least := 1.0
	for _, d := range r.Dominances {
		victims, atCap, aboveTarget = append(victims, d.Victim), append(atCap, d.AtCap...), append(aboveTarget, d.AboveTarget...)
		least = min(least, d.Share)
	}
	var causes sentences
	if atCap != nil {
		causes.say("%s (at the bit cap)", nameList(m, slices.Compact(slices.Sorted(slices.Values(atCap)))))
	}
	if aboveTarget != nil {
		causes.say("%s (far above target)", nameList(m, slices.Compact(slices.Sorted(slices.Values(aboveTarget)))))
	}
	if causes != nil {
		s.say("Crosstalk from %s dominates the noise of %s: lines with power to spare cause at least %.0f%% of it. Deployed modems cut such power back; set max_margin_db to model that.",
			strings.Join(causes, " and "), nameList(m, victims), math.Floor(100*least))
	}
}

func (r *Run) sayRemedies(s *sentences) {
	m := r.Path.Model
	users, needed := map[robust.Outcome][]int{}, 0.0
	for i, x := range r.Remedies {
		if users[x.Together.Outcome] = append(users[x.Together.Outcome], i); x.Together.Outcome == robust.Restored {
			needed = max(needed, x.Together.ExtraDB)
		}
	}
	var parts sentences
	if restored := users[robust.Restored]; len(restored) == 1 {
		parts.say("%.2f dB more power on all lines restores %s", needed, nameList(m, restored))
	} else if restored != nil {
		parts.say("more power on all lines restores %s, the last of them at %.2f dB", nameList(m, restored), needed)
	}
	var limited sentences
	for _, outcome := range []robust.Outcome{robust.MaskLimited, robust.CapLimited, robust.CrosstalkLimited, robust.NoiseLimited} {
		if users[outcome] != nil {
			limited.say("%s (%s)", nameList(m, users[outcome]), outcome)
		}
	}
	if limited != nil {
		parts.say("no power step on all lines, up to %d dB, restores %s", robust.MaxExtraDB, strings.Join(limited, " or "))
	}
	if users[robust.Untraceable] != nil {
		parts.say("whether more power on all lines restores %s is unknown, since that path could not be traced", nameList(m, users[robust.Untraceable]))
	}
	if parts == nil {
		return
	}
	where := fmt.Sprintf("the noise of λ = %.6g", r.RemedyLambda)
	if db := r.commonDB(r.RemedyLambda); !math.IsNaN(db) {
		where = fmt.Sprintf("%+.4g dB of noise (λ = %.4g)", db, r.RemedyLambda)
	}
	if r.budgetsMove() {
		where += ", starting from the nominal budgets"
	}
	s.say("At %s, %s.", where, strings.Join(parts, "; "))
}

func carriesNothing(g robust.Margin) bool { return g.Default && g.TargetMbps == 0 }

func nonzero(x float64) bool { return x != 0 }

func (r *Run) budgetsMove() bool { return slices.ContainsFunc(r.Path.Model.DeltaBudget, nonzero) }

// Kind says in a sentence whether a model is a QP or a game, and why.
func Kind(s channel.Structure) string {
	if s.QP {
		return "The model is a convex QP: " + s.Reason + "."
	}
	return "The model is a game, not a QP, so it has no φ(λ): " + s.Reason + "."
}

// character returns what kind of problem this is and how far to trust the path, in sentences.
func (r *Run) character() sentences {
	p := r.Path
	s := sentences{Kind(p.Structure)}
	switch u := r.Uniqueness; u.Verdict {
	case "proven":
		s.say("The equilibrium is unique: %s.", u.Reason)
	case "no":
		s.say("The equilibrium is not unique: %s (equilibria.csv). This path is the one that water-filling reaches from silence; modems with another history may follow another.", u.Reason)
	case "unknown":
		s.say("The equilibrium may not be unique: %s.", u.Reason)
	}
	if len(p.Jumps) > 0 {
		s.say("The allocation has %s, the first at λ = %.6g (jumps.csv). At a jump the equilibrium being followed ends, and the lines re-converge from it to another.",
			count(len(p.Jumps), "jump"), p.Jumps[0].Lambda)
	}
	s.say("%s for λ from %.6g to %.6g, on %s and %s. The equilibrium conditions hold to %.0e.",
		count(len(p.Transitions), "transition"), p.From, p.To, count(len(p.Model.Users), "line"), count(len(p.Model.Tones), "tone"), r.residual())
	return s
}
