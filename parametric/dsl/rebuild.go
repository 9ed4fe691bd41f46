package dsl

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

var errSingular = errors.New("the basis is singular")

// rebuild moves the origin to λ and solves the basis there from the tableaux.
func (s *system) rebuild(lambda wide) error {
	s.origin, s.t = lambda, 0
	terms := s.survey()
	s.renewShields()
	if err := s.numberExtras(); err != nil {
		return err
	}
	n := s.users + len(s.extras)
	k, h := s.assemble(n)
	s.inverse = append(s.inverse[:0], k...)
	if !invert(s.inverse, n) {
		return errSingular
	}
	s.x = slices.Grow(s.x[:0], n)[:n]
	for i := range n {
		s.x[i] = sized{}
		for c, w := range s.inverse[i*n : (i+1)*n] {
			s.x[i].value += w * h[c].value
			s.x[i].slope += w * h[c].slope
		}
	}
	s.measure(k, terms)
	return nil
}

// here returns the current λ in full precision.
func (s *system) here() wide { return s.origin.plus(s.t) }

// renewShields refactors the tones whose need of a shield has changed with their users' totals.
func (s *system) renewShields() {
	for i, u := range s.user {
		for v := i; v < len(s.state) && (u.basic <= 2 || len(s.extras) > 0); v += s.users {
			if s.state[v] == On && (s.shield(v) > 1) != (s.boost[v] > 1) {
				k, _ := s.split(v)
				s.factor(k, s.scratch[0])
			}
		}
	}
}

// numberExtras gives each boosted variable its unknown. If there are more than
// a regular basis can need, the tones are only ill-conditioned, and smaller
// pivots are accepted.
func (s *system) numberExtras() error {
	for {
		s.extras = s.extras[:0]
		for k, boosts := range s.boosts {
			for c := 0; boosts > 0 && c < int(s.count[k]); c++ {
				if v := k*s.users + int(s.on[k*s.users+c]); s.boost[v] > 0 {
					s.level[k*s.users+c] = uint16(s.users + len(s.extras))
					s.extras = append(s.extras, v)
				}
			}
		}
		if len(s.extras) <= 2*s.users+32 {
			return nil
		}
		if s.minPivot < 1e-9 {
			s.minPivot = firstMinPivot
			return errSingular
		}
		s.minPivot *= 1e-3
		s.refactor()
	}
}

// survey recounts the users' totals and chooses their datums. It returns, per
// user, the largest noise and noise slope on a basic tone.
func (s *system) survey() []affine {
	type extent struct {
		least, most affine
		quietest    int
		carry       float64 // what rounding dropped from the sum of the masks
	}
	inf := math.Inf(1)
	extents := make([]extent, s.users)
	for i := range s.user {
		s.user[i], extents[i] = user{}, extent{least: affine{inf, inf}, most: affine{-inf, -inf}}
	}
	for k := range s.tones {
		for i := range s.user {
			v, u, e := k*s.users+i, &s.user[i], &extents[i]
			if s.state[v] == Mask && v != s.held {
				sum := twoSum(u.fixed, s.m.Mask[v])
				u.fixed, e.carry = sum.hi, e.carry+sum.lo
				continue
			}
			s.tally(u, v, 1)
			if s.state[v] != On {
				continue
			}
			n := s.noise(v, i)
			if n.value < e.least.value {
				e.least.value, e.quietest = n.value, v
			}
			if n.value > e.most.value {
				e.most.value = n.value
			}
			if n.slope < e.least.slope {
				e.least.slope = n.slope
			}
			if n.slope > e.most.slope {
				e.most.slope = n.slope
			}
		}
	}
	terms := make([]affine, s.users)
	for i, e := range extents {
		u := &s.user[i]
		u.fixed += e.carry
		if u.basic == 0 {
			continue
		}
		v := e.quietest
		noise, slope := s.m.Noise[v], s.m.DeltaNoise[v]
		if e.least.value+math.Abs(slope)*(1+math.Abs(s.origin.hi)) > min(s.m.Mask[v], s.spare(i).size) {
			u.datum, u.datumSlope = s.origin.along(noise, slope), slope
			e.most.value -= e.least.value
		}
		terms[i] = affine{math.Abs(e.most.value), max(math.Abs(e.most.slope-u.datumSlope), math.Abs(e.least.slope-u.datumSlope))}
	}
	return terms
}

// assemble returns the reduced system K x = h: a row for each budget, then one for each extra.
func (s *system) assemble(n int) (k []float64, h []affine) {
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
				to := sum[row*n : (row+1)*n]
				for c, w := range s.row(v, len(level)) {
					to[level[c]] += w
				}
				sum[n*n+2*row] -= s.constant[v].value
				sum[n*n+2*row+1] -= s.constant[v].slope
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
	k, h = total[:n*n], make([]affine, n)
	for i := range h {
		h[i] = affine{total[n*n+2*i], total[n*n+2*i+1]}
		switch {
		case i >= s.users:
			v := s.extras[i-s.users]
			_, owner := s.split(v)
			k[i*n+i] -= 1 / s.boost[v]
			k[i*n+owner] += 1 / s.boost[v]
		case s.user[i].basic == 0:
			k[i*n+i] = 1 // its level touches nobody
		default:
			spare := s.spare(i)
			h[i].value += spare.value
			h[i].slope += spare.slope
		}
	}
	return k, h
}

// measure sets the sizes of the unknowns to |K⁻¹|(|K|·terms + budgets), which bounds their rounding errors.
func (s *system) measure(k []float64, terms []affine) {
	n := len(s.x)
	all, rows := make([]affine, n), make([]affine, n)
	for i, x := range s.x {
		owner := i
		if i >= s.users {
			_, owner = s.split(s.extras[i-s.users])
		}
		all[i] = affine{terms[owner].value + math.Abs(x.value), terms[owner].slope + math.Abs(x.slope)}
	}
	absDot := func(row []float64, x []affine) (sum affine) {
		for c, w := range row {
			sum.value += math.Abs(w) * x[c].value
			sum.slope += math.Abs(w) * x[c].slope
		}
		return sum
	}
	for i := range rows {
		rows[i] = absDot(k[i*n:(i+1)*n], all)
		if i < s.users && s.user[i].basic > 0 {
			spare := s.spare(i)
			rows[i].value += spare.size
			rows[i].slope += spare.slopeSize
		}
	}
	for i := range s.x {
		size := absDot(s.inverse[i*n:(i+1)*n], rows)
		s.x[i].size, s.x[i].slopeSize = size.value, size.slope
	}
}
