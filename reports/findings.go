package reports

import (
	"fmt"
	"math"
	"strings"

	"dslsim/channel"
	"dslsim/parametric/robust"
)

// at says where a λ lies for one user, in dB of noise if it has that meaning.
func at(m *channel.Model, user int, lambda float64) string {
	if db := m.NoiseDB(user, lambda); !math.IsNaN(db) {
		return fmt.Sprintf("%+.4g dB of noise (λ = %.4g)", db, lambda)
	}
	return fmt.Sprintf("λ = %.6g", lambda)
}

// toneName names a tone, with its frequency if it has one.
func toneName(m *channel.Model, k int) string {
	if m.SpacingHz == 0 {
		return fmt.Sprintf("tone %d", m.Tones[k])
	}
	return fmt.Sprintf("tone %d (%.3f MHz)", m.Tones[k], m.Frequency(k)/1e6)
}

func rate(m *channel.Model, mbps float64) string {
	unit, perBit := rateUnit(m)
	return fmt.Sprintf("%.4g %s", mbps/m.Mbps(1)*perBit, unit)
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func nameList(m *channel.Model, users []int) string {
	const most = 4
	var names []string
	for _, i := range users[:min(most, len(users))] {
		names = append(names, "“"+m.Users[i]+"”")
	}
	if len(users) > most {
		names = append(names, fmt.Sprintf("and %d more", len(users)-most))
	}
	return strings.Join(names, ", ")
}

// answers returns the answers to the robustness question, in sentences.
func (r *Run) answers() (sentences []string) {
	m := r.Path.Model
	say := func(format string, args ...any) { sentences = append(sentences, fmt.Sprintf(format, args...)) }
	if r.Stop != nil {
		say("INCOMPLETE: %v. Everything here is about the part that was traced.", r.Stop)
	}
	var below, failing []int
	first := -1
	for i, g := range r.Margins {
		if g.Adaptive == 0 {
			below = append(below, i)
		} else if g.Adaptive > 0 {
			if failing = append(failing, i); first < 0 || g.Adaptive < r.Margins[first].Adaptive*(1-1e-9) {
				first = i
			}
		}
	}
	if len(below) > 0 {
		say("Below target from the start: %s.", nameList(m, below))
	}
	if first >= 0 {
		g, frozen := r.Margins[first], "it would hold throughout"
		if !math.IsNaN(g.Frozen) {
			frozen = "it would fail at " + at(m, first, g.Frozen)
		}
		say("“%s” fails first: it falls below %s at %s. If all lines kept their nominal powers, %s.", m.Users[first], rate(m, g.TargetMbps), at(m, first, g.Adaptive), frozen)
	}
	reach := fmt.Sprintf("up to λ = %.6g", max(0, r.Path.To))
	if math.IsInf(r.Path.To, 1) {
		reach = "however large λ grows"
	}
	if held := len(r.Margins) - len(below) - len(failing); held > 0 && held == len(r.Margins) {
		say("Every line holds its target %s.", reach)
	} else if r.Margins != nil {
		say("Lines that hold their target %s: %d of %d.", reach, held, len(r.Margins))
	}
	if sentence := r.remedySentence(); sentence != "" {
		say("%s", sentence)
	}
	if from, to := r.invariancy(); from < to {
		say("No tone changes state for λ from %.6g to %.6g.", from, to)
	} else if from == to && r.Path.From < r.Path.To {
		say("λ = 0 is itself a transition point.")
	}
	var weakest *robust.BandChange
	for n, b := range r.Bands {
		if b.FirstOff > 0 && (weakest == nil || b.FirstOff < weakest.FirstOff) {
			weakest = &r.Bands[n]
		}
	}
	if weakest != nil {
		say("The first tone to switch off is %s of “%s”, at %s.", toneName(m, weakest.OffTone), m.Users[weakest.User], at(m, weakest.User, weakest.FirstOff))
	}
	return sentences
}

func (r *Run) remedySentence() string {
	m := r.Path.Model
	var restored []int
	limited, needed := map[robust.Outcome][]int{}, 0.0
	for i, x := range r.Remedies {
		if fix := x.Together; fix.Outcome == robust.Restored {
			restored, needed = append(restored, i), max(needed, fix.ExtraDB)
		} else if fix.Outcome != robust.Met {
			limited[fix.Outcome] = append(limited[fix.Outcome], i)
		}
	}
	var parts []string
	if restored != nil {
		parts = append(parts, fmt.Sprintf("at most %.2f dB more power on all lines restores %s", needed, nameList(m, restored)))
	}
	for _, outcome := range []robust.Outcome{robust.MaskLimited, robust.CapLimited, robust.CrosstalkLimited, robust.NoiseLimited} {
		if users := limited[outcome]; users != nil {
			parts = append(parts, fmt.Sprintf("no power step on all lines, up to %d dB, restores %s (%s)", robust.MaxExtraDB, nameList(m, users), outcome))
		}
	}
	if users := limited[robust.Untraceable]; users != nil {
		parts = append(parts, fmt.Sprintf("whether more power on all lines restores %s is unknown, since that path could not be traced", nameList(m, users)))
	}
	if parts == nil {
		return ""
	}
	where := fmt.Sprintf("the noise of λ = %.6g", r.RemedyLambda)
	if m.CommonNoiseRise() != 0 {
		where = at(m, 0, r.RemedyLambda)
	}
	return fmt.Sprintf("At %s, %s.", where, strings.Join(parts, "; "))
}

// Kind says in a sentence whether a model is a QP or a game, and why.
func Kind(s channel.Structure) string {
	if s.QP {
		return "The model is a convex QP: " + s.Reason + "."
	}
	return "The model is a game, not a QP, so it has no φ(λ): " + s.Reason + "."
}

// character returns what kind of problem this is and how far to trust the path, in sentences.
func (r *Run) character() []string {
	p := r.Path
	sentences := []string{Kind(p.Structure)}
	switch u := r.Uniqueness; u.Verdict {
	case "proven":
		sentences = append(sentences, "The equilibrium is unique: "+u.Reason+".")
	case "no":
		sentences = append(sentences, "The equilibrium is not unique: "+u.Reason+" (equilibria.csv). This path is the one that water-filling reaches from silence; modems with another history may follow another.")
	case "unknown":
		sentences = append(sentences, "The equilibrium may not be unique: "+u.Reason+".")
	}
	if len(p.Jumps) > 0 {
		sentences = append(sentences, fmt.Sprintf("The allocation has %s, the first at λ = %.6g (jumps.csv). At a jump the equilibrium being followed ends, and the lines re-converge from it to another.",
			count(len(p.Jumps), "jump"), p.Jumps[0].Lambda))
	}
	return append(sentences, fmt.Sprintf("%s for λ from %.6g to %.6g, on %s and %s. The equilibrium conditions hold to %.0e.",
		count(len(p.Transitions), "transition"), p.From, p.To, count(len(p.Model.Users), "line"), count(len(p.Model.Tones), "tone"), r.residual()))
}
