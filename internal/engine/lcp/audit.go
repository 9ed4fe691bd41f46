package lcp

import "sync/atomic"

// auditsAhead is how many solutions a run may be ahead of their checks.
const auditsAhead = 8

// An audit checks the solutions of a run, in their order, while the run goes on.
type audit struct {
	waiting, spare chan *submission
	done           chan struct{}
	failed         atomic.Bool
	made           int // submissions
	slopes         []Sum
	residual       float64
}

// A submission is a basic solution.
type submission struct {
	lambda float64
	isZ    []bool
	values []float64
}

func newAudit(form *Form, direction Direction, check func(lambda float64) Check) *audit {
	a := &audit{waiting: make(chan *submission, auditsAhead), spare: make(chan *submission, auditsAhead), done: make(chan struct{})}
	go func() {
		defer close(a.done)
		c := Checked{X: make([]float64, len(form.cols)), Y: make([]float64, len(form.rows)), S: make([]float64, len(form.cols))}
		for s := range a.waiting {
			form.basicSolution(&c, s.isZ, s.values)
			residual, err := check(s.lambda)(c.X, c.Y, c.S)
			if err != nil {
				a.failed.Store(true)
			}
			slope, size := direction.Sensitivity(c.X, c.Y)
			a.slopes, a.residual = append(a.slopes, Sum{slope, size}), max(a.residual, residual)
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
func (a *audit) finish() (slopes []Sum, residual float64) {
	close(a.waiting)
	<-a.done
	return a.slopes, a.residual
}

// basicSolution is [Form.Solution] for basic values, written into c.
func (f *Form) basicSolution(c *Checked, isZ []bool, v []float64) {
	n, perGain := len(f.cols), f.sense/f.gain
	// multiplier returns that of a bound with a pair of its own, and whether the bound is met.
	multiplier := func(pair int) (y float64, met bool) {
		switch {
		case pair < n:
			return 0, false
		case isZ[pair]:
			return f.sense * f.scale[pair] * v[pair], true
		}
		return 0, v[pair] == 0
	}
	for j, bounds := range f.cols {
		x, s := f.origin[j], 0.0
		if isZ[j] {
			x += f.way[j] * f.scale[j] * v[j]
		} else if !f.Free[j] {
			s = f.way[j] * perGain * v[j] / f.scale[j]
		}
		if y, met := multiplier(bounds.lower); met {
			x, s = f.Problem.Lower[j], s+y
		}
		if y, met := multiplier(bounds.upper); met {
			x, s = f.Problem.Upper[j], s-y
		}
		c.X[j], c.S[j] = x, s
	}
	for i, bounds := range f.rows {
		lower, _ := multiplier(bounds.lower)
		upper, _ := multiplier(bounds.upper)
		c.Y[i] = lower - upper
	}
}
