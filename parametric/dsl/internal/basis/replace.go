package basis

import (
	"slices"

	"dslsim/parametric/dsl/internal/kkt"
)

// A Move takes a variable to a state.
type Move struct {
	Variable int
	To       kkt.State
}

// A Replacement says what [System.Replace] has changed.
type Replacement struct {
	// Rebuilt is set if the whole system was rebuilt, and so has a new origin. The other fields are then unset.
	Rebuilt bool
	// Shift is how far the user's reference level has moved.
	Shift Affine
	// Tones are those whose rows have changed, or whose extras have new numbers.
	Tones []int
}

// Replace makes moves of one user together, where pivots in place would not be safe. It factors their tones
// afresh and solves the reduced system again. A user with few basic tones can need thousands of replacements, so
// for those the origin stays, and most other tones are not read. Any other is rare, and rebuilds the system.
func (s *System) Replace(moves ...Move) (Replacement, error) {
	_, i := s.Split(moves[0].Variable)
	frequent := s.recurs(moves[0].Variable)
	var tones []int
	for _, m := range moves {
		s.setState(m.Variable, m.To)
		k, _ := s.Split(m.Variable)
		tones = append(tones, k)
	}
	for _, k := range tones {
		s.factor(k, s.scratch[0])
	}
	if !frequent || s.user[i].basic == 0 {
		return s.rebuildHere()
	}
	basic := s.appendBasic(nil, i)
	tones = s.renewIsolationOf(tones, basic)
	s.listExtras()
	if s.tooManyExtras() {
		return s.rebuildHere()
	}
	shift := s.rebase(i, basic)
	for _, k := range tones {
		s.renewConstants(k)
	}
	n := s.users + len(s.extras)
	return Replacement{Shift: shift, Tones: s.appendShiftedTones(tones)}, s.solve(s.equations(s.sumByBlocks(n), n))
}

// recurs reports whether a variable's user has few basic tones, or another such user is basic on its tone.
// A user with none is left out: it has no reference level, so its constants lack the digits that a shift would need.
func (s *System) recurs(v int) bool {
	k, i := s.Split(v)
	few := func(j uint16) bool { return s.user[j].basic <= fewTones }
	return s.user[i].basic > 0 && (few(uint16(i)) || slices.ContainsFunc(s.basic(k), few))
}

func (s *System) rebuildHere() (Replacement, error) {
	return Replacement{Rebuilt: true}, s.Rebuild(s.Here())
}

// rebase chooses the reference level of a user with the given basic variables again, and returns how far it moved.
func (s *System) rebase(i int, basic []int) Affine {
	u, t := &s.user[i], newTally()
	for _, v := range basic {
		noise := s.noiseAtOrigin(v)
		t.widen(noise, noise, v)
	}
	before := *u
	s.chooseReference(i, &t)
	shift := Affine{(u.reference.Hi - before.reference.Hi) + (u.reference.Lo - before.reference.Lo), u.referenceSlope - before.referenceSlope}
	if shift == (Affine{}) {
		return shift
	}
	s.lowerConstants(i, shift)
	for _, v := range basic {
		k, _ := s.Split(v)
		s.renewConstants(k)
	}
	return shift
}

func (s *System) renewConstants(k int) {
	s.constants(k, s.scratch[0])
	s.blocks.touch(k)
}
