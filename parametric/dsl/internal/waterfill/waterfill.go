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
)

// A Filler does iterative water-filling at one λ.
type Filler struct {
	m      *channel.Model
	Lambda float64
	Power  []float64
	State  []kkt.State // as each user's last water-filling left them
	Level  []float64   // each user's last level, as a first guess for the next

	// Sweeps read σ and the masks user by user, so the first one copies them in that order.
	noise, mask []float64
	turn        userTones // of the user whose turn it is
}

// New starts from the given powers, or from silence if they are nil.
func New(m *channel.Model, lambda float64, start []float64) *Filler {
	f := &Filler{m: m, Lambda: lambda, Power: mem.Make[float64](len(m.Noise)), State: make([]kkt.State, len(m.Noise)), Level: make([]float64, len(m.Users))}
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
	m, users, tones := f.m, len(f.m.Users), len(f.m.Tones)
	if f.noise == nil {
		f.prepareSweeps()
	}
	c, moved := f.turn, 0.0
	for i := range users {
		c.mask = f.mask[i*tones:][:tones]
		par.Ranges(tones, users, func(_, lo, hi int) {
			copy(c.floor[lo:hi], f.noise[i*tones+lo:])
			all, own := f.Power[lo*users:], c.power[lo:hi]
			for k := range own {
				own[k], all[k*users+i] = all[k*users+i], 0 // it is no part of the user's floor
			}
			vec.AddRowDots(c.floor[lo:hi], m.Crosstalk[(lo*users+i)*users:], users*users, all, users)
		})
		moved = max(moved, f.respond(i, c, share))
	}
	return moved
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
			f.respond(i, c, 1)
		}
	})
}

// respond water-fills user i. Unless its budget is zero or passes its masks, it leaves the user a basic tone.
func (f *Filler) respond(i int, c userTones, share float64) (moved float64) {
	users, budget := len(f.m.Users), f.m.BudgetAt(i, f.Lambda)
	reference, depth := 0.0, math.Inf(-1)
	if budget > 0 {
		reference, depth = c.level(budget, f.Level[i])
	}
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
