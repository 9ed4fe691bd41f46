package walk

import (
	"math"

	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/num"
)

// timeTo returns how far λ can grow before the variable, whose value is e,
// passes a bound. Reaching it only at the horizon, to rounding, is no event.
func timeTo(s *basis.System, v int, e basis.Sized, horizon float64) float64 {
	gap, _ := s.Approach(v, e.Value, e.Slope > 0)
	if time := timeToClose(gap, e, horizon); time <= math.MaxFloat64 && !s.BudgetDetermined(v) {
		return time
	}
	return math.Inf(1)
}

// timeToClose returns the step in λ in which e closes a gap, or infinity if that is not sure to happen before the horizon.
func timeToClose(gap float64, e basis.Sized, horizon float64) float64 {
	rate := math.Abs(e.Slope)
	sure := rate - num.TieTol*e.SlopeSize
	switch {
	case sure <= 0 || sure*horizon <= gap+num.TieTol*e.Size:
		return math.Inf(1)
	case gap <= num.TieTol*e.Size:
		return 0
	}
	return gap / rate
}

// budgetTime returns how far λ can grow before the budget of a user with at
// most one basic tone needs another tone.
func budgetTime(s *basis.System, i int, horizon float64) float64 {
	if s.BasicTones(i) > 1 || s.Model().DeltaBudget[i] == 0 {
		return math.Inf(1)
	}
	e := s.Spare(i)
	gap := math.Inf(1)
	switch {
	case s.BasicTones(i) == 1:
		gap, _ = s.Approach(s.SoleBasic(i), e.Value, e.Slope > 0)
	case e.Slope < 0 && s.FixedTotal(i) > 0:
		gap = e.Value
	case e.Slope > 0 && s.OffTones(i) > 0:
		gap = 0
	}
	return timeToClose(gap, e, horizon)
}

// An event is the end of the current piece.
type event struct {
	step float64 // from the current λ
	v    int     // the variable that reaches a bound, or -1
	user int     // the user whose budget needs another tone, or -1
}

// next finds the end of the current piece. It leaves the values of the
// innermost list in t.values.
func (t *walker) next(horizon float64) event {
	s, w := t.s, t.watch
	limit := event{horizon, -1, -1}
	for i := range s.Users() {
		if time := budgetTime(s, i, horizon); time < limit.step {
			limit = event{time, -1, i}
		}
	}
	for from := w.innermost() + 1; ; {
		for l := from; l < len(w.lists); l++ {
			w.fill(l, limit.step, horizon)
		}
		e := limit
		vars := w.lists[len(w.lists)-1].vars
		t.values = s.Given(t.values, vars, s.Unknowns())
		w.times = w.times[:0]
		for n, v := range vars {
			time := timeTo(s, int(v), t.values[n], horizon)
			w.times = append(w.times, time)
			if time < e.step {
				e = event{time, int(v), -1}
			}
		}
		from = w.broken(e.step, nil)
		if from == 0 {
			w.events++
			return t.sharpest(e, limit.step)
		}
		w.retire(from, e.step)
	}
}

// sharpest returns the first event, or else a later one that lies within its rounding error and is known better.
//
// Between like lines on one tone, the F of one is a small multiple of the other's power. They
// reach zero together, but rounding can put F first by far more than the power's own error.
// At the sharper event both count as tied, whereas at the other the power does not.
func (t *walker) sharpest(first event, limit float64) event {
	if first.v < 0 || first.step == 0 {
		return first
	}
	// Half the tolerance, so that a variable which is passed over still counts as on its bound.
	doubt := func(e basis.Sized) float64 { return num.TieTol / 2 * e.Size / math.Abs(e.Slope) }
	vars := t.watch.lists[len(t.watch.lists)-1].vars
	best, latest := first, math.Inf(1)
	for n, v := range vars {
		if time := t.watch.times[n]; time < limit && time < latest && time+doubt(t.values[n]) < latest {
			best, latest = event{time, int(v), -1}, time+doubt(t.values[n])
		}
	}
	if best.step > first.step && t.watch.broken(best.step, nil) == 0 {
		return best
	}
	return first
}
