package dsl

import (
	"fmt"
	"math"
)

// firstHop and lastHop bound the distance of a hop, relative to λ.
const firstHop, lastHop = 1e-12, 1e-6

// hop is the last resort where pivoting fails: it water-fills from the last
// allocation at a λ just beyond it, and records the changes at the checkpoint.
func (t *tracer) hop(cause error) error {
	s, from := t.s, t.good.at.hi
	before := append([]float64(nil), t.good.solution.Power...)
	scale := max(math.Abs(from), s.naturalStep())
	if from-t.hopped > 10*t.hopSize*scale || t.hopSize == 0 {
		t.hopSize = firstHop / 10
	}
	for t.hopSize *= 10; t.hopSize <= 2*lastHop; t.hopSize *= 10 {
		at := min(t.to, from+t.hopSize*scale)
		if _, err := s.settle(t.ctx, at, before, true); err != nil {
			return fmt.Errorf("%v, and %w", cause, err)
		}
		pending := *t.rec
		for v, state := range s.state {
			if state != t.good.state[v] {
				t.touch(v)
			}
		}
		if t.rebuildAndCheck(wide{at, 0}) != nil {
			*t.rec = pending
			continue
		}
		if v := largestMove(before, t.good.solution, jumpTol+1e3*t.hopSize); v >= 0 {
			t.rec.jumpAt(v)
			t.rec.save(&t.good.rec)
		}
		t.hopped, t.interval = at, 2
		return nil
	}
	return cause
}

// naturalStep returns the λ, at most 1, over which some noise or budget doubles.
func (s *system) naturalStep() float64 {
	step := 1.0
	shorten := func(values, slopes []float64) {
		for i, value := range values {
			if value > 0 && value < step*math.Abs(slopes[i]) {
				step = value / math.Abs(slopes[i])
			}
		}
	}
	shorten(s.m.Noise, s.m.DeltaNoise)
	shorten(s.m.Budget, s.m.DeltaBudget)
	return step
}

// largestMove returns the variable whose power differs most from the solution's,
// or -1 if none differs by tol of its water level. A smaller difference is
// within what the equilibrium conditions can tell apart.
func largestMove(power []float64, from *Solution, tol float64) int {
	best := -1
	for v, p := range power {
		if move := math.Abs(p-from.Power[v]) / from.Level[v%len(from.Level)]; move > tol {
			best, tol = v, move
		}
	}
	return best
}
