package training

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/root"
	"dslsim/internal/numeric/vec"
)

// Levels are searched for by their natural logarithms.
const (
	logLevelTol             = 1e-13
	firstLogStep, leastStep = 1, 1e-9
)

// newtonSteps is when Newton's method for a level gives way to that search.
const newtonSteps = 4

// A line is one user while it trains. Its slices are per tone.
type line struct {
	m    *channel.Model
	user int
	flat bool

	maxMarginDB float64
	spare       float64 // h, as a power ratio
	capRatio    float64 // the power over its floor that carries the bit cap with h to spare; +Inf if there is no such limit
	wanted      float64 // the target in bits per symbol; 0 if the budget is not to be lowered
	fullBudget  float64
	mask        []float64 // before training

	// The last response.
	floor, limit, power []float64
	budget              float64

	forBudget, forTarget guess
	work                 []float64
}

// A guess is where the last search for a level ended, and how far it had moved.
type guess struct{ at, step float64 }

func newLine(m *channel.Model, user int, maxMarginDB, target float64) *line {
	modem, tones := m.Modem(user), len(m.Tones)
	l := &line{
		m: m, user: user, flat: modem.Flat, maxMarginDB: maxMarginDB, capRatio: math.Inf(1),
		spare:      max(leastSpare, channel.FromDB(maxMarginDB-modem.MarginDB)),
		fullBudget: m.Budget[user], mask: m.Column(m.Limits(), user),
		floor: make([]float64, tones), limit: make([]float64, tones), power: make([]float64, tones), work: make([]float64, tones),
	}
	l.forBudget = guess{math.Log(l.fullBudget / float64(tones)), firstLogStep}
	l.forTarget = l.forBudget
	if l.trains() && m.BitCap > 0 {
		l.capRatio = (math.Exp2(m.BitCap) - 1) * l.spare
	}
	if l.trains() && target > 0 {
		l.wanted = m.BitsFor(user, target)
	}
	return l
}

func (l *line) trains() bool { return !math.IsInf(l.maxMarginDB, 1) }

// listen sets the floors from the others' powers, and the tone limits from the floors.
func (l *line) listen(power []float64) {
	m, i, users := l.m, l.user, len(l.m.Users)
	par.Ranges(len(m.Tones), users, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			v := k*users + i
			l.floor[k], l.work[k], power[v] = m.Noise[v], power[v], 0 // its own power is no part of its floor
		}
		vec.AddRowDots(l.floor[lo:hi], m.Crosstalk[(lo*users+i)*users:], users*users, power[lo*users:], users)
		for k := lo; k < hi; k++ {
			power[k*users+i] = l.work[k]
			l.limit[k] = l.mask[k]
			if atCap := l.capRatio * l.floor[k]; atCap < l.mask[k] {
				l.limit[k] = atCap
			}
		}
	})
}

// respond spends the least power that meets the target with h to spare, or else the full budget.
func (l *line) respond() {
	if l.budget == l.fullBudget { // it was short of its target last time, and most likely still is
		l.spendAll()
		copy(l.work, l.power)
		if !(l.wanted > 0) || l.surplusBits(l.work) < 0 {
			return
		}
	}
	if l.wanted > 0 && l.fillUntil(&l.forTarget, l.surplusBits) {
		l.budget = floats.Sum(l.power)
		if l.budget < l.fullBudget {
			return
		}
	}
	l.spendAll()
}

// spendAll fills with the full budget. The power spent is piecewise linear in the
// level, so Newton's method from the last level is mostly exact after one step.
func (l *line) spendAll() {
	l.budget = l.fullBudget
	fill := func(level float64) (float64, int) { return l.fill(l.power, level) }
	if level, found := root.Level(fill, l.budget, math.Exp(l.forBudget.at), newtonSteps); found {
		l.forBudget.at = math.Log(level)
		return
	}
	l.fillUntil(&l.forBudget, func(power []float64) float64 { return floats.Sum(power) - l.fullBudget })
}

// surplusBits returns the bits beyond the target that the powers carry with h to spare. It overwrites the powers.
func (l *line) surplusBits(power []float64) float64 {
	for k, p := range power {
		if p > 0 {
			power[k] = p / l.floor[k]
		}
	}
	return l.m.RatioBits(power, 1/l.spare) - l.wanted
}

// fillUntil raises the level until the surplus is zero, and reports whether any level is enough.
func (l *line) fillUntil(g *guess, surplus func(power []float64) float64) bool {
	f := func(level float64) float64 {
		l.fill(l.work, level)
		return surplus(l.work)
	}
	b, found := root.LogLevel(f, g.at, g.step, logLevelTol)
	*g = guess{b.Other.X, max(leastStep, min(firstLogStep, math.Abs(b.Other.X-g.at)))}
	// Where the floors dwarf the powers, neighbouring levels differ by whole tones. The answer lies between their fillings.
	l.fill(l.power, math.Exp(b.Other.X))
	if found {
		share := b.Share()
		l.fill(l.work, math.Exp(b.Negative.X))
		for k, below := range l.work {
			l.power[k] = below + share*(l.power[k]-below)
		}
	}
	return found
}

// fill writes the powers of a water level, or of a flat line's ceiling. It returns their sum, and on how many tones they follow the level.
func (l *line) fill(power []float64, level float64) (spent float64, open int) {
	for k, limit := range l.limit {
		p := level
		if !l.flat {
			p -= l.floor[k]
		}
		switch {
		case p <= 0:
			p = 0
		case p > limit:
			p = limit
		default:
			open++
		}
		power[k], spent = p, spent+p
	}
	return spent, open
}

// send moves the line's powers a share of the way to its response. It returns the whole distance, relative to its power.
func (l *line) send(power []float64, share float64) float64 {
	moved, total := 0.0, math.SmallestNonzeroFloat64
	for k, p := range l.power {
		v := k*len(l.m.Users) + l.user
		moved, total = moved+math.Abs(p-power[v]), total+p
		power[v] += share * (p - power[v])
	}
	return moved / total
}
