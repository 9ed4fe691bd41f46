package walk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
)

const (
	// clearTol is the share of its size from which an updated value is surely not zero, and
	// tieTol the share up to which it surely counts as zero. A value in between ends a run.
	clearTol, tieTol = 100 * lcp.ZeroTol, lcp.ZeroTol / 4
	// updateShare is how much of the largest update counts toward the size of every slope.
	updateShare = 1e-2
	// mostZeros is how many pairs a run lets be zero at once, since each costs a solve.
	mostZeros = 64
	// A run is allowed twice as many transitions after each success, between these numbers.
	shortestRun, longestRun = 16, 512
	// longestRest is the most stretches that are walked one by one after a run has failed.
	longestRest = 64
	// farthest bounds a step, so that its products are finite.
	farthest = 1e100
)

// A Transition is a λ that a run has passed. The solution there has been checked, and belongs
// to the bases on both sides. So the solutions between two transitions are optimal too.
type Transition struct {
	Lambda, Slack float64
	// Value and First are the optimal value and its slope. Second is its second derivative ahead.
	Value, First, Second float64
	// Zeros are the pairs that belong to neither side here, but to one on each side. Of them, Flips change halves.
	Zeros, Flips []int
}

// pace is what a walk has learnt about its runs.
type pace struct{ length, rest, nextRest int }

// Run passes as many simple transitions as it can, and returns them with the stretch
// beyond the last. If there are none, the walk is where it was.
//
// At a simple transition the solution is continuous, and the pairs that reach zero
// can each be pivoted on alone. One rough solve for each then updates the values and
// their slopes. Anything else, and any doubt about a zero, ends the run. It is kept only
// if a fresh solve of its last basis confirms what it has updated.
//
// The check is called for each transition in turn, from another goroutine.
func (w *Walk) Run(s *Stretch, limit float64, check func(lambda float64) lcp.Check) ([]Transition, *Stretch) {
	if len(w.Problem.Q) == 0 { // the solution of a linear program jumps at every transition
		return nil, s
	}
	if w.pace.rest > 0 {
		w.pace.rest--
		return nil, s
	}
	length := max(shortestRun, w.pace.length)
	if r := w.newRun(s); r != nil {
		if ahead := r.pass(length, limit, check); ahead != nil {
			*w = *r.Walk
			w.pace = pace{length: min(longestRun, 2*len(r.passed))}
			return r.passed, ahead
		}
	}
	w.pace = pace{length: length / 4, rest: w.pace.nextRest, nextRest: min(longestRest, 2*w.pace.nextRest+1)}
	return nil, s
}

// A run works on its own copy of a walk.
type run struct {
	*Walk
	start       *State
	startSecond float64
	// The basic values and their slopes ahead, with the sizes that they had at the start.
	value, slope lcp.Vector
	// margin is the value below which a pair needs a closer look, or −∞ if it has no sign.
	margin []float64
	// held are the pairs that are zero throughout. A pivot on a pair that is coupled to them would move them.
	held    []int
	coupled []bool
	moving  []int       // the pairs whose q changes with λ
	columns [][]float64 // of the pairs that are zero at a transition
	near    []int
	// largestUpdate is the most that a pivot has added to any slope.
	largestUpdate float64
	passed        []Transition
}

// newRun returns nil if the stretch is too degenerate.
func (w *Walk) newRun(s *Stretch) *run {
	zeros := w.Signed(s.Zero)
	if len(zeros) > mostZeros {
		return nil
	}
	clone := func(v lcp.Vector) lcp.Vector {
		return lcp.Vector{Value: slices.Clone(v.Value), Size: slices.Clone(v.Size)}
	}
	n := len(w.Free)
	r := &run{Walk: w.Fork(w.Sign), start: s.Start, startSecond: s.Second, value: clone(s.Start.basic), slope: clone(s.slope), margin: make([]float64, n), held: zeros, coupled: make([]bool, n)}
	// M is monotone, so where the tableau's diagonal is zero, the row has the pattern of the column.
	for _, pair := range zeros {
		for j, x := range w.Column(pair).Value {
			r.coupled[j] = r.coupled[j] || x != 0
			if j == pair && x != 0 {
				return nil
			}
		}
	}
	for j, free := range w.Free {
		r.margin[j] = clearTol * r.value.Size[j]
		if free || s.Zero(j) {
			r.margin[j] = math.Inf(-1)
		}
		if free && !w.IsZ(j) {
			r.held = append(r.held, j)
		}
		if w.dq.Value[j] != 0 {
			r.moving = append(r.moving, j)
		}
	}
	return r
}

