package basis

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

// Affine is a quantity at the system's origin in λ, and its slope.
type Affine struct{ Value, Slope float64 }

// Sized is a quantity at the current λ and its slope, each with the size of the
// terms that formed it. Rounding errors are proportional to these sizes.
type Sized struct{ Value, Slope, Size, SlopeSize float64 }

// A System is a basis of the equilibrium conditions with its solution at λ = origin + t.
// To the tones' factors it adds the reduced system, which the budgets give for the water levels.
type System struct {
	Factors
	kernel vec.Tableaux // the factors' arrays, for Eval

	t       float64
	x       []Sized   // the unknowns: M water levels, then the extras
	extras  []int     // the shifted variables, in the order of their unknowns
	inverse []float64 // of the reduced system
	partial []float64 // per part of the tones, its share of the reduced system
	blocks  blockSums
}

// New returns the basis in which every power is off. It must be rebuilt before it is read.
func New(m *channel.Model) *System { return newSystem(m, mem.Uncleared(len(m.Crosstalk))) }

func newSystem(m *channel.Model, tab []float64) *System {
	s := &System{Factors: newFactors(m, tab), blocks: blockSums{current: make([]bool, (len(m.Tones)+blockTones-1)/blockTones)}}
	s.kernel = s.asTableaux()
	return s
}

// Clone returns a system on the same model and basis. It must be rebuilt before it is read.
// It takes over the tableaux' memory from a spent system of the same size, unless that is nil.
func (s *System) Clone(spent *System) *System {
	if spent == nil {
		spent = &System{Factors: Factors{tab: mem.Uncleared(len(s.tab))}}
	}
	c := newSystem(s.m, spent.tab)
	c.copyFrom(&s.Factors)
	c.extras = slices.Clone(s.extras)
	return c
}

// StartOver returns to λ = 0 with the given states, on a model with the same
// crosstalk. The system must be rebuilt afterwards, unless nothing has changed.
func (s *System) StartOver(m *channel.Model, states []kkt.State) {
	s.m, s.origin, s.t = m, num.Wide{}, 0
	s.SetStates(states)
}

// Reset is Factor, but also forgets the pivot threshold and the totals of earlier bases.
func (s *System) Reset(states []kkt.State) {
	s.driving, s.minPivot = -1, firstMinPivot
	copy(s.state, states)
	s.survey()
	s.Refactor()
}

// Advance moves along the current piece.
func (s *System) Advance(step float64) {
	s.t += step
	for i := range s.x {
		x := &s.x[i]
		x.Value += step * x.Slope
		x.Size += step * x.SlopeSize
	}
}

// Origin returns the λ of the last rebuild.
func (s *System) Origin() num.Wide { return s.origin }

// Elapsed returns how far λ has advanced from the origin.
func (s *System) Elapsed() float64 { return s.t }

// Unknowns returns the solution of the reduced system at the current λ: the water levels,
// each from its user's reference level, and then the extras. The caller must not change it.
func (s *System) Unknowns() []Sized { return s.x }

// DirectSlope returns how fast a variable changes with λ while the unknowns stand still.
func (s *System) DirectSlope(v int) float64 { return s.constant[v].Slope }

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
