package scenarios

import (
	"fmt"
	"slices"
	"strings"
)

// Caveat says what a reader of the scenario's rates must know: what it assumes about crosstalk, and how far real lines
// lie from a rate that rests on a length. It is empty if everything is measured or given.
func (s *Scenario) Caveat() string {
	text := strings.TrimSpace(s.modelCaveat() + " " + s.summaryCaveat())
	if s.borrowsTargets {
		text = strings.TrimSpace("The upstream is held to target_mbps, since no line has target_up_mbps. " + text)
	}
	return text
}

func (s *Scenario) summaryCaveat() string {
	const rough = " Limits under narrow or sudden noise are therefore rough."
	assumed := 0
	for _, m := range s.Measured {
		assumed += one(m.Summary && m.Calibrated)
	}
	switch {
	case assumed == 0:
		return ""
	case len(s.Binder.Lines) == 1:
		return "The shape of the noise is assumed, and only its level is fitted to the modem's rate and margin." + rough
	}
	return fmt.Sprintf("On %d of the %d lines the shape of the noise is assumed, and only its level is fitted to the modem's rate and margin.", assumed, len(s.Binder.Lines)) + rough
}

func (s *Scenario) modelCaveat() string {
	switch {
	case !s.RestsOnLengths():
		return s.crosstalkCaveat()
	case s.IsTypical():
		return s.crosstalkCaveat() + " A rate from a length alone is rough: real lines commonly lie 10 to 25% from it, and some over 50%."
	}
	return s.crosstalkCaveat() + ` Real lines commonly lie 40% or more from such a rate, and 10 to 25% from one under preset = "typical".`
}

func (s *Scenario) crosstalkCaveat() string {
	b := s.Binder
	switch {
	case b == nil || b.Gains != nil || !slices.ContainsFunc(b.Lines, hearsCrosstalk):
		return ""
	case s.IsTypical() && b.FEXT != 0 && !s.fextOffsetGiven:
		return fmt.Sprintf("Crosstalk is typical, %g dB below the worst case, with %d unlisted neighbours.", -s.fextOffsetDB, b.Neighbours.Count)
	case len(b.Lines)+b.Neighbours.Count == 1 || b.FEXT == 0:
		return "No crosstalk from neighbours is assumed."
	case s.fextOffsetDB == 0:
		return "Crosstalk is the 1% worst case on every pair at once; a typical pair has 16 dB less."
	case s.fextOffsetDB < 0:
		return fmt.Sprintf("Crosstalk is %g dB below the 1%% worst case on every pair.", -s.fextOffsetDB)
	}
	return fmt.Sprintf("Crosstalk is %g dB above the 1%% worst case on every pair.", s.fextOffsetDB)
}
