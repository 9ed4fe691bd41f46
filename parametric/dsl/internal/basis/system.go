package basis

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

// Affine is a quantity at the system's origin in λ, and its slope.
type Affine struct{ Value, Slope float64 }

// Sized is a quantity at the current λ and its slope, each with the size of the
// terms that formed it. Rounding errors are proportional to these sizes.
type Sized struct{ Value, Slope, Size, SlopeSize float64 }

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

// scratch is one goroutine's working memory.
type scratch struct {
	col, work []float64
	// The same for slopes, where col and work hold values.
	colSlope, workSlope []float64
}

func newScratch(users int) *scratch {
	room := make([]float64, 4*users+vec.Line) // the end is left unused, so that no two cores write to one line
	part := func(n int) []float64 { return room[n*users : (n+1)*users : (n+1)*users] }
	return &scratch{part(0), part(1), part(2), part(3)}
}

// A System is a basis of the equilibrium conditions, factored, with its
// solution at λ = origin + t. Variables are numbered tone·M + user.
type System struct {
	m            *channel.Model
	users, tones int
	state        []kkt.State
	user         []user

	count     []uint16     // per tone, its basic users
	on, level []uint16     // per tone and column, the user and the unknown that is its water level
	tab       []float64    // see tableau.go
	constant  []Affine     // per variable
	tableaux  vec.Tableaux // the arrays above, for Eval
	loads     []float64    // per tone, the powers that fixedLoad last saw, and its answer
	loadLife  []uint8      // per tone, how many changed powers call for a fresh load; 0 if it has none

	shift    []float64 // per variable, what is added to its diagonal entry of A_k
	shifted  []uint16  // per tone, its shifted variables
	extras   []int     // the shifted variables, in the order of their unknowns
	minPivot float64

	// driving is the variable that is neither basic nor at a bound, or -1. There is one only during a jump.
	driving      int
	drivingPower float64

	origin  num.Wide
	t       float64
	x       []Sized   // the unknowns: M water levels, then the extras
	inverse []float64 // of the reduced system
	partial []float64 // per part of the tones, its share of the reduced system
	blocks  blockSums
	scratch []*scratch
}

// firstMinPivot is the pivot below which a variable is shifted. A_k has a unit
// diagonal, so this costs a tone at most four digits.
const firstMinPivot = 1e-4

// New returns the basis in which every power is off. It must be rebuilt before it is read.
func New(m *channel.Model) *System {
	users, tones := len(m.Users), len(m.Tones)
	n := users * tones
	s := &System{
		m: m, users: users, tones: tones, state: make([]kkt.State, n), user: make([]user, users),
		count: make([]uint16, tones), on: make([]uint16, n), level: make([]uint16, n),
		tab: mem.Make[float64](n * users), constant: mem.Make[Affine](n),
		loads: make([]float64, 2*n), loadLife: make([]uint8, tones),
		shift: mem.Make[float64](n), shifted: make([]uint16, tones), minPivot: firstMinPivot, driving: -1,
		blocks: blockSums{current: make([]bool, (tones+blockTones-1)/blockTones)},
	}
	s.tableaux = s.asTableaux()
	for range par.Parts(tones, users*users) {
		s.scratch = append(s.scratch, newScratch(users))
	}
	return s
}

// Clone returns a system on the same model and basis. It must be rebuilt before it is read.
func (s *System) Clone() *System {
	c := New(s.m)
	c.minPivot = s.minPivot
	copy(c.state, s.state)
	copy(c.user, s.user)
	copy(c.count, s.count)
	copy(c.on, s.on)
	copy(c.level, s.level)
	copy(c.tab, s.tab)
	copy(c.shift, s.shift)
	copy(c.shifted, s.shifted)
	c.extras = slices.Clone(s.extras)
	return c
}

// eachPart runs f on ranges of tones, on all cores.
func (s *System) eachPart(f func(part, lo, hi int)) { par.Ranges(s.tones, s.users*s.users, f) }

// SetModel puts another model of the same shape in place, and abandons any drive.
// The system must be rebuilt afterwards, and first refactored if the crosstalk differs.
func (s *System) SetModel(m *channel.Model) { s.m, s.driving = m, -1 }

// StartOver returns to λ = 0 with the given states, on a model with the same
// crosstalk. The system must be rebuilt afterwards, unless nothing has changed.
func (s *System) StartOver(m *channel.Model, states []kkt.State) {
	s.m, s.origin, s.t = m, num.Wide{}, 0
	s.SetStates(states)
}

// Factor is SetStates, but factors every tone afresh.
func (s *System) Factor(states []kkt.State) {
	s.driving = -1
	copy(s.state, states)
	s.Refactor()
}

// Reset is Factor, but also forgets the pivot threshold and the totals of earlier bases.
func (s *System) Reset(states []kkt.State) {
	s.driving, s.minPivot = -1, firstMinPivot
	copy(s.state, states)
	s.survey()
	s.Refactor()
}

// FactorMove changes one state and factors its tone afresh. The system must be rebuilt afterwards.
func (s *System) FactorMove(m Move) {
	s.state[m.Variable] = m.To
	k, _ := s.Split(m.Variable)
	s.factor(k, s.scratch[0])
}

// SetStates changes all states, by pivots where they are cheaper than factoring,
// and abandons any drive. The system must be rebuilt afterwards.
func (s *System) SetStates(want []kkt.State) {
	s.driving = -1
	s.eachPart(func(part, lo, hi int) {
		for k := lo; k < hi; k++ {
			s.retarget(k, want[k*s.users:(k+1)*s.users], s.scratch[part])
		}
	})
}

// Refactor factors every tone afresh, which removes the rounding errors of past pivots.
func (s *System) Refactor() {
	s.eachPart(func(part, lo, hi int) {
		for k := lo; k < hi; k++ {
			s.factor(k, s.scratch[part])
		}
	})
}

// toneNoise writes each user's σ on a tone and its slope, at the origin and from the user's reference.
func (s *System) toneNoise(k int, value, slope []float64) {
	n := len(s.user)
	noise, change, origin := s.m.Noise[k*n:][:n], s.m.DeltaNoise[k*n:][:n], s.origin
	value, slope = value[:n], slope[:n]
	for i := range s.user {
		u := &s.user[i]
		if u.reference.Hi == 0 && u.referenceSlope == 0 {
			value[i], slope[i] = math.FMA(origin.Hi, change[i], noise[i])+origin.Lo*change[i], change[i]
			continue
		}
		at := origin.Along(noise[i], change[i])
		value[i], slope[i] = (at.Hi-u.reference.Hi)+(at.Lo-u.reference.Lo), change[i]-u.referenceSlope
	}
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

// setState changes one state and keeps the user's totals.
func (s *System) setState(v int, to kkt.State) {
	_, i := s.Split(v)
	s.countIn(&s.user[i], v, -1)
	if v == s.driving {
		s.driving = -1
	}
	s.state[v] = to
	s.countIn(&s.user[i], v, 1)
}

func (s *System) countIn(u *user, v, sign int) {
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
