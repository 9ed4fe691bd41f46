package dsl

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"dslsim/channel"
)

// lemkeWork bounds the multiplications that one attempt of Lemke's method may spend.
const lemkeWork = 2e10

// lemke finds an equilibrium that water-filling cannot reach because it is
// unstable. It adds so much uneven noise that each user has one obvious choice,
// then takes the noise away again, following the path through every fold. That
// path cannot return to its start, so it arrives, but it may be very long.
func (s *system) lemke(ctx context.Context, lambda float64, trial *Solution) bool {
	model := s.m
	for attempt, jitter := range []float64{1e-9, 1e-10, 1e-7, 1e-11} {
		covered, start := cover(model, lambda, jitter, rand.New(rand.NewPCG(uint64(attempt), 3)))
		s.m, s.held = covered, -1
		copy(s.state, start)
		s.refactor()
		arrived, spent := s.follow(ctx)
		s.m = model
		s.refactor()
		if arrived && s.rebuild(wide{lambda, 0}) == nil {
			if s.extract(trial); trial.Residual <= checkTol {
				return true
			}
		}
		if spent {
			break
		}
	}
	return false
}

// cover returns the model at λ, jittered to break ties, with Δσ rising so steeply
// from each user's best tone to its worst that the returned basis is the only equilibrium at 1.
func cover(m *channel.Model, lambda, jitter float64, random *rand.Rand) (*channel.Model, []State) {
	c, users := m.At(lambda), len(m.Users)
	c.Crosstalk = slices.Clone(m.Crosstalk)
	for _, values := range [][]float64{c.Crosstalk, c.Noise, c.Budget} {
		for n := range values {
			values[n] *= 1 - jitter*random.Float64()
		}
	}
	state, order := make([]State, len(c.Noise)), make([]int, len(c.Tones))
	for i, left := range c.Budget {
		reach := 0.0 // the most that powers can add to a floor
		for k := range order {
			order[k] = k*users + i
			c.Matrix(k)[i*users+i] = 1
			sum := 0.0
			for j, budget := range c.Budget {
				sum += c.Matrix(k)[i*users+j] * budget
			}
			reach = max(reach, sum)
		}
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(c.Noise[a], c.Noise[b]) })
		for rank, v := range order {
			c.DeltaNoise[v] = reach * (2*float64(rank) + random.Float64()/2)
			if mask := c.Mask[v]; left > mask && mask > 0 {
				state[v], left = Mask, left-mask
			} else if left > 0 && mask > 0 {
				state[v], left = On, 0
			}
		}
	}
	return c, state
}

// follow pivots from λ = 1 to λ = 0, reversing wherever the last pivot demands it.
func (s *system) follow(ctx context.Context) (arrived, spent bool) {
	at, direction := wide{1, 0}, -1.0
	last, upward := -1, false // the last variable pivoted, and whether its value must rise
	for work := 0.0; work < lemkeWork && ctx.Err() == nil; work += 1e4 + 4*float64(len(s.tab)) {
		if s.rebuild(at) != nil {
			return false, false
		}
		if last >= 0 {
			if direction = -1; (s.now(last).slope > 0) == upward {
				direction = 1
			}
		}
		step, next := math.Inf(1), move{v: -1}
		for v := range s.state {
			if s.m.Mask[v] == 0 || s.governed(v) {
				continue
			}
			e := s.now(v)
			gap, to := s.approach(v, e.value, direction*e.slope > 0)
			if rate := math.Abs(e.slope); rate > tieTol*e.slopeSize && gap < step*rate {
				step, next = max(0, gap/rate), move{v, to}
			}
		}
		switch {
		case direction < 0 && at.hi < 1e-200:
			return true, false
		case direction < 0 && step > 0.999*at.hi: // the noise spans many decades, so go by decades
			at, last = wide{at.hi / 1000, 0}, -1
			continue
		case next.v < 0:
			return false, false
		}
		at, last, upward = at.plus(direction*step), next.v, next.to == Off || s.state[next.v] == Off
		s.state[next.v] = next.to
		k, _ := s.split(next.v)
		s.factor(k, s.scratch[0])
	}
	return false, true
}
