package runreport

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/parametric/robust"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// findings returns every sentence of the report, in the order in which it is read.
func (r *Report) findings() words.Sentences {
	return slices.Concat(r.verdict(), words.Any(r.Caveat), r.advice(), r.furtherFindings(), r.powerFindings(), r.solverDetails())
}

// furtherFindings returns what the verdict leaves out.
func (r *Report) furtherFindings() (s words.Sentences) {
	if r.Margins == nil {
		return nil
	}
	m := r.Path.Model
	if i := r.firstOf(r.lines.sound(), errorsAt); i >= 0 && r.Margins[i].Errors != r.Margins[i].Adaptive {
		who := "If the lines stay at their target rates, the first to make errors is " + r.quoted(i) + ","
		if len(r.Margins) == 1 {
			who = "If the line stays at its target rate, errors begin"
		} else if len(r.lines.sound()) < len(r.Margins) {
			who = "Of the lines with headroom, the first to make errors at its target rate is " + r.quoted(i) + ","
		}
		s.Say("%s when %s.", who, r.gauge.When(i, r.Margins[i].Errors))
	}
	if i := r.firstOf(r.lines.fail, failsAt); i >= 0 {
		x := r.Margins[i]
		if math.IsNaN(x.Frozen) {
			s.Say("If no line adapted its powers, %s would hold its target throughout.", r.quoted(i))
		} else if !r.gauge.PowerMoves() {
			s.Say("If no line adapted its powers, %s would fail when %s.", r.quoted(i), r.gauge.When(i, x.Frozen))
		} else {
			s.Say("If every line kept the powers it starts with, %s would fail when %s.", r.quoted(i), r.gauge.NoiseWhen(x.Frozen))
		}
		if v := r.gauge.Peaks[i].Tone*len(m.Users) + i; r.gauge.Narrow(i) && m.Gain != nil {
			s.Say("The worst-hit tone of %s is %s, where the noise is %.1f dBm/Hz when the line fails.", r.quoted(i), units.ToneName(m, r.gauge.Peaks[i].Tone),
				units.Down(units.Density(m, m.Received(v, m.Noise[v]+x.Adaptive*m.DeltaNoise[v])), 1))
		}
	}
	if r.Path.To > 0 {
		if r.lines.sound() != nil {
			r.sayRecovery(&s)
		}
		r.sayBackward(&s)
	}
	if len(r.lines.synced) < len(r.Margins) {
		s = append(s, r.anyNoiseSentences()...)
	}
	return s
}

// Kind says in a sentence whether a model is a QP or a game, and why.
func Kind(s channel.Structure) string {
	if s.QP {
		return "The model is a convex QP: " + s.Reason + "."
	}
	return "The model is a game, not a QP, so it has no φ(λ): " + s.Reason + "."
}

// solverDetails says what kind of problem this is, how its path runs, and how far to trust it.
func (r *Report) solverDetails() words.Sentences {
	p := r.Path
	s := words.Sentences{Kind(p.Structure)}
	switch u := r.Uniqueness; u.Verdict {
	case "proven":
		s.Say("The equilibrium is unique: %s.", u.Reason)
	case "no":
		s.Say("The equilibrium is not unique: %s (equilibria.csv). This path is the one that water-filling reaches from silence; modems with another history may follow another.", u.Reason)
	case "unknown":
		s.Say("The equilibrium may not be unique: %s.", u.Reason)
	}
	if len(p.Jumps) > 0 {
		s.Say("The allocation has %s (jumps.csv), the first when %s. At a jump the equilibrium being followed ends, and the lines re-converge from it to another.",
			words.Count(len(p.Jumps), "jump"), r.gauge.When(units.WholeBinder, p.Jumps[0].Lambda))
	}
	if b := firstOff(r.Bands); b != nil {
		s.Say("The first tone to switch off within the range is %s of %s, when %s.", units.ToneName(p.Model, b.OffTone), r.quoted(b.User), r.gauge.When(b.User, b.FirstOff))
	}
	s.Say("The path has %s for λ from %.6g to %.6g, on %s and %s. The equilibrium conditions hold to %s.",
		words.Count(len(p.Transitions), "transition"), p.From, p.To, words.Count(len(p.Model.Users), "line"), words.Count(len(p.Model.Tones), "tone"), words.Accuracy(r.residual()))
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
