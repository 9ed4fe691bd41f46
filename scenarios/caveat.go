package scenarios

import (
	"fmt"
	"slices"
)

// Caveat says in a sentence what the scenario assumes about crosstalk, which a reader of its rates must know.
// It is empty if all crosstalk is measured or given.
func (s *Scenario) Caveat() string {
	b := s.Binder
	switch {
	case b == nil || b.Gains != nil || !slices.ContainsFunc(b.Lines, hearsCrosstalk):
		return ""
	case len(b.Lines) == 1 || b.FEXT == 0:
		return "No crosstalk between the scenario's lines is assumed; a line among more neighbours does worse."
	case s.fextOffsetDB == 0:
		return "Crosstalk is the 1% worst case on every pair at once, so most real lines do far better; a typical pair has fext_offset_db = -16."
	case s.fextOffsetDB < 0:
		return fmt.Sprintf("Crosstalk is %g dB below the 1%% worst case on every pair, so an unlucky line does worse.", -s.fextOffsetDB)
	}
	return fmt.Sprintf("Crosstalk is %g dB above the 1%% worst case on every pair.", s.fextOffsetDB)
}
