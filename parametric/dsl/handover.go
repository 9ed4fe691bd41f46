package dsl

import "math"

// handOver serves a user whose budget has filled or emptied its last basic
// tone. Its water level jumps to the next tone, which nobody else notices.
func (t *tracer) handOver(i int) error {
	s := t.s
	full, candidate, sign := Off, Mask, -1.0
	if s.m.DeltaBudget[i] > 0 {
		full, candidate, sign = Mask, Off, 1
	}
	next, least := -1, math.Inf(1)
	for v := i; v < len(s.state); v += s.users {
		if s.state[v] == candidate && s.m.Mask[v] > 0 {
			if f := sign * s.now(v).value; f < least {
				next, least = v, f
			}
		}
	}
	last := move{s.user[i].sole, full}
	switch {
	case s.user[i].basic == 0 && next < 0:
		return errTangled
	case s.user[i].basic == 0:
		return t.replace(move{next, On})
	case next < 0:
		return t.replace(last)
	}
	t.value.first += s.m.DeltaBudget[i] * s.now(next).value
	return t.swap(last, next)
}

// swap replaces a user's only basic variable by another, in place if it can.
//
// It first moves the user's datum by the F of the new variable, which makes the
// two tones look tied. Two ordinary pivots then follow, and the jump in the
// level, however large, never enters the other users' sums.
func (t *tracer) swap(last move, next int) error {
	s, p := t.s, &t.pivot
	k, i := s.split(next)
	lastTone, _ := s.split(last.v)
	s.prepare(p, last.v)
	regular := s.stable(lastTone, p.col[i])
	if s.prepare(p, next); !regular || !s.stable(k, p.col[i]) || !p.convex() || s.shield(next) > 0 {
		return t.replace(last, move{next, On})
	}
	f, u := s.now(next), &s.user[i]
	shift := affine{f.value - s.t*f.slope, f.slope}
	u.datum, u.datumSlope = u.datum.plus(shift.value), u.datumSlope+shift.slope
	for v := i; v < len(s.state); v += s.users {
		if v != last.v {
			s.constant[v].value -= shift.value
			s.constant[v].slope -= shift.slope
		}
	}
	// Adding the unknown to a large constant may have left a rounding error.
	left := s.now(next)
	s.constant[next].value -= left.value - s.t*left.slope
	s.constant[next].slope -= left.slope
	t.value.bend(2 * s.m.DeltaBudget[i] * shift.slope)
	if err := t.apply(On); err != nil {
		return err
	}
	if s.prepare(p, last.v); p.singular() {
		return t.replace(last)
	}
	slope := s.now(last.v).slope
	t.value.bend(slope * slope / p.total)
	if err := t.apply(last.to); err != nil {
		return err
	}
	s.constant[last.v].value -= shift.value
	s.constant[last.v].slope -= shift.slope
	for v := i; v < len(s.state); v += s.users {
		t.watch.admitVariable(v)
	}
	return nil
}
