package walk

import (
	"sync/atomic"

	"dslsim/internal/engine/lcp"
)

// auditsAhead is how many solutions a run may be ahead of their checks.
const auditsAhead = 8

// An audit checks the solutions of a run, in their order, while the run goes on.
type audit struct {
	waiting, spare chan *submission
	done           chan struct{}
	failed         atomic.Bool
	made           int // submissions
	slopes         []lcp.Sum
	residual       float64
}

// A submission is a basic solution.
type submission struct {
	lambda float64
	isZ    []bool
	values []float64
}

func newAudit(form *lcp.Form, direction lcp.Direction, check func(lambda float64) lcp.Check) *audit {
	a := &audit{waiting: make(chan *submission, auditsAhead), spare: make(chan *submission, auditsAhead), done: make(chan struct{})}
	go func() {
		defer close(a.done)
		c := lcp.Checked{X: make([]float64, form.Columns), Y: make([]float64, len(form.Problem.RowLower)), S: make([]float64, form.Columns)}
		for s := range a.waiting {
			form.BasicSolution(&c, s.isZ, s.values)
			residual, err := check(s.lambda)(c.X, c.Y, c.S)
			if err != nil {
				a.failed.Store(true)
			}
			slope, size := direction.Sensitivity(c.X, c.Y)
			a.slopes, a.residual = append(a.slopes, lcp.Sum{Value: slope, Size: size}), max(a.residual, residual)
			a.spare <- s
		}
	}()
	return a
}

// submit queues a copy of a basic solution.
func (a *audit) submit(lambda float64, isZ []bool, values []float64) {
	s := &submission{}
	if a.made == auditsAhead || len(a.spare) > 0 {
		s = <-a.spare
	} else {
		a.made++
	}
	s.lambda, s.isZ, s.values = lambda, append(s.isZ[:0], isZ...), append(s.values[:0], values...)
	a.waiting <- s
}

// finish waits for the checks. It returns the slope of the optimal value at each solution, and the worst residual.
func (a *audit) finish() (slopes []lcp.Sum, residual float64) {
	close(a.waiting)
	<-a.done
	return a.slopes, a.residual
}
