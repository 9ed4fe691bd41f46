package dsl

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/internal/mem"
	"dslsim/internal/par"
)

// A filler does iterative water-filling at one λ.
type filler struct {
	m      *channel.Model
	lambda float64
	power  []float64
	state  []State   // as each user's last water-filling left them
	level  []float64 // each user's last level, as a first guess for the next
}

func newFiller(m *channel.Model, lambda float64, start []float64) *filler {
	f := &filler{m, lambda, mem.Make[float64](len(m.Noise)), make([]State, len(m.Noise)), make([]float64, len(m.Users))}
	copy(f.power, start)
	return f
}

// A vessel is one user's tones, contiguous.
type vessel struct{ floor, mask []float64 }

func newVessel(tones int) vessel { return vessel{make([]float64, tones), make([]float64, tones)} }

// sweep lets each user in turn move the given share of the way to its best
// response. It returns the largest move, relative to the water level.
func (f *filler) sweep(share float64) float64 {
	m, users := f.m, len(f.m.Users)
	c, moved := newVessel(len(m.Tones)), 0.0
	for i := range users {
		par.Ranges(len(m.Tones), users, func(_, lo, hi int) {
			for k := lo; k < hi; k++ {
				v := k*users + i
				own := f.power[v]
				f.power[v] = 0
				c.floor[k] = math.FMA(f.lambda, m.DeltaNoise[v], m.Noise[v]) + floats.Dot(m.Crosstalk[v*users:(v+1)*users], f.power[k*users:(k+1)*users])
				f.power[v], c.mask[k] = own, m.Mask[v]
			}
		})
		moved = max(moved, f.respond(i, c, share))
	}
	return moved
}

// respondAll lets all users respond at once to the given floors.
func (f *filler) respondAll(floor []float64) {
	users, tones := len(f.m.Users), len(f.m.Tones)
	par.Ranges(users, 20*tones, func(_, lo, hi int) {
		c := newVessel(tones)
		for i := lo; i < hi; i++ {
			for k := range tones {
				c.floor[k], c.mask[k] = floor[k*users+i], f.m.Mask[k*users+i]
			}
			f.respond(i, c, 1)
		}
	})
}

// respond water-fills user i. Unless its budget is zero or passes its masks, it leaves the user a basic tone.
func (f *filler) respond(i int, c vessel, share float64) (moved float64) {
	users, budget := len(f.m.Users), f.m.BudgetAt(i, f.lambda)
	datum, depth := 0.0, math.Inf(-1)
	if budget > 0 {
		var ok bool
		if depth, ok = c.newton(budget, f.level[i]); !ok {
			datum, depth = c.search(budget)
		}
	}
	f.level[i] = datum + depth
	basic, top, highest := false, -1, math.Inf(-1)
	for k, floor := range c.floor {
		v, p, state := k*users+i, (datum-floor)+depth, On
		if p <= 0 || c.mask[k] == 0 {
			p, state = 0, Off
		} else if p >= c.mask[k] {
			if rim := c.mask[k] - (datum - floor); rim > highest {
				top, highest = v, rim
			}
			p, state = c.mask[k], Mask
		}
		basic = basic || state == On
		if move := math.Abs(p - f.power[v]); move > moved {
			moved = move
		}
		if share < 1 {
			p = f.power[v] + share*(p-f.power[v])
		}
		f.power[v], f.state[v] = p, state
	}
	if !basic && top >= 0 && !math.IsInf(depth, 0) {
		f.state[top] = On
	}
	if moved == 0 {
		return 0
	}
	return moved / min(budget, f.level[i])
}

// volume returns the power that the level datum + depth takes, and on how many tones it can still rise.
func (c vessel) volume(datum, depth float64) (sum float64, open int) {
	for k, floor := range c.floor {
		if p := (datum - floor) + depth; p >= c.mask[k] {
			sum += c.mask[k]
		} else if p >= 0 {
			sum += p
			open++
		}
	}
	return sum, open
}

// newton finds the level from a guess. It gives up on plateaus, and where the floors drown the powers.
func (c vessel) newton(budget, level float64) (float64, bool) {
	if !(level > 0) || math.IsInf(level, 0) {
		level = slices.Min(c.floor) + budget/float64(len(c.floor))
	}
	for range 12 {
		sum, open := c.volume(0, level)
		if open == 0 {
			break
		}
		if math.Abs(sum-budget) <= 1e-13*budget {
			return level, true
		}
		level += (budget - sum) / float64(open)
	}
	return 0, false
}

// search finds the highest floor under water, and the depth above it, which is
// infinite if the masks cannot hold the budget.
func (c vessel) search(budget float64) (datum, depth float64) {
	if floats.Sum(c.mask) <= budget {
		return 0, math.Inf(1)
	}
	floors := slices.Clone(c.floor)
	slices.Sort(floors)
	datum = floors[sort.Search(len(floors), func(n int) bool {
		sum, _ := c.volume(floors[n], 0)
		return n > 0 && sum >= budget
	})-1]
	// No further tone opens, so the volume is concave and Newton's method rises to the answer.
	for before := -1; ; {
		sum, open := c.volume(datum, depth)
		if open == before || open == 0 {
			return datum, depth
		}
		before, depth = open, depth+max(0, budget-sum)/float64(open)
	}
}
