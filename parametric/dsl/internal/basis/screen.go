package basis

import (
	"math"

	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
)

// A Stretch is an interval of λ, with a line near each water level: its value
// at From, its slope, its size, and how far the level strays from it.
type Stretch struct {
	From, To float64
	Levels   []vec.Quad
}

// A Screen bounds all users' ratios of power to floor from below, a tone at a time.
// It is much cheaper than a [Track] for each, since the tone's rows stay in the cache and are pivoted together.
type Screen struct {
	h         *History
	stretches []Stretch
	doubt     float64
	limit     float64

	// A user that is off has no row, since its next pivot gives it a new one.
	rows   []float64
	states []kkt.State
	peaks  []float64 // per user, the largest constants met, whose rounding errors remain
	col    []float64
	least  []float64
}

// NewScreen returns a screen for one goroutine. The stretches must follow each other from λ = 0.
// Doubt is how far a number may be off, relative to its size, and limit the largest ratio that counts.
func (h *History) NewScreen(stretches []Stretch, doubt, limit float64) *Screen {
	n := h.s.users
	return &Screen{
		h: h, stretches: stretches, doubt: doubt, limit: limit, rows: make([]float64, n*(n+2)), states: make([]kkt.State, n),
		peaks: make([]float64, n), col: make([]float64, n), least: make([]float64, len(stretches)*n),
	}
}

// Least returns, per stretch and user, a ratio that it keeps throughout on the k-th tone. It is valid until the next call.
func (c *Screen) Least(k int) []float64 {
	s, users := c.h.s, len(c.states)
	for i := range c.least {
		c.least[i] = c.limit
	}
	copy(c.states, s.state[k*users:])
	clear(c.peaks)
	for i, state := range c.states {
		if state != kkt.Off {
			c.h.denseRow(c.row(i), k*users+i)
		}
	}
	from, shifted := 0.0, s.shifted[k] > 0
	for n := range c.h.steps[k] {
		st := &c.h.steps[k][n]
		c.cover(k, from, st.Lambda, shifted)
		if from = st.Lambda; st.snapshot == nil {
			c.pivot(k, n)
			continue
		}
		shifted = st.snapshot.rows == nil
		copy(c.rows, st.snapshot.rows)
		copy(c.states, st.snapshot.states)
		clear(c.peaks)
	}
	c.cover(k, from, math.Inf(1), shifted)
	return c.least
}

func (c *Screen) row(i int) []float64 { return c.rows[i*(len(c.states)+2):][:len(c.states)+2] }

// pivot takes the n-th step of a tone, as [History.Forward] does.
func (c *Screen) pivot(k, n int) {
	h, st, users := c.h, &c.h.steps[k][n], len(c.states)
	j, end := int(st.user), c.stretches[len(c.stretches)-1].To
	for i, state := range c.states {
		if c.col[i] = -h.cols[i][h.first[k]+n]; state != kkt.Off {
			c.peaks[i] = max(c.peaks[i], math.Abs(c.row(i)[users])+end*math.Abs(c.row(i)[users+1]))
		}
	}
	own := c.row(j)
	clear(own)
	if st.to == kkt.On && c.states[j] == kkt.Mask {
		own[users] = h.s.m.Mask[k*users+j]
	}
	vec.AddOuter(c.rows, users+2, c.col, h.freedRow(k, n))
	for i := 0; i < users && st.to != kkt.On; i++ {
		c.row(i)[j] = 0
	}
	c.states[j] = st.to
}

// cover brings the least ratios down to those between two steps of a tone. A shifted tone has no rows, and counts as empty.
func (c *Screen) cover(k int, from, to float64, shifted bool) {
	users := len(c.states)
	for n, s := range c.stretches {
		from, to, least := max(from, s.From), min(to, s.To), c.least[n*users:][:users]
		if from >= to {
			continue
		}
		for i, state := range c.states {
			if state == kkt.Off || shifted {
				least[i] = 0
			} else if least[i] > 0 {
				least[i] = c.lowered(least[i], k, i, &s, from, to)
			}
		}
	}
}

// lowered returns a ratio, or user i's on a part of a stretch if that is less. It is monotone there, so the ends decide.
func (c *Screen) lowered(ratio float64, k, i int, s *Stretch, from, to float64) float64 {
	users, row := len(c.states), c.row(i)
	value, slope, size, stray := vec.Weigh(row[:users], s.Levels)
	constant, direct := row[users], row[users+1]
	x, y := value+constant+from*direct+(from-s.From)*slope, value+constant+to*direct+(to-s.From)*slope
	slack := stray + c.doubt*(size+math.Abs(constant)+to*math.Abs(direct)+c.peaks[i])
	if c.states[i] == kkt.Mask {
		mask := c.h.s.m.Mask[k*users+i]
		return lesser(ratio, mask, max(x, y)-mask+slack)
	}
	// The floor is μ − p, in which the user's own level nearly cancels.
	own := &s.Levels[i]
	floorSlack := slack + (math.Abs(1-row[i])-math.Abs(row[i]))*own[3] + c.doubt*own[2]
	ratio = lesser(ratio, x-slack, own[0]+(from-s.From)*own[1]-x+floorSlack)
	return lesser(ratio, y-slack, own[0]+(to-s.From)*own[1]-y+floorSlack)
}

// lesser returns the lesser of a ratio and power/floor, or 0 if those are not positive numbers.
func lesser(ratio, power, floor float64) float64 {
	switch {
	case !(power > 0 && floor > 0):
		return 0
	case power < ratio*floor:
		return power / floor
	}
	return ratio
}
