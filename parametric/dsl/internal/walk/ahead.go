package walk

import (
	"context"
	"slices"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
)

// An Ahead is a second walk, which traces the far part of a range on another core while the first walk traces the near part.
// Its pieces are used only if the first walk arrives on the basis that it started from. So it does not change the path.
type Ahead struct {
	from   float64
	cancel context.CancelFunc

	started chan struct{}
	start   []kkt.State // nil if no equilibrium was found quickly

	done   chan struct{}
	result Result
	err    error
}

// StartAhead finds an equilibrium at from, and follows the plan from there. The caller must call Stop.
func StartAhead(ctx context.Context, m *channel.Model, from float64, plan Plan) *Ahead {
	ctx, cancel := context.WithCancel(ctx)
	a := &Ahead{from: from, cancel: cancel, started: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(a.done)
		s := basis.New(m)
		if plan.Start = hastyEquilibrium(ctx, s, from); plan.Start != nil {
			a.start = slices.Clone(s.States())
		}
		close(a.started)
		if a.start != nil {
			a.result, a.err = Follow(ctx, s, plan)
		}
	}()
	return a
}

// Stop ends the walk, if it is still going, and waits for it.
func (a *Ahead) Stop() {
	a.cancel()
	<-a.done
}

// continues reports whether the walk started from the given basis and reached its end. It waits until that is known.
func (a *Ahead) continues(states []kkt.State) bool {
	<-a.started
	if !slices.Equal(a.start, states) {
		a.Stop()
		return false
	}
	<-a.done
	return a.err == nil
}

// runToMeet traces up to where a second walk began, and takes the rest from that one if it can.
func (t *walker) runToMeet(a *Ahead, start *kkt.Solution) (Result, error) {
	end := t.to
	t.to = a.from
	if err := t.run(start); err != nil {
		return t.result(), err
	}
	if !a.continues(t.good.state) {
		t.to = end
		err := t.run(t.good.solution)
		return t.result(), err
	}
	far := a.result
	t.rec.Extend(far.Leg)
	return Result{t.rec, far.System, far.Last, max(t.residual, far.Residual), append(t.restarts, far.Restarts...)}, nil
}
