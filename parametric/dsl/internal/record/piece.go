package record

import (
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
)

// Status is a variable's place in the basis together with its reported state.
// They differ in degenerate cases: a basic variable, whose F is zero, can rest
// on a bound over a whole interval.
type Status uint8

const (
	RestingOff  Status = 3 // basic, with p = 0 throughout
	RestingMask Status = 4 // basic, with p = mask throughout
)

// basis returns the state that the basis gives the variable.
func (s Status) basis() kkt.State {
	return [...]kkt.State{kkt.Off, kkt.On, kkt.Mask, kkt.On, kkt.On}[s]
}

// Reported returns the state that the variable's power shows.
func (s Status) Reported() kkt.State {
	return [...]kkt.State{kkt.Off, kkt.On, kkt.Mask, kkt.Off, kkt.Mask}[s]
}

// A Change is a variable's step from one piece to the next.
type Change struct {
	Variable int32
	From, To Status
}

// A piece is an interval of λ with one basis.
type piece struct {
	From      float64
	Anchor    float64         // the λ at which value and levels were taken
	Objective basis.Objective // only in a QP
	Levels    []basis.Affine  // μ per user; zero for a user with no basic tone
	Changes   []Change        // from the piece before
	Jump      int             // the variable that set off a jump at from; -1 for no jump
}
