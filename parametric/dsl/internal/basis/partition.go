package basis

import (
	"math"

	"dslsim/channel"
	"dslsim/internal/numeric/par"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

// A partition says which variables are off, basic or at their mask. Variables are numbered tone·M + user.
type partition struct {
	m            *channel.Model
	users, tones int
	state        []kkt.State
	user         []user

	// driving is the variable that is neither basic nor at a bound, or -1. There is one only during a jump.
	driving      int
	drivingPower float64
}

// user holds one user's totals over the tones.
type user struct {
	basic, off int     // how many usable tones are in each state
	sole       int     // XOR of its basic variables: the variable itself, when there is one
	fixed      float64 // the power on tones that are not basic
	// Its water level is reference + t·referenceSlope + the system's unknown.
	reference      num.Wide
	referenceSlope float64
	terms          Affine // the largest noise and noise slope on a basic tone, from the reference
}

// Model returns the model whose conditions the system holds.
func (s *partition) Model() *channel.Model { return s.m }

// Users returns M, the number of users.
func (s *partition) Users() int { return s.users }

// Variables returns N·M, the number of powers.
func (s *partition) Variables() int { return len(s.state) }

// State returns the state of a variable. It is basic if that is On.
func (s *partition) State(v int) kkt.State { return s.state[v] }

// States returns the states of all variables. They change with the system, and the caller must not change them.
func (s *partition) States() []kkt.State { return s.state }

// BasicTones returns on how many tones a user is basic.
func (s *partition) BasicTones(i int) int { return s.user[i].basic }

// OffTones returns how many usable tones a user leaves empty.
func (s *partition) OffTones(i int) int { return s.user[i].off }

// SoleBasic returns the basic variable of a user that has exactly one.
func (s *partition) SoleBasic(i int) int { return s.user[i].sole }

// FixedTotal returns a user's power on the tones where it is not basic.
func (s *partition) FixedTotal(i int) float64 { return s.user[i].fixed }

// Split returns a variable's tone and user.
func (s *partition) Split(v int) (k, i int) {
	k = int(uint32(v) / uint32(s.users))
	return k, v - k*s.users
}

// BudgetDetermined reports whether a variable's sign follows from its user's budget
// alone, or does not matter: the user's only basic tone, or any tone of a user with none.
func (s *partition) BudgetDetermined(v int) bool {
	_, i := s.Split(v)
	basic := s.user[i].basic
	return basic == 0 || basic == 1 && s.state[v] == kkt.On
}

// Approach returns how far the variable, whose value is e, is from the bound
// that a positive or negative rate takes it to, and its state beyond that
// bound. The distance is infinite if there is no such bound.
func (s *partition) Approach(v int, value float64, rising bool) (gap float64, to kkt.State) {
	switch state := s.state[v]; {
	case state == kkt.On && rising:
		return s.m.Mask[v] - value, kkt.Mask
	case state == kkt.On:
		return value, kkt.Off
	case state == kkt.Off && !rising:
		return value, kkt.On
	case state == kkt.Mask && rising:
		return -value, kkt.On
	}
	return math.Inf(1), kkt.On
}

// FixedPower returns the power of a variable that is not basic.
func (s *partition) FixedPower(v int) float64 {
	switch {
	case v == s.driving:
		return s.drivingPower
	case s.state[v] == kkt.Mask:
		return s.m.Mask[v]
	}
	return 0
}

// fixedPowers writes each user's FixedPower on a tone, which is 0 if it is basic. It reports whether any is at its mask or driven.
func (s *partition) fixedPowers(k int, power []float64) (some bool) {
	base := k * s.users
	states, masks := s.state[base:][:len(power)], s.m.Mask[base:][:len(power)]
	for i, state := range states {
		power[i] = 0
		if state == kkt.Mask {
			power[i], some = masks[i], true
		}
	}
	if i := s.driving - base; 0 <= i && i < len(power) {
		power[i], some = s.drivingPower, true
	}
	return some
}

// eachPart runs f on ranges of tones, on all cores.
func (s *partition) eachPart(f func(part, lo, hi int)) { par.Ranges(s.tones, s.users*s.users, f) }

// setState changes one state and keeps the user's totals.
func (s *partition) setState(v int, to kkt.State) {
	_, i := s.Split(v)
	s.countIn(&s.user[i], v, -1)
	if v == s.driving {
		s.driving = -1
	}
	s.state[v] = to
	s.countIn(&s.user[i], v, 1)
}

func (s *partition) countIn(u *user, v, sign int) {
	switch {
	case s.state[v] == kkt.On:
		u.basic += sign
		u.sole ^= v
	case s.state[v] == kkt.Mask || v == s.driving:
		u.fixed += float64(sign) * s.FixedPower(v)
	case s.m.Mask[v] > 0:
		u.off += sign
	}
}

// appendBasic appends a user's basic variables.
func (s *partition) appendBasic(vars []int, i int) []int {
	for v, left := i, s.user[i].basic; left > 0; v += s.users {
		if s.state[v] == kkt.On {
			vars, left = append(vars, v), left-1
		}
	}
	return vars
}
