package walk

import (
	"math"
	"slices"

	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
)

// handOver serves a user whose budget has filled or emptied its last basic
// tone. Its water level jumps to the next tone, which nobody else notices.
func (t *walker) handOver(i int) error {
	s := t.s
	full, candidate, sign := kkt.Off, kkt.Mask, -1.0
	if s.Model().DeltaBudget[i] > 0 {
		full, candidate, sign = kkt.Mask, kkt.Off, 1
	}
	next := t.nextTone(i, candidate, sign)
	last := basis.Move{Variable: s.SoleBasic(i), To: full}
	switch {
	case s.BasicTones(i) == 0 && next < 0:
		return errTangled
	case s.BasicTones(i) == 0:
		return t.replace(basis.Move{Variable: next, To: kkt.On})
	case next < 0:
		return t.replace(last)
	}
	t.objective.First += s.Model().DeltaBudget[i] * s.Now(next).Value
	return t.swap(last, next)
}

// nextTone returns the variable in the candidate state that a user's level meets first
// as it moves in the direction of sign, or -1. It looks no further out than the watch lists require.
func (t *walker) nextTone(i int, candidate kkt.State, sign float64) int {
	s, w := t.s, t.watch
	next, least := -1, math.Inf(1)
	consider := func(v int) {
		if s.State(v) != candidate || s.Model().Mask[v] == 0 {
			return
		}
		f := sign * s.Now(v).Value
		if f < least || f == least && v < next {
			next, least = v, f
		}
	}
	t.push = slices.Grow(t.push[:0], len(s.Unknowns()))[:len(s.Unknowns())]
	clear(t.push)
	t.push[i] = sign
	for s.BasicTones(i) > 0 && w.innermost() > 0 { // a user without a basic tone is not watched
		for _, v := range w.lists[w.innermost()].vars {
			if _, user := s.Split(int(v)); user == i {
				consider(int(v))
			}
		}
		broken := w.broken(least, t.push)
		if broken == 0 {
			return next
		}
		w.invalidate(broken)
	}
	for v := i; v < s.Variables(); v += s.Users() {
		consider(v)
	}
	return next
}

// swap replaces a user's only basic variable by another, in place if it can.
// The basis between its two pivots lasts no time, so it need only be regular, not convex.
func (t *walker) swap(last basis.Move, next int) error {
	s, p := t.s, &t.pivot
	_, i := s.Split(next)
	s.Prepare(p, last.Variable)
	regular := s.InPlace(p, last.To)
	s.Prepare(p, next)
	if !regular || !s.InPlace(p, kkt.On) || p.Singular() {
		return t.replace(last, basis.Move{Variable: next, To: kkt.On})
	}
	shift := s.TieLevel(last.Variable, next)
	t.watch.rebase(i, shift)
	t.watch.leap(i, shift.Value+s.Elapsed()*shift.Slope)
	t.objective.Bend(2 * s.Model().DeltaBudget[i] * shift.Slope)
	if err := t.apply(kkt.On); err != nil {
		return err
	}
	s.Prepare(p, last.Variable)
	if p.Singular() {
		return t.replace(last)
	}
	slope := s.Now(last.Variable).Slope
	t.objective.Bend(slope * slope / p.Curvature())
	if err := t.apply(last.To); err != nil {
		return err
	}
	s.UntieLevel(last.Variable, shift)
	t.watch.admitVariable(last.Variable)
	return nil
}
