package basis

import (
	"math"

	"dslsim/channel"
	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

// Factors are a tableau per tone for some partition: see tableau.go. They know nothing of the budgets,
// so tones do not depend on each other. [NewHistory] and [FillSamples] need no more than this.
type Factors struct {
	partition
	origin num.Wide // the λ of the constants

	count     []uint16  // per tone, its basic users
	on, level []uint16  // per tone and column, the user and the unknown that is its water level
	tab       []float64 // per variable, its row
	constant  []Affine  // per variable
	loads     loads

	shift    []float64 // per variable, what is added to its diagonal entry of A_k
	shifted  []uint16  // per tone, its shifted variables
	minPivot float64

	scratch []*scratch // per part of the tones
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

// firstMinPivot is the pivot below which a variable is shifted. A_k has a unit
// diagonal, so this costs a tone at most four digits.
const firstMinPivot = 1e-4

// newFactors keeps its tableaux in tab, which is as long as the crosstalk and may hold anything.
func newFactors(m *channel.Model, tab []float64) Factors {
	users, tones := len(m.Users), len(m.Tones)
	n := users * tones
	s := Factors{
		partition: partition{m: m, users: users, tones: tones, state: make([]kkt.State, n), user: make([]user, users), driving: -1},
		count:     make([]uint16, tones), on: make([]uint16, n), level: make([]uint16, n),
		tab: tab, constant: mem.Make[Affine](n),
		loads: loads{make([]float64, 2*n), make([]uint8, tones)},
		shift: mem.Make[float64](n), shifted: make([]uint16, tones), minPivot: firstMinPivot,
	}
	for range par.Parts(tones, users*users) {
		s.scratch = append(s.scratch, newScratch(users))
	}
	return s
}

// copyFrom takes over the partition and tableaux of other factors, but not their constants.
func (s *Factors) copyFrom(from *Factors) {
	s.minPivot = from.minPivot
	copy(s.state, from.state)
	copy(s.user, from.user)
	copy(s.count, from.count)
	copy(s.on, from.on)
	copy(s.level, from.level)
	copy(s.tab, from.tab)
	copy(s.shift, from.shift)
	copy(s.shifted, from.shifted)
}

// SetModel puts another model of the same shape in place, and abandons any drive.
// The system must be rebuilt afterwards, and first refactored if the crosstalk differs.
func (s *Factors) SetModel(m *channel.Model) { s.m, s.driving = m, -1 }

// Factor is SetStates, but factors every tone afresh.
func (s *Factors) Factor(states []kkt.State) {
	s.driving = -1
	copy(s.state, states)
	s.Refactor()
}

// FactorMove changes one state and factors its tone afresh. The system must be rebuilt afterwards.
func (s *Factors) FactorMove(m Move) {
	s.state[m.Variable] = m.To
	k, _ := s.Split(m.Variable)
	s.factor(k, s.scratch[0])
}

// SetStates changes all states, by pivots where they are cheaper than factoring,
// and abandons any drive. The system must be rebuilt afterwards.
func (s *Factors) SetStates(want []kkt.State) {
	s.driving = -1
	s.eachPart(func(part, lo, hi int) {
		for k := lo; k < hi; k++ {
			s.retarget(k, want[k*s.users:(k+1)*s.users], s.scratch[part])
		}
	})
}

// Refactor factors every tone afresh, which removes the rounding errors of past pivots.
func (s *Factors) Refactor() {
	s.eachPart(func(part, lo, hi int) {
		for k := lo; k < hi; k++ {
			s.factor(k, s.scratch[part])
		}
	})
}

// toneNoise writes each user's σ on a tone and its slope, at the origin and from the user's reference.
func (s *Factors) toneNoise(k int, value, slope []float64) {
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
