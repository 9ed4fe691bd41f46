package dsl

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/mem"
	"dslsim/internal/par"
)

// affine is a quantity at the system's origin in λ, and its slope.
type affine struct{ value, slope float64 }

// sized is a quantity at the current λ and its slope, each with the size of the
// terms that formed it. Rounding errors are proportional to these sizes.
type sized struct{ value, slope, size, slopeSize float64 }

// wide is a number held as an unevaluated sum, for twice the precision.
//
// On a very long line σ can exceed the budget by twenty decades. Its power then
// moves from tone to tone within less than one rounding step of λ, and is lost
// in μ − σ. So the origin in λ is wide, and such a line's water level is
// measured from the noise of one of its own tones.
type wide struct{ hi, lo float64 }

func twoSum(a, b float64) wide {
	sum := a + b
	part := sum - a
	return wide{sum, (a - (sum - part)) + (b - part)}
}

func (w wide) plus(x float64) wide {
	sum := twoSum(w.hi, x)
	return twoSum(sum.hi, sum.lo+w.lo)
}

// along returns value + w·slope.
func (w wide) along(value, slope float64) wide {
	product := float64(w.hi * slope)
	sum := twoSum(value, product)
	return twoSum(sum.hi, sum.lo+math.FMA(w.hi, slope, -product)+w.lo*slope)
}

// user holds one user's totals over the tones.
type user struct {
	basic, off int     // how many usable tones are in each state
	sole       int     // XOR of its basic variables: the variable itself, when there is one
	fixed      float64 // the power on tones that are not basic
	// Its water level is datum + t·datumSlope + the system's unknown.
	datum      wide
	datumSlope float64
}

// scratch is one goroutine's working memory.
type scratch struct {
	col, work []float64
	// The same for slopes, where col and work hold values.
	colSlope, workSlope []float64
}

func newScratch(users int) *scratch {
	return &scratch{make([]float64, users), make([]float64, users), make([]float64, users), make([]float64, users)}
}

// A system is a basis of the equilibrium conditions, factored, with its
// solution at λ = origin + t. Variables are numbered tone·M + user.
type system struct {
	m            *channel.Model
	users, tones int
	state        []State
	user         []user

	count     []uint16  // per tone, its basic users
	on, level []uint16  // per tone and column, the user and the unknown that is its water level
	tab       []float64 // see tableau.go
	constant  []affine  // per variable

	boost    []float64 // per variable
	boosts   []uint16  // per tone
	extras   []int     // the boosted variables, in the order of their unknowns
	minPivot float64

	// held is a variable that is neither basic nor at a bound, or -1. There is one only during a jump.
	held      int
	heldPower float64

	origin  wide
	t       float64
	x       []sized   // the unknowns: M water levels, then the extras
	inverse []float64 // of the reduced system
	partial []float64 // per part of the tones, its share of the reduced system
	scratch []*scratch
}

// firstMinPivot is the pivot below which a variable is boosted. A_k has a unit
// diagonal, so this costs a tone at most four digits.
const firstMinPivot = 1e-4

func newSystem(m *channel.Model) *system {
	users, tones := len(m.Users), len(m.Tones)
	n := users * tones
	s := &system{
		m: m, users: users, tones: tones, state: make([]State, n), user: make([]user, users),
		count: make([]uint16, tones), on: make([]uint16, n), level: make([]uint16, n),
		tab: mem.Make[float64](n * users), constant: mem.Make[affine](n),
		boost: mem.Make[float64](n), boosts: make([]uint16, tones), minPivot: firstMinPivot, held: -1,
	}
	for range par.Parts(tones, users*users) {
		s.scratch = append(s.scratch, newScratch(users))
	}
	return s
}

// eachPart runs f on ranges of tones, on all cores.
func (s *system) eachPart(f func(part, lo, hi int)) { par.Ranges(s.tones, s.users*s.users, f) }

// split returns a variable's tone and user.
func (s *system) split(v int) (k, i int) {
	k = int(uint32(v) / uint32(s.users))
	return k, v - k*s.users
}

// lambda returns the current λ, rounded.
func (s *system) lambda() float64 { return s.origin.hi + (s.origin.lo + s.t) }

// setBasis changes all states. The system must be rebuilt afterwards.
func (s *system) setBasis(want []State) {
	s.eachPart(func(part, lo, hi int) {
		for k := lo; k < hi; k++ {
			if w := want[k*s.users : (k+1)*s.users]; !slices.Equal(w, s.state[k*s.users:(k+1)*s.users]) {
				s.retarget(k, w, s.scratch[part])
			}
		}
	})
}

