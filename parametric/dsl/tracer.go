package dsl

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// A tracer follows the path toward larger λ. The other direction is traced on the reversed model.
type tracer struct {
	ctx      context.Context
	progress func(lambda float64)
	s        *system
	watch    *watcher
	rec      *record
	to       float64
	qp       bool
	value    objective
	residual float64 // the worst at any checkpoint
	mayHop   bool

	// A checkpoint is due after interval events, or at once if stale.
	events, interval int
	stale            bool
	good             snapshot
	spare            [2]*Solution // the first is free, the second may be good.solution
	failed           float64      // the checkpoint that was last returned to,
	failures         int          // and how often
	hopped, hopSize  float64      // where the last hop ended, and its relative size

	pivot   pivot
	values  []sized
	ties    []int
	resting []change
	line    []sized
	push    []float64
}

// A snapshot is the last checkpoint that passed.
type snapshot struct {
	at       wide
	state    []State
	x        []sized
	rec      record
	solution *Solution
}

// newTracer starts at the system's equilibrium.
func newTracer(ctx context.Context, s *system, to float64, qp bool) *tracer {
	t := &tracer{ctx: ctx, s: s, watch: newWatcher(s), rec: newRecord(s.state, s.lambda()), to: to, qp: qp, mayHop: true}
	t.interval = t.maxInterval()
	t.spare = [2]*Solution{newSolution(s.m), newSolution(s.m)}
	return t
}

func (t *tracer) maxInterval() int { return max(32, len(t.s.state)/10) }

// run traces to t.to. Start is the checked solution of the system as it stands,
// or nil. After an error the record holds the part that was verified.
func (t *tracer) run(start *Solution) error {
	if start != nil {
		t.accept(start)
	} else if err := t.checkpoint(); err != nil {
		return err
	}
	for idle := 0; ; {
		before := t.s.here()
		done, err := t.step()
		if idle++; t.s.here() != before {
			idle = 0
		}
		if err == nil && idle > 100+8*t.s.users {
			err = errTangled
		}
		if err != nil {
			if idle = 0; t.ctx.Err() != nil {
				return t.ctx.Err()
			}
			if err = t.recover(err); err != nil {
				t.rec.restore(&t.good.rec)
				return err
			}
		} else if done {
			t.rec.end = t.to
			return nil
		}
	}
}

// step traces one piece and the transitions at its end.
func (t *tracer) step() (done bool, err error) {
	s := t.s
	horizon := max(0, (t.to-s.origin.hi)-s.origin.lo-s.t)
	e := t.next(horizon)
	if t.events > 0 && t.coarse(e.step) {
		return false, t.checkpoint()
	}
	// Where the event is the small difference of large terms, stop short and look again from nearby.
	short := e.v >= 0 && t.distant(e)
	if short {
		e = event{e.step * (1 - 1e-9), -1, -1}
	}
	t.gather(e)
	if done = e.v < 0 && e.user < 0 && !short; done {
		t.rec.commit(s, t.to, true, t.value, t.resting)
		return true, t.finish()
	}
	t.rec.commit(s, min(t.to, s.lambda()+e.step), false, t.value, t.resting)
	s.advance(e.step)
	t.value.advance(e.step)
	if short || t.interval == 1 && e.step > 0 {
		return false, t.checkpoint()
	}
	t.events++
	if e.user >= 0 {
		err = t.handOver(e.user)
	} else {
		err = t.resolve()
	}
	if err == nil && (t.stale || t.events >= t.interval) {
		err = t.checkpoint()
	}
	return false, err
}

// finish checks the last piece at its end, or else just before it: transitions
// within mergeTol of the end are not traced, and can matter there.
func (t *tracer) finish() error {
	here := t.s.here()
	if math.IsInf(t.to, 1) {
		return t.rebuildAndCheck(here)
	}
	if t.rebuildAndCheck(wide{t.to, 0}) == nil {
		return nil
	}
	if before := t.to - mergeTol*math.Abs(t.to); before > here.hi {
		here = wide{before, 0}
	}
	return t.rebuildAndCheck(here)
}

// growthLimit is how much the rounding errors may grow between checkpoints.
const growthLimit = 100

// coarse reports whether a step would carry rounding errors much above those at the last checkpoint.
func (t *tracer) coarse(step float64) bool {
	for i, x := range t.s.x {
		if !(x.size+step*x.slopeSize <= growthLimit*t.good.x[i].size) && x.size > 0 {
			return true
		}
	}
	return math.IsInf(step, 1)
}

func (t *tracer) distant(e event) bool {
	_, i := t.s.split(e.v)
	c := t.s.constant[e.v]
	return math.Abs(c.slope)*(t.s.t+e.step) > growthLimit*t.s.x[i].size && t.s.t+e.step > 1e-26*math.Abs(t.s.origin.hi) && e.step > 0
}

func (t *tracer) touch(v int) { t.rec.touched = append(t.rec.touched, int32(v)) }

// rebuilt notes that the system was solved afresh outside a checkpoint.
func (t *tracer) rebuilt() {
	t.watch.invalidate(1)
	t.stale = true
}

func (t *tracer) checkpoint() error { return t.rebuildAndCheck(t.s.here()) }

// rebuildAndCheck solves the basis afresh and checks the whole allocation against the model.
func (t *tracer) rebuildAndCheck(at wide) error {
	if err := t.ctx.Err(); err != nil {
		return err
	}
	s := t.s
	t.watch.invalidate(1)
	if err := s.rebuild(at); err != nil {
		return err
	}
	trial := t.spare[0]
	if at.hi == t.to {
		s.extractTidy(trial) // it will be reported
	} else {
		s.extract(trial)
	}
	if math.IsNaN(trial.Residual) {
		return errors.New("the numbers overflow")
	}
	if trial.Residual > checkTol {
		return fmt.Errorf("the equilibrium conditions fail by %.2g", trial.Residual)
	}
	t.spare[0], t.spare[1] = t.spare[1], trial
	t.accept(trial)
	return nil
}

// accept makes the system, whose checked solution is given, the last good checkpoint.
func (t *tracer) accept(sol *Solution) {
	s, at := t.s, t.s.origin
	t.residual = max(t.residual, sol.Residual)
	if t.qp {
		t.value = s.objective(sol)
	}
	t.good.at, t.good.solution = at, sol
	t.good.state, t.good.x = append(t.good.state[:0], s.state...), append(t.good.x[:0], s.x...)
	t.rec.save(&t.good.rec)
	if t.events >= t.interval {
		t.interval = min(t.maxInterval(), 2*t.interval)
	}
	t.events, t.stale = 0, false
	if t.progress != nil {
		t.progress(at.hi)
	}
}

// recover returns to the last checkpoint and tries again with more frequent
// ones. When it has come down to a single event, it hops over that.
func (t *tracer) recover(cause error) error {
	s := t.s
	if t.good.at.hi != t.failed {
		t.failed, t.failures = t.good.at.hi, 0
	}
	t.failures++
	lastResort := t.interval == 1 || t.failures > 10
	t.interval = max(1, t.events/4)
	t.events, s.held = 0, -1
	t.rec.restore(&t.good.rec)
	copy(s.state, t.good.state)
	s.refactor()
	if !lastResort && t.rebuildAndCheck(t.good.at) == nil {
		return nil
	}
	if !t.mayHop {
		return cause
	}
	return t.hop(cause)
}
