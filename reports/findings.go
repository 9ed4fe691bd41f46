package reports

import (
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/parametric/robust"
)

// sentences collects findings.
type sentences []string

func (s *sentences) say(format string, args ...any) { *s = append(*s, fmt.Sprintf(format, args...)) }

// findings returns every sentence of the report, in the order in which it is read.
func (r *Run) findings() sentences {
	return slices.Concat(r.verdict(), r.advice(), r.furtherFindings(), r.solverDetails())
}

// furtherFindings returns what the verdict leaves out.
func (r *Run) furtherFindings() (s sentences) {
	if r.Margins == nil {
		return nil
	}
	m, lines, l := r.Path.Model, r.standings(), r.limits()
	if i := r.firstOf(lines.sound(), errorsAt); i >= 0 && r.Margins[i].Errors != r.Margins[i].Adaptive {
		who := "If the lines stay at their target rates, the first to make errors is " + r.quoted(i) + ","
		if len(r.Margins) == 1 {
			who = "If the line stays at its target rate, errors begin"
		} else if len(lines.sound()) < len(r.Margins) {
			who = "Of the lines with headroom, the first to make errors at its target rate is " + r.quoted(i) + ","
		}
		s.say("%s when %s.", who, l.when(i, r.Margins[i].Errors))
	}
	if i := r.firstOf(lines.fail, failsAt); i >= 0 {
		x := r.Margins[i]
		if math.IsNaN(x.Frozen) {
			s.say("If no line adapted its powers, %s would hold its target throughout.", r.quoted(i))
		} else if !r.budgetsMove() {
			s.say("If no line adapted its powers, %s would fail when %s.", r.quoted(i), l.when(i, x.Frozen))
		} else {
			s.say("If every line kept the powers it starts with, %s would fail when %s.", r.quoted(i), l.noiseWhen(x.Frozen))
		}
		if v := l.peaks[i].Tone*len(m.Users) + i; l.narrow(i) && m.Gain != nil {
			s.say("The worst-hit tone of %s is %s, where the noise is %.1f dBm/Hz when the line fails.", r.quoted(i), toneName(m, l.peaks[i].Tone),
				density(m, m.Received(v, m.Noise[v]+x.Adaptive*m.DeltaNoise[v])))
		}
	}
	if r.Path.To > 0 {
		if lines.sound() != nil {
			r.sayRecovery(&s, lines, l)
		}
		r.sayBackward(&s, lines, l)
	}
	if len(lines.synced) < len(r.Margins) {
		s = append(s, r.anyNoiseSentences()...)
	}
	return s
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

// solverDetails says what kind of problem this is, how its path runs, and how far to trust it.
func (r *Run) solverDetails() sentences {
	p, l := r.Path, r.limits()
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
		s.say("The allocation has %s (jumps.csv), the first when %s. At a jump the equilibrium being followed ends, and the lines re-converge from it to another.",
			count(len(p.Jumps), "jump"), l.when(wholeBinder, p.Jumps[0].Lambda))
	}
	if b := firstOff(r.Bands); b != nil {
		s.say("The first tone to switch off within the range is %s of %s, when %s.", toneName(p.Model, b.OffTone), r.quoted(b.User), l.when(b.User, b.FirstOff))
	}
	s.say("The path has %s for λ from %.6g to %.6g, on %s and %s. The equilibrium conditions hold to %s.",
		count(len(p.Transitions), "transition"), p.From, p.To, count(len(p.Model.Users), "line"), count(len(p.Model.Tones), "tone"), accuracy(r.residual()))
	return s
}

// firstOff returns the band in which a tone switches off first, or nil.
func firstOff(bands []robust.BandChange) (first *robust.BandChange) {
	for n, b := range bands {
		if b.FirstOff > 0 && (first == nil || b.FirstOff < first.FirstOff) {
			first = &bands[n]
		}
	}
	return first
}

// accuracy puts a relative residual in words.
func accuracy(residual float64) string {
	if residual <= 1e-12 {
		return "12 digits or better"
	}
	return fmt.Sprintf("a relative error of %.0e", residual)
}