// pass makes the run. It returns the stretch beyond, or nil if the run is empty or must be dropped.
func (r *run) pass(length int, limit float64, check func(lambda float64) lcp.Check) *Stretch {
	audit, sound := newAudit(r.Form, r.direction, check), true
	for len(r.passed) < length && sound && !audit.failed.Load() {
		t, ok := r.next(limit)
		if !ok {
			break
		}
		rates, ok := r.exchange(t)
		if !ok {
			break
		}
		r.move(t)
		audit.submit(t.Lambda, r.Halves(), r.value.Value)
		sound = r.turn(t, rates) == nil
		if math.IsNaN(t.Second) {
			break
		}
	}
	slopes, residual := audit.finish()
	if len(r.passed) == 0 || !sound || audit.failed.Load() {
		return nil
	}
	r.Residual = max(r.Residual, residual)
	basis := slices.Clone(r.Halves())
	ahead, ray, err := r.Turn()
	if ray != nil || err != nil || !slices.Equal(basis, r.Halves()) || !r.confirmedBy(ahead) || !r.integrate(slopes, ahead) {
		return nil
	}
	return ahead
}

// integrate gives each transition its optimal value, from the slopes of the checked solutions.
// It reports whether those slopes follow the second derivatives, and lead to the value that a fresh solve has at the end.
func (r *run) integrate(slopes []lcp.Sum, fresh *Stretch) (ok bool) {
	last := Transition{Lambda: r.start.Lambda, Value: r.start.Value, First: r.start.First, Second: r.startSecond}
	size := math.Abs(last.Value)
	for n, slope := range slopes {
		t := &r.passed[n]
		step := t.Lambda - last.Lambda
		if !(math.Abs(slope.Value-last.First-step*last.Second) <= clearTol*(slope.Size+math.Abs(last.First))+r.start.Noise) {
			return false
		}
		// Between two transitions the slope is linear, so the trapezium rule is exact.
		rise := step * (last.First + slope.Value) / 2
		size += math.Abs(rise)
		t.First, t.Value = lcp.Tidy(slope.Value, slope.Size), lcp.Tidy(last.Value+rise, size)
		last = *t
	}
	r.passed[len(r.passed)-1].Second = fresh.Second
	return math.Abs(fresh.Start.Value-last.Value) <= clearTol*size
}

// size returns the size of a pair's basic value at λ.
func (r *run) size(pair int, lambda float64) float64 {
	return r.value.Size[pair] + math.Abs(lambda-r.start.Lambda)*r.slope.Size[pair]
}

// slopeSize returns the size of a pair's slope. A pivot's rounding may reach any slope, also one that had small terms.
func (r *run) slopeSize(pair int) float64 { return r.slope.Size[pair] + updateShare*r.largestUpdate }

// confirmedBy reports whether a fresh solve has the run's zeros, and its values to well within what it took for clear.
func (r *run) confirmedBy(fresh *Stretch) bool {
	for j, x := range r.value.Value {
		valueHolds := math.Abs(x-fresh.Start.basic.Raw[j]) <= clearTol/10*r.size(j, r.Lambda)
		slopeHolds := math.Abs(r.slope.Value[j]-fresh.slope.Raw[j]) <= clearTol*max(r.slopeSize(j), fresh.slope.Size[j])
		if !valueHolds || !slopeHolds || !r.Free[j] && fresh.Zero(j) != math.IsInf(r.margin[j], -1) {
			return false
		}
	}
	return true
}

