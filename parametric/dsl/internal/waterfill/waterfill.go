package waterfill

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/root"
	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
)

const (
	// maxNewtonSteps is when Newton's method gives way to a search. From a fair guess it needs only a few.
	maxNewtonSteps = 12
	// responseCost is roughly the multiplications per tone of one best response. It decides how work is shared among cores.
	responseCost = 20
	// levelRoom is the factor by which a level may rise in a sweep before all tones must be heard. It affects only speed.
	levelRoom = 1.2
)

// A Filler does iterative water-filling at one λ.
type Filler struct {
	m      *channel.Model
	Lambda float64
	Power  []float64
	State  []kkt.State // as each user's last water-filling left them
	Level  []float64   // each user's last level, as a first guess for the next
	Moved  float64     // what the last sweep returned; +Inf before the first

	// Sweeps read σ and the masks user by user, so the first one copies them in that order.
	noise, mask []float64
	turn        userTones // of the user whose turn it is
}

// New starts from the given powers, or from silence if they are nil.
func New(m *channel.Model, lambda float64, start []float64) *Filler {
	f := &Filler{m: m, Lambda: lambda, Power: mem.Make[float64](len(m.Noise)), State: make([]kkt.State, len(m.Noise)), Level: make([]float64, len(m.Users)), Moved: math.Inf(1)}
	copy(f.Power, start)
	return f
}

// A userTones holds one user's floors, masks and present powers, contiguous.
type userTones struct{ floor, mask, power []float64 }

func newUserTones(tones int) userTones {
	return userTones{make([]float64, tones), make([]float64, tones), make([]float64, tones)}
}

// Sweep lets each user in turn move the given share of the way to its best
// response. It returns the largest move, relative to the water level.
func (f *Filler) Sweep(share float64) float64 {
	if f.noise == nil {
		f.prepareSweeps()
	}
	moved := 0.0
	for i := range f.Level {
		// Most of a long line's tones are too noisy to matter, unless its level turns out far higher than the last.
		limit := levelRoom * f.Level[i]
		c := f.listen(i, 0, f.tonesBelow(i, limit))
		reference, depth := f.levelOf(i, c)
		if len(c.floor) < len(f.m.Tones) && !(reference+depth < limit) {
			c = f.listen(i, len(c.floor), len(f.m.Tones))
			reference, depth = f.levelOf(i, c)
		}
		moved = max(moved, f.respond(i, c, reference, depth, share))
	}
	f.Moved = moved
	return moved
}

// tonesBelow returns a count of tones after which user i is off, and its noise alone is above a level. It is all if the level is 0.
func (f *Filler) tonesBelow(i int, level float64) int {
	users, n := len(f.Level), len(f.m.Tones)
	noise := f.noise[i*n:]
	for level > 0 && n > 1 && noise[n-1] > level && f.Power[(n-1)*users+i] == 0 && f.State[(n-1)*users+i] == kkt.Off {
		n--
	}
	return n
}

// listen returns user i's first n tones, of which it has heard some already. It takes the user's powers off them.
func (f *Filler) listen(i, heard, n int) userTones {
	users, first := len(f.Level), i*len(f.m.Tones)
	c := userTones{f.turn.floor[:n], f.mask[first:][:n], f.turn.power[:n]}
	par.Ranges(n-heard, users, func(_, lo, hi int) {
		lo, hi = heard+lo, heard+hi
		copy(c.floor[lo:hi], f.noise[first+lo:])
		all, own := f.Power[lo*users:], c.power[lo:hi]
		for k := range own {
			own[k], all[k*users+i] = all[k*users+i], 0 // it is no part of the user's floor
		}
		vec.AddRowDots(c.floor[lo:hi], f.m.Crosstalk[(lo*users+i)*users:], users*users, all, users)
	})
	return c
}

