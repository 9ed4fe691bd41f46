package basis

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/parametric/dsl/internal/kkt"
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
	terms := s.survey()
	s.renewIsolation()
	if err := s.numberExtras(); err != nil {
		return err
	}
	n := s.users + len(s.extras)
	k, h := s.assemble(n)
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
	s.measure(k, terms)
	return nil
}

// renewIsolation refactors the tones whose need of an isolating shift has changed with their users' totals.
func (s *System) renewIsolation() {
	for i, u := range s.user {
		for v := i; v < len(s.state) && (u.basic <= fewTones || len(s.extras) > 0); v += s.users {
			if s.state[v] == kkt.On && (s.isolatingShift(v) > unitShift) != (s.shift[v] > unitShift) {
				k, _ := s.Split(v)
				s.factor(k, s.scratch[0])
			}
		}
	}
}

// numberExtras gives each shifted variable its unknown. If there are more than
// a regular basis can need, the tones are only ill-conditioned, and smaller
// pivots are accepted.
func (s *System) numberExtras() error {
	for {
		s.extras = s.extras[:0]
		for k, shifted := range s.shifted {
			for c := 0; shifted > 0 && c < int(s.count[k]); c++ {
				if v := k*s.users + int(s.on[k*s.users+c]); s.shift[v] > 0 {
					s.level[k*s.users+c] = uint16(s.users + len(s.extras))
					s.extras = append(s.extras, v)
				}
			}
		}
		if len(s.extras) <= extrasPerUser*s.users+spareExtras {
			return nil
		}
		if s.minPivot < lastMinPivot {
			s.minPivot = firstMinPivot
			return ErrSingular
		}
		s.minPivot *= minPivotFactor
		s.Refactor()
	}
}

// assemble returns the reduced system K x = h: a row for each budget, then one for each extra.
func (s *System) assemble(n int) (k []float64, h []Affine) {
	stride := n*n + 2*n
	s.partial = slices.Grow(s.partial[:0], stride*len(s.scratch))[:stride*len(s.scratch)]
	s.eachPart(func(part, lo, hi int) {
		sum := s.partial[part*stride : (part+1)*stride]
		clear(sum)
		for tone := lo; tone < hi; tone++ {
			s.constants(tone, s.scratch[part])
			on := s.basic(tone)
			level := s.level[tone*s.users:][:len(on)]
			add := func(row, v int) {
				scatter(sum[row*n:(row+1)*n], level, s.row(v, len(level)))
				sum[n*n+2*row] -= s.constant[v].Value
				sum[n*n+2*row+1] -= s.constant[v].Slope
			}
			for c, i := range on {
				add(int(i), tone*s.users+int(i))
				if level[c] != i {
					add(int(level[c]), tone*s.users+int(i))
				}
			}
		}
	})
	total := s.partial[:stride]
	for part := 1; part < len(s.scratch); part++ {
		floats.Add(total, s.partial[part*stride:(part+1)*stride])
	}
	k, h = total[:n*n], make([]Affine, n)
	for i := range h {
		h[i] = Affine{total[n*n+2*i], total[n*n+2*i+1]}
		switch {
		case i >= s.users:
			v := s.extras[i-s.users]
			_, owner := s.Split(v)
			k[i*n+i] -= 1 / s.shift[v]
			k[i*n+owner] += 1 / s.shift[v]
		case s.user[i].basic == 0:
			k[i*n+i] = 1 // its level touches nobody
		default:
			spare := s.Spare(i)
			h[i].Value += spare.Value
			h[i].Slope += spare.Slope
		}
	}
	return k, h
}

// scatter adds each row[c] to to[at[c]].
func scatter(to []float64, at []uint16, row []float64) {
	for c, unknown := range at[:len(row)] {
		to[unknown] += row[c]
	}
}

// measure sets the sizes of the unknowns to |K⁻¹|(|K|·terms + budgets), which bounds their rounding errors.
func (s *System) measure(k []float64, terms []Affine) {
	n := len(s.x)
	all, rows := make([]Affine, n), make([]Affine, n)
	for i, x := range s.x {
		owner := i
		if i >= s.users {
			_, owner = s.Split(s.extras[i-s.users])
		}
		all[i] = Affine{terms[owner].Value + math.Abs(x.Value), terms[owner].Slope + math.Abs(x.Slope)}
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