// next finds the next transition and its zeros, if it is well before the limit and every other value there is clearly positive.
func (r *run) next(limit float64) (t *Transition, ok bool) {
	values, slopes, margins := r.value.Value, r.slope.Value[:len(r.value.Value)], r.margin[:len(r.value.Value)]
	step := min(farthest, r.Sign*(limit-r.Lambda))
	t, reach, near := &Transition{Slack: -1}, step, r.near[:0]
	for j, x := range values {
		if x+reach*slopes[j] >= margins[j] {
			continue
		}
		near = append(near, j)
		if rate := -slopes[j]; x < step*rate {
			step = x / rate
			t.Slack = slackShare * r.size(j, r.Lambda+r.Sign*step) / rate
			reach = step + clearTol*t.Slack/slackShare
		}
	}
	r.near, t.Lambda = near, r.Lambda+r.Sign*step
	if t.Slack < 0 || !(step > clearTol*(t.Slack+math.Abs(t.Lambda))) || reach >= r.Sign*(limit-r.Lambda) {
		return nil, false
	}
	for _, j := range near {
		x, size := values[j]+step*slopes[j], r.size(j, t.Lambda)+t.Slack*r.slope.Size[j]
		switch {
		case x > clearTol*size:
		case x <= tieTol*size && -slopes[j] > clearTol*r.slopeSize(j) && !r.coupled[j]:
			t.Zeros = append(t.Zeros, j)
		default:
			return nil, false
		}
	}
	return t, len(t.Zeros) > 0 && len(t.Zeros) <= mostZeros
}

// exchange finds the flips of a transition, and the slopes that its zeros have beyond it.
// It fails unless their tableau is clearly positive definite, which leaves no ray among them.
func (r *run) exchange(t *Transition) (*tableau, bool) {
	tab := newTableau(len(t.Zeros))
	for c, pair := range t.Zeros {
		if c == len(r.columns) {
			r.columns = append(r.columns, make([]float64, len(r.Free)))
		}
		r.RoughColumn(r.columns[c], pair)
		for i, j := range t.Zeros {
			tab.rows[i].entries[c] = r.columns[c][j]
		}
		row := &tab.rows[c]
		row.least = pivot.ClearPivot * pivot.Largest(r.columns[c])
		row.slope, row.slopeSize, row.valueSize = r.slope.Value[pair], r.slope.Size[pair], r.value.Size[pair]
	}
	return tab, tab.definite() && tab.solve()
}

// move takes the values to a transition.
func (r *run) move(t *Transition) {
	floats.AddScaled(r.value.Value, r.Sign*(t.Lambda-r.Lambda), r.slope.Value)
	r.Lambda, r.Slack = t.Lambda, t.Slack
	for _, j := range t.Zeros {
		r.value.Value[j] = 0
	}
}

// turn takes the basis and the slopes beyond a transition, and records it.
func (r *run) turn(t *Transition, tab *tableau) error {
	for c, pair := range t.Zeros {
		if !tab.rows[c].flipped {
			continue
		}
		floats.AddScaled(r.slope.Value, tab.rows[c].slope, r.columns[c])
		r.largestUpdate = max(r.largestUpdate, tab.rows[c].slope*tab.rows[c].least/pivot.ClearPivot)
		t.Flips = append(t.Flips, pair)
		if err := r.Pivot(pair, pair); err != nil {
			return err
		}
	}
	for c, pair := range t.Zeros {
		row := tab.rows[c]
		r.slope.Value[pair], r.slope.Size[pair], r.value.Size[pair], r.margin[pair] = row.slope, row.slopeSize, row.valueSize, clearTol*row.valueSize
	}
	for _, pair := range r.held {
		r.slope.Value[pair] = 0
	}
	t.Second = r.second()
	r.passed = append(r.passed, *t)
	return nil
}

// second returns the second derivative of the optimal value, Δc·x′ + Δb·y′, or NaN if it is not clearly nonzero.
func (r *run) second() float64 {
	sum, size := 0.0, 0.0
	for _, j := range r.moving {
		if !r.IsZ(j) {
			continue
		}
		change := r.dq.Value[j]
		if j >= r.Columns {
			change = -change
		}
		sum += change * r.slope.Value[j]
		size += math.Abs(change) * r.slopeSize(j)
	}
	if math.Abs(sum) <= clearTol*size {
		return math.NaN()
	}
	return r.Sign * r.Sense * sum / r.Gain
}
