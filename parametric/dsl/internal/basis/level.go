package basis

// TieLevel prepares a user to exchange its only basic variable, last, for next.
// It moves the user's reference level by the F of next, which makes the two tones
// look tied, and returns that move. Two ordinary pivots can then make the exchange,
// and the jump in the level, however large, never enters the other users' sums.
// UntieLevel must follow them.
func (s *System) TieLevel(last, next int) Affine {
	_, i := s.Split(next)
	f, u := s.Now(next), &s.user[i]
	shift := Affine{f.Value - s.t*f.Slope, f.Slope}
	u.reference, u.referenceSlope = u.reference.Plus(shift.Value), u.referenceSlope+shift.Slope
	kept := s.constant[last]
	s.lowerConstants(i, shift)
	s.constant[last] = kept
	// Adding the unknown to a large constant may have left a rounding error.
	left := s.Now(next)
	s.constant[next].Value -= left.Value - s.t*left.Slope
	s.constant[next].Slope -= left.Slope
	return shift
}

// UntieLevel applies the move that TieLevel returned to last, which has now left the basis.
func (s *System) UntieLevel(last int, shift Affine) {
	s.constant[last].Value -= shift.Value
	s.constant[last].Slope -= shift.Slope
}

// lowerConstants takes a move of a user's reference level out of the constants of all its variables.
// That is right only for those that are not basic.
func (s *System) lowerConstants(i int, shift Affine) {
	for v := i; v < len(s.constant); v += s.users {
		s.constant[v].Value -= shift.Value
		s.constant[v].Slope -= shift.Slope
	}
}
