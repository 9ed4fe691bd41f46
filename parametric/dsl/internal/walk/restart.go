package walk

import (
	"fmt"
	"math"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

const (
	// firstRestart and lastRestart bound the distance of a restart, relative to λ. The path is not
	// exact over that distance, so it starts at num.MergeTol, where nothing is lost.
	firstRestart = 1e-12
	lastRestart  = 1e-6
	// restartGrowth multiplies the distance after each failure. A restart within that many
	// distances of the last one has met the same trouble, and goes on growing.
	restartGrowth = 10
	// steepestPower is how much faster than λ a power may move, in relative terms, without counting as a jump.
	steepestPower = 1e3
)

// restart is the last resort where pivoting fails: it water-fills from the last
// allocation at a λ just beyond it, and records the changes at the checkpoint.
func (t *walker) restart(cause error) error {
	s, from := t.s, t.good.at.Hi
	before := append([]float64(nil), t.good.solution.Power...)
	scale := max(math.Abs(from), naturalStep(s.Model()))
	if from-t.restartedAt > restartGrowth*t.restartSize*scale || t.restartSize == 0 {
		t.restartSize = firstRestart / restartGrowth
	}
	// The factor 2 keeps rounding from skipping the last distance.
	for t.restartSize *= restartGrowth; t.restartSize <= 2*lastRestart; t.restartSize *= restartGrowth {
		at := min(t.to, from+t.restartSize*scale)
		if _, err := Equilibrium(t.ctx, s, at, before, true); err != nil {
			return fmt.Errorf("%v, and %w", cause, err)
		}
		pending := *t.rec
		for v, state := range t.good.state {
			if state != s.State(v) {
				t.rec.Touch(v)
			}
		}
		if t.rebuildAndCheck(num.Wide{Hi: at, Lo: 0}) != nil {
			*t.rec = pending
			continue
		}
		if v := kkt.LargestMove(before, t.good.solution, jumpTol+steepestPower*t.restartSize); v >= 0 {
			t.rec.JumpAt(v)
			t.rec.Save(&t.good.rec)
		}
		t.restartedAt, t.interval, t.restarts = at, 2, append(t.restarts, [2]float64{from, at})
		return nil
	}
	return cause
}

// naturalStep returns the λ, at most 1, over which some noise or budget doubles.
func naturalStep(m *channel.Model) float64 {
	step := 1.0
	shorten := func(values, slopes []float64) {
		for i, value := range values {
			if value > 0 && value < step*math.Abs(slopes[i]) {
				step = value / math.Abs(slopes[i])
			}
		}
	}
	shorten(m.Noise, m.DeltaNoise)
	shorten(m.Budget, m.DeltaBudget)
	return step
}
