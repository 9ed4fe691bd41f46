package walk

import (
	"context"
	"math"

	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
	"dslsim/parametric/dsl/internal/record"
)

const (
	// The walk is taken to be cycling after so many events at one λ. Each user may
	// rightly need several there, so the limit is generous and grows with their number.
	idleEvents        = 100
	idleEventsPerUser = 8
	// tonesPerEvent is about how many tones a handover passes over in the time of an ordinary event.
	tonesPerEvent = 500
	// stopShort is the share of a step that is left when its end is uncertain. It is far
	// above the step's rounding error, and each new look gains nine digits.
	stopShort = 1e-9
	// finestStep is the step, relative to λ, below which no closer look is taken. A
	// double-double λ has 32 digits, so such a step still has six.
	finestStep = 1e-26
)

// Plan says how far to walk, and what to record on the way.
type Plan struct {
	To float64
	// QP asks for the objective on each piece, which only a symmetric model has.
	QP bool
	// Start is the checked solution of the system as it stands, or nil to compute it.
	Start *kkt.Solution
	// Progress, if not nil, is called with the λ of each checkpoint.
	Progress func(lambda float64)
	// Enough, if not nil, is asked at checkpoints whether the walk may end there. It is told the number of pieces so far.
	Enough func(checked *kkt.Solution, pieces int) bool
	// Ahead, if not nil, is a second walk on the same model, from some λ on the way to the same end.
	Ahead *Ahead
}

// Result is the verified part of a walk.
type Result struct {
	Leg *record.Leg
	// System is the one that ended the walk: the given one, or that of the walk ahead.
	System *basis.System
	// Last is the solution at the last checkpoint that passed, and Residual the worst at any.
	Last     *kkt.Solution
	Residual float64
	// Restarts are the stretches of λ that the walk had to skip, each from one value to another.
	Restarts [][2]float64
}

// Follow walks from the system's equilibrium toward larger λ. The result holds
// even with an error, but the system's states must then be set again before it is used.
func Follow(ctx context.Context, s *basis.System, plan Plan) (Result, error) {
	t := newWalker(ctx, s, plan.To, plan.QP)
	t.progress, t.enough = plan.Progress, plan.Enough
	if plan.Ahead != nil {
		return t.runToMeet(plan.Ahead, plan.Start)
	}
	err := t.run(plan.Start)
	return t.result(), err
}

func (t *walker) result() Result { return Result{t.rec, t.s, t.good.solution, t.residual, t.restarts} }

// A walker follows the path toward larger λ. The other direction is traced on the reversed model.
type walker struct {
	ctx        context.Context
	progress   func(lambda float64)
	enough     func(*kkt.Solution, int) bool
	restarts   [][2]float64
	s          *basis.System
	watch      *watcher
	rec        *record.Leg
	to         float64
	qp         bool
	objective  basis.Objective
	residual   float64 // the worst at any checkpoint
	mayRestart bool

	// A checkpoint is due after interval events, or at once if stale.
	events, interval         int
	stale                    bool
	good                     snapshot
	solved                   []basis.Sized    // the unknowns when the reduced system was last solved afresh
	spare                    [2]*kkt.Solution // the first is free, the second may be good.solution
	failed                   float64          // the checkpoint that was last returned to,
	failures                 int              // and how often
	restartedAt, restartSize float64          // where the last restart ended, and its relative size

	pivot   basis.Pivot
	values  []basis.Sized
	ties    []int
	resting []record.Change
	chosen  []int32 // the variables that a jump is about to test
	line    []basis.Sized
	push    []float64
}

// newWalker starts at the system's equilibrium.
func newWalker(ctx context.Context, s *basis.System, to float64, qp bool) *walker {
	t := &walker{ctx: ctx, s: s, watch: newWatcher(s), rec: record.NewLeg(s), to: to, qp: qp, mayRestart: true}
	t.interval = t.maxInterval()
	t.spare = [2]*kkt.Solution{kkt.NewSolution(s.Model()), kkt.NewSolution(s.Model())}
	return t
}

// run traces to t.to. Start is the checked solution of the system as it stands,
// or nil. After an error the record holds the part that was verified.
func (t *walker) run(start *kkt.Solution) error {
	if start != nil {
		t.accept(start)
	} else if err := t.checkpoint(); err != nil {
		return err
	}
	for idle := 0; ; {
		before := t.s.Here()
		done, err := t.step()
		idle++
		if t.s.Here() != before {
			idle = 0
		}
		if err == nil && idle > idleEvents+idleEventsPerUser*t.s.Users() {
			err = errTangled
		}
		if err != nil {
			idle = 0
			if t.ctx.Err() != nil {
				return t.ctx.Err()
			}
			err = t.recover(err)
			if err != nil {
				t.rec.Restore(&t.good.rec)
				return err
			}
		} else if done {
			t.rec.Finish(t.to)
			return nil
		} else if t.mayEnd() {
			t.rec.Finish(t.good.at.Hi)
			return nil
		}
	}
}

// mayEnd reports whether the walk stands at a checkpoint beyond its start, and has gone far enough for the plan.
func (t *walker) mayEnd() bool {
	return t.enough != nil && t.events == 0 && t.good.at == t.s.Here() && t.good.at.Hi > 0 && t.rec.Pieces() > 0 && t.enough(t.good.solution, t.rec.Pieces())
}

// step traces one piece and the transitions at its end.
func (t *walker) step() (done bool, err error) {
	s := t.s
	horizon := max(0, (t.to-s.Origin().Hi)-s.Origin().Lo-s.Elapsed())
	e := t.next(horizon)
	if t.events > 0 && t.roundingGrows(e.step) {
		return false, t.checkpoint()
	}
	// Where the event is the small difference of large terms, stop short and look again from nearby.
	short := e.v >= 0 && t.cancels(e)
	if short {
		e = event{e.step * (1 - stopShort), -1, -1}
	}
	t.gather(e)
	done = e.v < 0 && e.user < 0 && !short
	if done {
		t.rec.Commit(s, t.to, true, t.objective, t.resting)
		return true, t.finish()
	}
	t.rec.Commit(s, min(t.to, s.Lambda()+e.step), false, t.objective, t.resting)
	s.Advance(e.step)
	t.objective.Advance(e.step)
	if short || t.interval == 1 && e.step > 0 {
		return false, t.checkpoint()
	}
	t.events++
	if e.user >= 0 {
		if t.enough != nil { // a handover passes over all tones, so the plan is asked sooner
			t.events += s.Variables() / s.Users() / tonesPerEvent
		}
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
func (t *walker) finish() error {
	here := t.s.Here()
	if math.IsInf(t.to, 1) {
		return t.rebuildAndCheck(here)
	}
	if t.rebuildAndCheck(num.Wide{Hi: t.to, Lo: 0}) == nil {
		return nil
	}
	if before := t.to - num.MergeTol*math.Abs(t.to); before > here.Hi {
		here = num.Wide{Hi: before, Lo: 0}
	}
	return t.rebuildAndCheck(here)
}

// cancels reports whether the λ of an event is the small difference of large terms, and can be found better from nearby.
func (t *walker) cancels(e event) bool {
	_, i := t.s.Split(e.v)
	return math.Abs(t.s.DirectSlope(e.v))*(t.s.Elapsed()+e.step) > growthLimit*t.s.Unknowns()[i].Size && t.s.Elapsed()+e.step > finestStep*math.Abs(t.s.Origin().Hi) && e.step > 0
}
