package basis

import (
	"errors"
	"math"
	"slices"

	"dslsim/parametric/dsl/internal/num"
)

const (
	// A regular basis needs about one extra per user for singular tones, and isolating shifts
	// add a few. Beyond these limits extras would only make the reduced system large.
	extrasPerUser = 2
	spareExtras   = 32
	// minPivotFactor lowers the pivot threshold when there are too many extras, until it is
	// below lastMinPivot. That allows two steps, to 1e-10, where a tone keeps six digits.
	minPivotFactor = 1e-3
	lastMinPivot   = 1e-9
)

// ErrSingular says that a basis does not determine the powers.
var ErrSingular = errors.New("the basis is singular")

// Rebuild moves the origin to λ and solves the basis there from the tableaux.
func (s *System) Rebuild(lambda num.Wide) error {
	s.origin, s.t = lambda, 0
	s.survey()
	s.renewIsolation()
	if err := s.numberExtras(); err != nil {
		return err
	}
	clear(s.blocks.current)
	n := s.users + len(s.extras)
	return s.solve(s.equations(s.sumAfresh(n), n))
}

// solve sets the unknowns and the inverse from the reduced system K x = h.
func (s *System) solve(k []float64, h []Affine) error {
	n := len(h)
	s.inverse = append(s.inverse[:0], k...)
	if !num.Invert(s.inverse, n) {
		return ErrSingular
	}
	s.x = slices.Grow(s.x[:0], n)[:n]
	for i := range n {
		s.x[i] = Sized{}
		for c, w := range s.inverse[i*n : (i+1)*n] {
			s.x[i].Value += w * h[c].Value
			s.x[i].Slope += w * h[c].Slope
		}
	}
	s.measure(k)
	return nil
}

// renewIsolation refactors the tones whose need of an isolating shift has changed with their users' totals.
func (s *System) renewIsolation() {
	var basic []int
	for i, u := range s.user {
		if u.basic <= fewTones || len(s.extras) > 0 {
			basic = s.appendBasic(basic[:0], i)
			s.renewIsolationOf(nil, basic)
		}
	}
}

// renewIsolationOf is renewIsolation for some basic variables. It appends the tones that it factors.
func (s *System) renewIsolationOf(tones, basic []int) []int {
	for _, v := range basic {
		if (s.isolatingShift(v) > unitShift) != (s.shift[v] > unitShift) {
			k, _ := s.Split(v)
			s.factor(k, s.scratch[0])
			tones = append(tones, k)
		}
	}
	return tones
}

// numberExtras gives each shifted variable its unknown. If there are more than
// a regular basis can need, the tones are only ill-conditioned, and smaller
// pivots are accepted.
func (s *System) numberExtras() error {
	for s.listExtras(); s.tooManyExtras(); s.listExtras() {
		if s.minPivot < lastMinPivot {
			s.minPivot = firstMinPivot
			return ErrSingular
		}
		s.minPivot *= minPivotFactor
		s.Refactor()
	}
	return nil
}

// listExtras numbers the shifted variables, in the order of their tones.
func (s *System) listExtras() {
	s.extras = s.extras[:0]
	for k, shifted := range s.shifted {
		for c := 0; shifted > 0 && c < int(s.count[k]); c++ {
			if v := k*s.users + int(s.on[k*s.users+c]); s.shift[v] > 0 {
				s.level[k*s.users+c] = uint16(s.users + len(s.extras))
				s.extras = append(s.extras, v)
			}
		}
	}
}

func (s *System) tooManyExtras() bool { return len(s.extras) > extrasPerUser*s.users+spareExtras }

// measure sets the sizes of the unknowns to |K⁻¹|(|K|·terms + budgets), which bounds their rounding errors.
func (s *System) measure(k []float64) {
	n := len(s.x)
	all, rows := make([]Affine, n), make([]Affine, n)
	for i, x := range s.x {
		owner := i
		if i >= s.users {
			_, owner = s.Split(s.extras[i-s.users])
		}
		terms := s.user[owner].terms
		all[i] = Affine{terms.Value + s.t*terms.Slope + math.Abs(x.Value), terms.Slope + math.Abs(x.Slope)}
	}
	absDot := func(row []float64, x []Affine) (sum Affine) {
		for c, w := range row {
			sum.Value += math.Abs(w) * x[c].Value
			sum.Slope += math.Abs(w) * x[c].Slope
		}
		return sum
	}
	for i := range rows {
		rows[i] = absDot(k[i*n:(i+1)*n], all)
		if i < s.users && s.user[i].basic > 0 {
			spare := s.Spare(i)
			rows[i].Value += spare.Size
			rows[i].Slope += spare.SlopeSize
		}
	}
	for i := range s.x {
		size := absDot(s.inverse[i*n:(i+1)*n], rows)
		s.x[i].Size, s.x[i].SlopeSize = size.Value, size.Slope
	}
}