func (f *Filler) prepareSweeps() {
	m, users, tones := f.m, len(f.m.Users), len(f.m.Tones)
	f.noise, f.mask, f.turn = mem.Make[float64](len(m.Noise)), mem.Make[float64](len(m.Noise)), newUserTones(tones)
	for i := range users {
		noise, mask := f.noise[i*tones:][:tones], f.mask[i*tones:][:tones]
		for k := range noise {
			v := k*users + i
			noise[k], mask[k] = math.FMA(f.Lambda, m.DeltaNoise[v], m.Noise[v]), m.Mask[v]
		}
	}
}

// RespondAll lets all users respond at once to the given floors.
func (f *Filler) RespondAll(floor []float64) {
	users, tones := len(f.m.Users), len(f.m.Tones)
	par.Ranges(users, responseCost*tones, func(_, lo, hi int) {
		c := newUserTones(tones)
		for i := lo; i < hi; i++ {
			for k := range tones {
				v := k*users + i
				c.floor[k], c.mask[k], c.power[k] = floor[v], f.m.Mask[v], f.Power[v]
			}
			reference, depth := f.levelOf(i, c)
			f.respond(i, c, reference, depth, 1)
		}
	})
}

// levelOf returns the level at which user i spends its budget on the given tones, as a depth above a reference.
func (f *Filler) levelOf(i int, c userTones) (reference, depth float64) {
	if budget := f.m.BudgetAt(i, f.Lambda); budget > 0 {
		return c.level(budget, f.Level[i])
	}
	return 0, math.Inf(-1)
}

// respond fills user i to its level. Unless its budget is zero or passes its masks, it leaves the user a basic tone.
func (f *Filler) respond(i int, c userTones, reference, depth, share float64) (moved float64) {
	users, budget := len(f.m.Users), f.m.BudgetAt(i, f.Lambda)
	f.Level[i] = reference + depth
	mask, old, powers, states := c.mask[:len(c.floor)], c.power[:len(c.floor)], f.Power, f.State
	basic, top, highest := false, -1, math.Inf(-1)
	for k, floor := range c.floor {
		v, p, state := k*users+i, (reference-floor)+depth, kkt.On
		if p <= 0 || mask[k] == 0 {
			p, state = 0, kkt.Off
		} else if p >= mask[k] {
			if full := mask[k] - (reference - floor); full > highest {
				top, highest = v, full
			}
			p, state = mask[k], kkt.Mask
		}
		basic = basic || state == kkt.On
		if move := math.Abs(p - old[k]); move > moved {
			moved = move
		}
		if share < 1 {
			p = old[k] + share*(p-old[k])
		}
		powers[v], states[v] = p, state
	}
	if !basic && top >= 0 && !math.IsInf(depth, 0) {
		f.State[top] = kkt.On
	}
	if moved == 0 {
		return 0
	}
	return moved / min(budget, f.Level[i])
}

// powerAt returns the power that the level reference + depth takes, and on how many tones it can still rise.
func (c userTones) powerAt(reference, depth float64) (sum float64, open int) {
	return vec.Fill(c.floor, c.mask, reference, depth)
}

// level finds the water level, as a depth above a reference. The depth is infinite if the masks cannot hold the budget.
// The reference is 0 if Newton's method gets there from the guess, and else the highest floor under water.
func (c userTones) level(budget, guess float64) (reference, depth float64) {
	if !(guess > 0) || math.IsInf(guess, 0) {
		guess = slices.Min(c.floor) + budget/float64(len(c.floor))
	}
	if level, found := root.Level(func(level float64) (float64, int) { return c.powerAt(0, level) }, budget, guess, maxNewtonSteps); found {
		return 0, level
	}
	if floats.Sum(c.mask) <= budget {
		return 0, math.Inf(1)
	}
	floors := slices.Clone(c.floor)
	slices.Sort(floors)
	reference = floors[sort.Search(len(floors), func(n int) bool {
		sum, _ := c.powerAt(floors[n], 0)
		return n > 0 && sum >= budget
	})-1]
	// No further tone opens, so the volume is concave and Newton's method rises to the answer.
	for before := -1; ; {
		sum, open := c.powerAt(reference, depth)
		if open == before || open == 0 {
			return reference, depth
		}
		before, depth = open, depth+max(0, budget-sum)/float64(open)
	}
}
