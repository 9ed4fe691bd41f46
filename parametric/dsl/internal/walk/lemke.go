package walk

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

const (
	// lemkeWork bounds the multiplications that one attempt of Lemke's method may spend, since its path can be exponentially long.
	lemkeWork = 2e10
	// A pivot counts as pivotOverhead multiplications, and pivotCost more per entry of the tableaux.
	pivotOverhead = 1e4
	pivotCost     = 4
	// The added noise spans many decades. A step that would remove more than mostOfNoise of it
	// would lose the rest to rounding, so the noise is divided by noiseCut instead.
	mostOfNoise = 0.999
	noiseCut    = 1000
	// noNoise is the share of the added noise that counts as none: below any real noise, and still clear of underflow.
	noNoise = 1e-200
)

// jitters are the relative perturbations that break ties, one per attempt. Each is above
// rounding, and small enough that its basis is likely to fit the true model.
var jitters = []float64{1e-9, 1e-10, 1e-7, 1e-11}

// lemke finds an equilibrium that water-filling cannot reach because it is
// unstable. It adds so much uneven noise that each user has one obvious choice,
// then takes the noise away again, following the path through every fold. That
// path cannot return to its start, so it arrives, but it may be very long.
func lemke(ctx context.Context, s *basis.System, lambda float64, trial *kkt.Solution) bool {
	model := s.Model()
	for attempt, jitter := range jitters {
		covered, start := cover(model, lambda, jitter, rand.New(rand.NewPCG(uint64(attempt), 3)))
		s.SetModel(covered)
		s.Factor(start)
		arrived, spent := lemkePath(ctx, s)
		s.SetModel(model)
		s.Refactor()
		if arrived && s.Rebuild(num.Wide{Hi: lambda, Lo: 0}) == nil {
			s.Extract(trial)
			if trial.Residual <= kkt.CheckTol {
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
func cover(m *channel.Model, lambda, jitter float64, random *rand.Rand) (*channel.Model, []kkt.State) {
	c, users := m.At(lambda), len(m.Users)
	c.Crosstalk = slices.Clone(m.Crosstalk)
	for _, values := range [][]float64{c.Crosstalk, c.Noise, c.Budget} {
		for n := range values {
			values[n] *= 1 - jitter*random.Float64()
		}
	}
	state, order := make([]kkt.State, len(c.Noise)), make([]int, len(c.Tones))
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
				state[v], left = kkt.Mask, left-mask
			} else if left > 0 && mask > 0 {
				state[v], left = kkt.On, 0
			}
		}
	}
	return c, state
}

// lemkePath pivots from λ = 1 to λ = 0, reversing wherever the last pivot demands it.
func lemkePath(ctx context.Context, s *basis.System) (arrived, spent bool) {
	at, direction := num.Wide{Hi: 1, Lo: 0}, -1.0
	last, upward := -1, false // the last variable pivoted, and whether its value must rise
	for work := 0.0; work < lemkeWork && ctx.Err() == nil; work += pivotOverhead + pivotCost*float64(s.Variables()*s.Users()) {
		if s.Rebuild(at) != nil {
			return false, false
		}
		if last >= 0 {
			direction = -1
			if (s.Now(last).Slope > 0) == upward {
				direction = 1
			}
		}
		step, next := math.Inf(1), basis.Move{Variable: -1}
		for v := range s.Variables() {
			if s.Model().Mask[v] == 0 || s.BudgetDetermined(v) {
				continue
			}
			e := s.Now(v)
			gap, to := s.Approach(v, e.Value, direction*e.Slope > 0)
			if rate := math.Abs(e.Slope); rate > num.TieTol*e.SlopeSize && gap < step*rate {
				step, next = max(0, gap/rate), basis.Move{Variable: v, To: to}
			}
		}
		switch {
		case direction < 0 && at.Hi < noNoise:
			return true, false
		case direction < 0 && step > mostOfNoise*at.Hi:
			at, last = num.Wide{Hi: at.Hi / noiseCut, Lo: 0}, -1
			continue
		case next.Variable < 0:
			return false, false
		}
		at, last, upward = at.Plus(direction*step), next.Variable, next.To == kkt.Off || s.State(next.Variable) == kkt.Off
		s.FactorMove(next)
	}
	return false, true
}