// refactor factors every tone afresh, which removes the rounding errors of past pivots.
func (s *system) refactor() {
	s.eachPart(func(part, lo, hi int) {
		for k := lo; k < hi; k++ {
			s.factor(k, s.scratch[part])
		}
	})
}

// noise returns σ of variable v, which belongs to user i, at the origin and from the user's datum.
func (s *system) noise(v, i int) affine {
	u, value, slope := &s.user[i], s.m.Noise[v], s.m.DeltaNoise[v]
	if u.datum.hi == 0 && u.datumSlope == 0 {
		return affine{math.FMA(s.origin.hi, slope, value) + s.origin.lo*slope, slope}
	}
	at := s.origin.along(value, slope)
	return affine{(at.hi - u.datum.hi) + (at.lo - u.datum.lo), slope - u.datumSlope}
}

// spare returns what is left of a user's budget for its basic tones.
func (s *system) spare(i int) sized {
	slope, fixed := s.m.DeltaBudget[i], s.user[i].fixed
	budget := s.origin.along(s.m.Budget[i], slope).hi
	return sized{budget + s.t*slope - fixed, slope, max(math.Abs(budget), fixed) + math.Abs(s.t*slope), math.Abs(slope)}
}

// waterLevel returns μ and its slope for a user with a basic tone.
func (s *system) waterLevel(i int) affine {
	u := &s.user[i]
	return affine{u.datum.hi + s.t*u.datumSlope + s.x[i].value, u.datumSlope + s.x[i].slope}
}

// eval returns a variable's p if it is basic, and else its F, for the unknowns x at origin + t.
// The size of its slope counts only what comes from the unknowns.
func (s *system) eval(v int, x []sized, t float64) sized {
	k, i := s.split(v)
	n := int(s.count[k])
	c := s.constant[v]
	value, slope := c.value+t*c.slope, c.slope
	size, slopeSize := math.Abs(c.value)+math.Abs(t*c.slope), 0.0
	if s.state[v] != On {
		own := &x[i]
		value, slope, size, slopeSize = value-own.value, slope-own.slope, size+own.size, slopeSize+own.slopeSize
	}
	level := s.level[k*s.users:][:n]
	for c, w := range s.tab[v*s.users:][:n] {
		u := &x[level[c]]
		value += w * u.value
		slope += w * u.slope
		w = math.Abs(w)
		size += w * u.size
		slopeSize += w * u.slopeSize
	}
	return sized{value, slope, size, slopeSize}
}

// now evaluates a variable at the current λ.
func (s *system) now(v int) sized {
	e := s.eval(v, s.x, s.t)
	e.slopeSize += math.Abs(s.constant[v].slope)
	return e
}

// governed reports whether a variable's sign follows from its user's budget
// alone, or does not matter: the user's only basic tone, or any tone of a user with none.
func (s *system) governed(v int) bool {
	_, i := s.split(v)
	basic := s.user[i].basic
	return basic == 0 || basic == 1 && s.state[v] == On
}

// approach returns how far the variable, whose value is e, is from the bound
// that a positive or negative rate takes it to, and its state beyond that
// bound. The distance is infinite if there is no such bound.
func (s *system) approach(v int, value float64, rising bool) (gap float64, to State) {
	switch state := s.state[v]; {
	case state == On && rising:
		return s.m.Mask[v] - value, Mask
	case state == On:
		return value, Off
	case state == Off && !rising:
		return value, On
	case state == Mask && rising:
		return -value, On
	}
	return math.Inf(1), On
}

// advance moves along the current piece.
func (s *system) advance(step float64) {
	s.t += step
	for i := range s.x {
		x := &s.x[i]
		x.value += step * x.slope
		x.size += step * x.slopeSize
	}
}

// setState changes one state and keeps the user's totals.
func (s *system) setState(v int, to State) {
	_, i := s.split(v)
	s.tally(&s.user[i], v, -1)
	if v == s.held {
		s.held = -1
	}
	s.state[v] = to
	s.tally(&s.user[i], v, 1)
}

func (s *system) tally(u *user, v, sign int) {
	switch {
	case s.state[v] == On:
		u.basic += sign
		u.sole ^= v
	case s.state[v] == Mask || v == s.held:
		u.fixed += float64(sign) * s.fixedPower(v)
	case s.m.Mask[v] > 0:
		u.off += sign
	}
}
