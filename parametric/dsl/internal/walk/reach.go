package walk

import (
	"math"
	"slices"

	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
)

// A variable's reach is the least width of a tube in which it can come to a bound. Watch lists are chosen by reach.

// measure writes each variable's reach in a tube, from start on. It evaluates as many at a time as fit in room.
func (w *watcher) measure(reach []float64, vars []int32, room, tube []basis.Sized, start float64) {
	for batch := range slices.Chunk(vars, len(room)) {
		w.s.Eval(room, batch, tube, start, watchTol)
		w.reaches(reach, batch, room)
		reach = reach[len(batch):]
	}
}

// reaches is measure for variables that have been evaluated in the tube.
func (w *watcher) reaches(reach []float64, vars []int32, values []basis.Sized) {
	states, masks := w.s.States(), w.s.Model().Mask
	reach, values = reach[:len(vars)], values[:len(vars)]
	for n, v := range vars {
		e := &values[n]
		slack, state := watchTol*e.Size, states[v]
		least := closing(side[state]*e.Value-slack, -side[state]*e.Slope, e.SlopeSize)
		if state == kkt.On && masks[v] <= math.MaxFloat64 {
			least = min(least, closing(masks[v]-e.Value-slack, e.Slope, e.SlopeSize))
		}
		reach[n] = least
	}
}

// side is the sign that a variable's value must keep, in each state.
var side = [...]float64{kkt.Off: 1, kkt.On: 1, kkt.Mask: -1}

// closing returns how soon a gap can close at a rate that may be greater by stray. A negative rate counts as none.
func closing(gap, rate, stray float64) float64 {
	if gap <= 0 {
		return 0
	}
	return gap / ((rate+math.Abs(rate))/2 + stray) // a branch on the sign could not be predicted
}

// dismissIdle puts the variables of users with no basic tone out of reach. Their budgets give their events.
func (w *watcher) dismissIdle(reach []float64, vars []int32) {
	s, some := w.s, false
	for i := range s.Users() {
		some = some || s.BasicTones(i) == 0
	}
	for n := 0; some && n < len(vars); n++ {
		if _, i := s.Split(int(vars[n])); s.BasicTones(i) == 0 {
			reach[n] = math.Inf(1)
		}
	}
}

// firstEvent returns the step to the first event among the variables, or the limit if that comes first.
// None comes before its variable's reach, so starting with the least reach rules out most of the others.
func (w *watcher) firstEvent(reach []float64, vars []int32, limit, horizon float64) float64 {
	try := func(n int) {
		v := int(vars[n])
		limit = min(limit, timeTo(w.s, v, w.s.Now(v), horizon))
	}
	nearest, least := -1, limit
	for n, r := range reach {
		if r < least {
			nearest, least = n, r
		}
	}
	if nearest < 0 {
		return limit
	}
	try(nearest)
	for n, r := range reach {
		if r < limit && n != nearest {
			try(n)
		}
	}
	return limit
}

// quantile estimates, from a sample, the want-th smallest of the positive, finite values.
func (w *watcher) quantile(values []float64, want int) float64 {
	stride := max(1, want/quantileSample)
	for stride > 1 && gcd(stride, w.s.Users()) > 1 {
		stride-- // or the sample would miss some users altogether
	}
	want = (want + stride - 1) / stride
	smallest := w.order[:0]
	for n := 0; n < len(values); n += stride {
		x := values[n]
		if x <= 0 || x > math.MaxFloat64 || len(smallest) == want && x >= smallest[want-1] {
			continue
		}
		if len(smallest) < want {
			smallest = append(smallest, x)
		}
		at := len(smallest) - 1
		for ; at > 0 && smallest[at-1] > x; at-- {
			smallest[at] = smallest[at-1]
		}
		smallest[at] = x
	}
	w.order = smallest
	if len(smallest) == 0 {
		return 0
	}
	return smallest[len(smallest)-1]
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
