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
	rest := func(v int, e basis.Sized) {
		if math.Abs(e.Slope) > num.TieTol*e.SlopeSize {
			return
		}
		if e.Value <= num.TieTol*e.Size {
			t.resting = append(t.resting, record.Change{Variable: int32(v), To: record.RestingOff})
		} else if s.Model().Mask[v]-e.Value <= num.TieTol*e.Size {
			t.resting = append(t.resting, record.Change{Variable: int32(v), To: record.RestingMask})
		}
	}
	for n, v32 := range t.watch.lists[len(t.watch.lists)-1].vars {
		v, value := int(v32), t.values[n]
		if s.State(v) == kkt.On && !s.BudgetDetermined(v) {
			rest(v, value)
		}
		after, slack := value.Value+e.step*value.Slope, num.TieTol*(value.Size+e.step*value.SlopeSize)
		if v == e.v || math.Abs(after) <= slack || (after < 0) != (s.State(v) == kkt.Mask) || s.State(v) == kkt.On && after >= s.Model().Mask[v]-slack {
			t.ties = append(t.ties, v)
		}
	}
	for i := range s.Users() {
		if s.BasicTones(i) == 1 {
			rest(s.SoleBasic(i), s.Spare(i))
		}
	}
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
			gap, to := s.Approach(v, e.Value, e.Slope > 0)
			if math.Abs(e.Slope) <= num.TieTol*e.SlopeSize || gap > clearTol*e.Size || s.BudgetDetermined(v) {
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
		if !moved && fold >= 0 {
			return t.jump(fold)
		} else if !moved {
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
