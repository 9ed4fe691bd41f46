package walk

import (
	"errors"
	"math"

	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
	"dslsim/parametric/dsl/internal/record"
)

const (
	// clearTol is the distance from a bound beyond which a variable is clearly not on
	// it. It is twice the tolerance that gathers ties, so that none is lost between the tests.
	clearTol = 2 * num.TieTol
	// tieSweeps is how many passes may pivot every tied variable. Sweeps that end at all end in a few.
	tieSweeps = 12
	// Murty's rule makes one pivot a pass, and can take exponentially many. These generous
	// limits only end a cycle, after which the walk returns to its last checkpoint.
	murtyPasses       = 200
	murtyPassesPerTie = 50
	maxPasses         = 20_000
)

// gather sorts the innermost list, as next left it, into the variables that
// rest on a bound during the step and those that are on one after it.
func (t *walker) gather(e event) {
	s := t.s
	t.ties, t.resting = t.ties[:0], t.resting[:0]
	for n, v32 := range t.watch.lists[len(t.watch.lists)-1].vars {
		v, value := int(v32), t.values[n]
		if s.State(v) == kkt.On && !s.BudgetDetermined(v) {
			t.noteResting(v, value)
		}
		if v == e.v || t.reachesBound(v, value, e.step) {
			t.ties = append(t.ties, v)
		}
	}
	for i := range s.Users() {
		if s.BasicTones(i) == 1 {
			t.noteResting(s.SoleBasic(i), s.Spare(i))
		}
	}
}

// still reports whether a variable's slope is mere rounding.
func still(e basis.Sized) bool { return math.Abs(e.Slope) <= num.TieTol*e.SlopeSize }

// noteResting lists a basic variable, whose value is e, if it stands still on a bound.
func (t *walker) noteResting(v int, e basis.Sized) {
	switch slack := num.TieTol * e.Size; {
	case !still(e):
	case e.Value <= slack:
		t.resting = append(t.resting, record.Change{Variable: int32(v), To: record.RestingOff})
	case t.s.Model().Mask[v]-e.Value <= slack:
		t.resting = append(t.resting, record.Change{Variable: int32(v), To: record.RestingMask})
	}
}

// reachesBound reports whether a variable, whose value is e, is on a bound or beyond it after a step, to rounding.
func (t *walker) reachesBound(v int, e basis.Sized, step float64) bool {
	after, slack := e.Value+step*e.Slope, num.TieTol*(e.Size+step*e.SlopeSize)
	switch t.s.State(v) {
	case kkt.Off: // its floor has sunk to the water level
		return after <= slack
	case kkt.Mask: // the top of its power has risen to the water level
		return after >= -slack
	}
	return after <= slack || after >= t.s.Model().Mask[v]-slack
}

// leaves reports whether a variable, whose value is e, is on a bound and heads out, and the state that it then needs.
// One that its budget determines is left to the handover.
func (t *walker) leaves(v int, e basis.Sized) (to kkt.State, leaving bool) {
	gap, to := t.s.Approach(v, e.Value, e.Slope > 0)
	if still(e) || gap > clearTol*e.Size {
		return to, false
	}
	return to, !t.s.BudgetDetermined(v)
}

var errTangled = errors.New("the simultaneous transitions could not be untangled")

// resolve pivots the tied variables until none of them heads out of its bounds.
// Sweeping through them settles thousands of ties in a few passes. If that
// cycles, Murty's least-index rule takes over, which is finite in a convex model.
func (t *walker) resolve() error {
	s := t.s
	for pass := 0; pass < min(maxPasses, tieSweeps+murtyPasses+murtyPassesPerTie*len(t.ties)); pass++ {
		moved, fold := false, -1
		for _, v := range t.ties {
			e := s.Now(v)
			to, leaving := t.leaves(v, e)
			if !leaving {
				continue
			}
			s.Prepare(&t.pivot, v)
			if to == kkt.On && !t.pivot.Convex() {
				if fold < 0 {
					fold = v
				}
				continue
			}
			// φ'' loses this when a tone is freed, and regains it when one is fixed.
			bend := e.Slope * e.Slope / t.pivot.Curvature()
			if to == kkt.On {
				bend = -bend
			}
			t.objective.Bend(bend)
			if err := t.apply(to); err != nil {
				return err
			}
			moved = true
			if pass >= tieSweeps {
				break
			}
		}
		switch {
		case moved:
		case fold >= 0:
			return t.jump(fold)
		default:
			return nil
		}
	}
	return errTangled
}

// apply makes the prepared pivot and keeps the watch lists and the record in step.
func (t *walker) apply(to kkt.State) error {
	if t.pivot.Singular() {
		return basis.ErrSingular
	}
	v := t.pivot.Variable()
	if !t.s.InPlace(&t.pivot, to) {
		return t.replace(basis.Move{Variable: v, To: to})
	}
	t.rec.Touch(v)
	t.s.Apply(&t.pivot, to)
	k, _ := t.s.Split(v)
	t.watch.admit(k)
	return nil
}

// replace changes states of one user without a pivot.
func (t *walker) replace(moves ...basis.Move) error {
	s := t.s
	for _, m := range moves {
		t.rec.Touch(m.Variable)
	}
	_, i := s.Split(moves[0].Variable)
	before := s.WaterLevel(i)
	r, err := s.Replace(moves...)
	if err != nil || r.Rebuilt {
		t.watch.invalidate(1)
		t.stale = true
		return err
	}
	t.stale = t.stale || t.qp // only a checkpoint finds the objective's curvature again
	t.solved = append(t.solved[:0], s.Unknowns()...)
	t.watch.rebase(i, r.Shift)
	if len(moves) > 1 {
		t.watch.leap(i, s.WaterLevel(i).Value-before.Value)
	}
	t.watch.renew(r.Tones)
	return nil
}
