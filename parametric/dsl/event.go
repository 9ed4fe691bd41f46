package dsl

import (
	"errors"
	"math"
)

// timeTo returns how far λ can grow before the variable, whose value is e,
// passes a bound. Reaching it only at the horizon, to rounding, is no event.
func (s *system) timeTo(v int, e sized, horizon float64) float64 {
	gap, _ := s.approach(v, e.value, e.slope > 0)
	if time := crossing(gap, e, horizon); time <= math.MaxFloat64 && !s.governed(v) {
		return time
	}
	return math.Inf(1)
}

func crossing(gap float64, e sized, horizon float64) float64 {
	rate := math.Abs(e.slope)
	sure := rate - tieTol*e.slopeSize
	switch {
	case sure <= 0 || sure*horizon <= gap+tieTol*e.size:
		return math.Inf(1)
	case gap <= tieTol*e.size:
		return 0
	}
	return gap / rate
}

// budgetTime returns how far λ can grow before the budget of a user with at
// most one basic tone needs another tone.
func (s *system) budgetTime(i int, horizon float64) float64 {
	u := &s.user[i]
	if u.basic > 1 || s.m.DeltaBudget[i] == 0 {
		return math.Inf(1)
	}
	e := s.spare(i)
	gap := math.Inf(1)
	switch {
	case u.basic == 1:
		gap, _ = s.approach(u.sole, e.value, e.slope > 0)
	case e.slope < 0 && u.fixed > 0:
		gap = e.value
	case e.slope > 0 && u.off > 0:
		gap = 0
	}
	return crossing(gap, e, horizon)
}

// An event is the end of the current piece.
type event struct {
	step float64 // from the current λ
	v    int     // the variable that reaches a bound, or -1
	user int     // the user whose budget needs another tone, or -1
}

// next finds the end of the current piece. It leaves the values of the
// innermost list in t.values.
func (t *tracer) next(horizon float64) event {
	s, w := t.s, t.watch
	limit := event{horizon, -1, -1}
	for i := range s.user {
		if time := s.budgetTime(i, horizon); time < limit.step {
			limit = event{time, -1, i}
		}
	}
	for from := w.innermost() + 1; ; {
		for l := from; l < len(w.lists); l++ {
			w.fill(l, limit.step, horizon)
		}
		e := limit
		t.values = t.values[:0]
		for _, v := range w.lists[len(w.lists)-1].vars {
			value := s.now(int(v))
			t.values = append(t.values, value)
			if time := s.timeTo(int(v), value, horizon); time < e.step {
				e = event{time, int(v), -1}
			}
		}
		if from = w.broken(e.step, nil); from == 0 {
			return e
		}
	}
}

// gather sorts the innermost list, as next left it, into the variables that
// rest on a bound during the step and those that are on one after it.
func (t *tracer) gather(e event) {
	s := t.s
	t.ties, t.resting = t.ties[:0], t.resting[:0]
	rest := func(v int, e sized) {
		if math.Abs(e.slope) > tieTol*e.slopeSize {
			return
		}
		if e.value <= tieTol*e.size {
			t.resting = append(t.resting, change{v: int32(v), to: restingOff})
		} else if s.m.Mask[v]-e.value <= tieTol*e.size {
			t.resting = append(t.resting, change{v: int32(v), to: restingMask})
		}
	}
	for n, v32 := range t.watch.lists[len(t.watch.lists)-1].vars {
		v, value := int(v32), t.values[n]
		if s.state[v] == On && !s.governed(v) {
			rest(v, value)
		}
		after, slack := value.value+e.step*value.slope, tieTol*(value.size+e.step*value.slopeSize)
		if v == e.v || math.Abs(after) <= slack || (after < 0) != (s.state[v] == Mask) || s.state[v] == On && after >= s.m.Mask[v]-slack {
			t.ties = append(t.ties, v)
		}
	}
	for i := range s.user {
		if u := &s.user[i]; u.basic == 1 {
			rest(u.sole, s.spare(i))
		}
	}
}

var errTangled = errors.New("the simultaneous transitions could not be untangled")

// resolve pivots the tied variables until none of them heads out of its bounds.
// Sweeping through them settles thousands of ties in a few passes. If that
// cycles, Murty's least-index rule takes over, which is finite in a convex model.
func (t *tracer) resolve() error {
	const sweeps = 12
	s := t.s
	for pass := 0; pass < sweeps+50*(len(t.ties)+4) && pass < 20_000; pass++ {
		moved, fold := false, -1
		for _, v := range t.ties {
			e := s.now(v)
			gap, to := s.approach(v, e.value, e.slope > 0)
			if math.Abs(e.slope) <= tieTol*e.slopeSize || gap > 2*tieTol*e.size || s.governed(v) {
				continue
			}
			s.prepare(&t.pivot, v)
			if to == On && !t.pivot.convex() {
				if fold < 0 {
					fold = v
				}
				continue
			}
			// φ'' loses this when a tone is freed, and regains it when one is fixed.
			bend := e.slope * e.slope / t.pivot.total
			if to == On {
				bend = -bend
			}
			t.value.bend(bend)
			if err := t.apply(to); err != nil {
				return err
			}
			if moved = true; pass >= sweeps {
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
func (t *tracer) apply(to State) error {
	if t.pivot.singular() {
		return errSingular
	}
	t.touch(t.pivot.v)
	inPlace, err := t.s.apply(&t.pivot, to)
	if !inPlace {
		t.rebuilt()
		return err
	}
	k, _ := t.s.split(t.pivot.v)
	t.watch.admit(k)
	return nil
}

// replace changes states without a pivot.
func (t *tracer) replace(moves ...move) error {
	for _, m := range moves {
		t.touch(m.v)
	}
	t.rebuilt()
	return t.s.replace(moves...)
}
