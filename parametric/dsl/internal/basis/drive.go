package basis

import (
	"math"

	"dslsim/parametric/dsl/internal/kkt"
)

// StartDrive makes v, which is not basic, the driving variable: it may leave its bound without entering the basis.
func (s *System) StartDrive(v int) {
	_, i := s.Split(v)
	s.countIn(&s.user[i], v, -1)
	s.drivingPower = s.FixedPower(v)
	s.driving = v
	s.countIn(&s.user[i], v, 1)
}

// Slide adds to the driving variable's power, which p was prepared for.
func (s *System) Slide(p *Pivot, step float64) {
	k, user := s.Split(p.v)
	s.drivingPower += step
	s.user[user].fixed += step
	for i, x := range p.push {
		s.x[i].Value += step * x
		s.x[i].Size += math.Abs(step * x)
	}
	s.blocks.touch(k)
	for i, x := range p.col {
		s.constant[k*s.users+i].Value += step * x
	}
}

// DrivingPower returns the power of the driving variable.
func (s *System) DrivingPower() float64 { return s.drivingPower }

// Park ends a drive that has taken the driving variable all the way to a bound. No pivot is needed.
func (s *System) Park(at kkt.State) { s.setState(s.driving, at) }
