package walk

import (
	"errors"
	"fmt"
	"math"

	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
	"dslsim/parametric/dsl/internal/record"
)

const (
	// A checkpoint costs O(N·M²) and an event O(M²), so one is due after an event per
	// variablesPerEvent variables, but in a small model not before minCheckpointInterval events.
	variablesPerEvent     = 10
	minCheckpointInterval = 32
	// growthLimit is how much the rounding errors may grow between checkpoints. A hundred
	// times num.TieTol is still well within kkt.CheckTol.
	growthLimit = 100
	// intervalCut divides the events between checkpoints after a failure, to close in on the event at fault.
	intervalCut = 4
	// maxFailures is how often the walk returns to one checkpoint. Ten cuts bring a million events down to one.
	maxFailures = 10
)

// A snapshot is the last checkpoint that passed.
type snapshot struct {
	at       num.Wide
	state    []kkt.State
	rec      record.Leg
	solution *kkt.Solution
}

func (t *walker) maxInterval() int {
	return max(minCheckpointInterval, t.s.Variables()/variablesPerEvent)
}

// roundingGrows reports whether a step would carry rounding errors much above those of the last fresh solve.
func (t *walker) roundingGrows(step float64) bool {
	for i, x := range t.s.Unknowns() {
		if !(x.Size+step*x.SlopeSize <= growthLimit*t.solved[i].Size) && x.Size > 0 {
			return true
		}
	}
	return math.IsInf(step, 1)
}

func (t *walker) checkpoint() error { return t.rebuildAndCheck(t.s.Here()) }

// rebuildAndCheck solves the basis afresh and checks the whole allocation against the model.
func (t *walker) rebuildAndCheck(at num.Wide) error {
	t.watch.invalidate(1)
	if err := t.s.Rebuild(at); err != nil {
		return err
	}
	return t.check()
}

// check is the second half of a checkpoint, for a system that has just been rebuilt.
func (t *walker) check() error {
	if err := t.ctx.Err(); err != nil {
		return err
	}
	s, trial := t.s, t.spare[0]
	if s.Origin().Hi == t.to {
		s.ExtractTidy(trial) // it will be reported
	} else {
		s.Extract(trial)
	}
	if math.IsNaN(trial.Residual) {
		return errors.New("the numbers overflow")
	}
	if trial.Residual > kkt.CheckTol {
		return fmt.Errorf("the equilibrium conditions fail by %.2g", trial.Residual)
	}
	t.spare[0], t.spare[1] = t.spare[1], trial
	t.accept(trial)
	return nil
}

// accept makes the system, whose checked solution is given, the last good checkpoint.
func (t *walker) accept(sol *kkt.Solution) {
	s, at := t.s, t.s.Origin()
	t.residual = max(t.residual, sol.Residual)
	if t.qp {
		t.objective = s.Objective(sol)
	}
	t.good.at, t.good.solution = at, sol
	t.good.state, t.solved = append(t.good.state[:0], s.States()...), append(t.solved[:0], s.Unknowns()...)
	t.rec.Save(&t.good.rec)
	if t.events >= t.interval {
		t.interval = min(t.maxInterval(), 2*t.interval)
	}
	t.events, t.stale = 0, false
	if t.progress != nil {
		t.progress(at.Hi)
	}
}

// recover returns to the last checkpoint and tries again with more frequent
// ones. When it has come down to a single event, it restarts beyond that.
func (t *walker) recover(cause error) error {
	s := t.s
	if t.good.at.Hi != t.failed {
		t.failed, t.failures = t.good.at.Hi, 0
	}
	t.failures++
	lastResort := t.interval == 1 || t.failures > maxFailures
	t.interval = max(1, t.events/intervalCut)
	t.events = 0
	t.rec.Restore(&t.good.rec)
	s.Factor(t.good.state)
	if !lastResort && t.rebuildAndCheck(t.good.at) == nil {
		return nil
	}
	if !t.mayRestart {
		return cause
	}
	return t.restart(cause)
}
