package basis

import (
	"math"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

// Model returns the model whose conditions the system holds.
func (s *System) Model() *channel.Model { return s.m }

// Users returns M, the number of users.
func (s *System) Users() int { return s.users }

// Variables returns N·M, the number of powers.
func (s *System) Variables() int { return len(s.state) }

// State returns the state of a variable. It is basic if that is On.
func (s *System) State(v int) kkt.State { return s.state[v] }

// States returns the states of all variables. They change with the system, and the caller must not change them.
func (s *System) States() []kkt.State { return s.state }

// Origin returns the λ of the last rebuild.
func (s *System) Origin() num.Wide { return s.origin }

// Elapsed returns how far λ has advanced from the origin.
func (s *System) Elapsed() float64 { return s.t }

// Unknowns returns the solution of the reduced system at the current λ: the water levels,
// each from its user's reference level, and then the extras. The caller must not change it.
func (s *System) Unknowns() []Sized { return s.x }

// BasicTones returns on how many tones a user is basic.
func (s *System) BasicTones(i int) int { return s.user[i].basic }

// OffTones returns how many usable tones a user leaves empty.
func (s *System) OffTones(i int) int { return s.user[i].off }

// SoleBasic returns the basic variable of a user that has exactly one.
func (s *System) SoleBasic(i int) int { return s.user[i].sole }

// FixedTotal returns a user's power on the tones where it is not basic.
func (s *System) FixedTotal(i int) float64 { return s.user[i].fixed }

// DirectSlope returns how fast a variable changes with λ while the unknowns stand still.
func (s *System) DirectSlope(v int) float64 { return s.constant[v].Slope }

// Split returns a variable's tone and user.
func (s *System) Split(v int) (k, i int) {
	k = int(uint32(v) / uint32(s.users))
	return k, v - k*s.users
}

// Lambda returns the current λ, rounded.
func (s *System) Lambda() float64 { return s.origin.Hi + (s.origin.Lo + s.t) }

// Here returns the current λ in full precision.
func (s *System) Here() num.Wide { return s.origin.Plus(s.t) }

// Spare returns what is left of a user's budget for its basic tones.
func (s *System) Spare(i int) Sized {
	slope, fixed := s.m.DeltaBudget[i], s.user[i].fixed
	budget := s.origin.Along(s.m.Budget[i], slope).Hi
	return Sized{budget + s.t*slope - fixed, slope, max(math.Abs(budget), fixed) + math.Abs(s.t*slope), math.Abs(slope)}
}

// WaterLevel returns μ and its slope for a user with a basic tone.
func (s *System) WaterLevel(i int) Affine {
	u := &s.user[i]
	return Affine{u.reference.Hi + s.t*u.referenceSlope + s.x[i].Value, u.referenceSlope + s.x[i].Slope}
}

// BudgetDetermined reports whether a variable's sign follows from its user's budget
// alone, or does not matter: the user's only basic tone, or any tone of a user with none.
func (s *System) BudgetDetermined(v int) bool {
	_, i := s.Split(v)
	basic := s.user[i].basic
	return basic == 0 || basic == 1 && s.state[v] == kkt.On
}

// Approach returns how far the variable, whose value is e, is from the bound
// that a positive or negative rate takes it to, and its state beyond that
// bound. The distance is infinite if there is no such bound.
func (s *System) Approach(v int, value float64, rising bool) (gap float64, to kkt.State) {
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
