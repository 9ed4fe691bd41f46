package pivot

import (
	"math"
	"slices"

	"dslsim/internal/engine/lcp"
)

// A roughSweep takes the steps of a sweep with updated values and unrefined columns, for as long
// as its pivots are clear. It proves nothing: the sweep judges the basis that it leaves.
type roughSweep struct {
	*Basis
	pairs []int
	// value and cover are the basic values for q and for the covering vector.
	value, cover []float64
	// noise is how far below zero each value may be without counting as negative.
	noise         []float64
	first, second []float64 // columns
}

const (
	// roughFrom is the number of pairs from which rough pivots prepare for the careful ones.
	roughFrom = 200
	// roughZero is the share of its column below which a rough entry is taken for a zero,
	// and roughPivot the share from which it is trusted as a pivot.
	roughZero, roughPivot = 1e-11, 1e-7
	// roughPivots is the most pivots that a rough sweep makes before its values are solved afresh.
	roughPivots = 200
)

func (b *Basis) newRoughSweep(v lcp.Vector, cover []float64, pairs []int) *roughSweep {
	n := len(b.Free)
	s := &roughSweep{Basis: b, pairs: pairs, value: slices.Clone(v.Value), cover: slices.Clone(cover), noise: make([]float64, n), first: make([]float64, n), second: make([]float64, n)}
	for _, j := range pairs {
		s.noise[j] = ClearTol * v.Size[j]
	}
	return s
}

// run returns how many pivots it has made. If unblocked is not nil, it is given each ray, and returns the pairs to go on with.
func (s *roughSweep) run(unblocked func(*Ray, []int) []int) (pivots int, err error) {
	for pivots < roughPivots {
		r, t := s.leaving()
		if r < 0 {
			break
		}
		s.RoughColumn(s.first, r)
		size := s.clean(s.first)
		partner := r
		if s.first[r] <= 0 {
			s.first[r] = 0
			partner = blocking(s.pairs, s.first, func(j int) (float64, float64) {
				return s.value[j] + t*s.cover[j], tieShare * (math.Abs(s.value[j]) + t*math.Abs(s.cover[j]))
			})
		}
		if partner < 0 && unblocked != nil {
			col := s.Column(r)
			if col.Value[r] != 0 || slices.ContainsFunc(s.pairs, func(j int) bool { return col.Value[j] < 0 }) {
				break
			}
			s.pairs = unblocked(&Ray{r, 1, col}, s.pairs)
			continue
		}
		if partner < 0 || math.Abs(s.first[partner]) < roughPivot*size || !s.update(r, partner) {
			break
		}
		if err := s.Pivot(r, partner); err != nil {
			return pivots, err
		}
		pivots++
	}
	return pivots, nil
}

// leaving returns the pair that reaches zero first as the cover is taken away, and how much
// of the cover is then left. It returns -1 if there is none, or if the cover has failed.
func (s *roughSweep) leaving() (r int, t float64) {
	r = -1
	for _, j := range s.pairs {
		if v := s.value[j]; v < -s.noise[j] && -v > t*s.cover[j] {
			if s.cover[j] <= 0 {
				return -1, 0
			}
			r, t = j, -v/s.cover[j]
		}
	}
	return r, t
}

// clean makes the negligible entries that a column has on the pairs zero, and returns its size.
func (s *roughSweep) clean(col []float64) (size float64) {
	size = max(1, Largest(col))
	for _, j := range s.pairs {
		if math.Abs(col[j]) < roughZero*size {
			col[j] = 0
		}
	}
	return size
}

// update takes the values and the cover through a pivot on r and its partner.
// It fails if their two columns disagree on the pivot, which is skew where r's diagonal is zero.
func (s *roughSweep) update(r, partner int) (ok bool) {
	pivot := s.first[partner]
	if partner != r {
		s.RoughColumn(s.second, partner)
		s.clean(s.second)
		if math.Abs(s.second[r]+pivot) > roughPivot*math.Abs(pivot) {
			return false
		}
	}
	add := func(v []float64, amount float64, col []float64) {
		for _, j := range s.pairs {
			if col[j] == 0 {
				continue
			}
			change := amount * col[j]
			v[j] += change
			if math.Abs(v[j]) < roughZero*math.Abs(change) {
				v[j] = 0
			}
		}
	}
	for _, v := range [2][]float64{s.value, s.cover} {
		ofPartner := 0.0
		if partner != r {
			ofPartner = v[r] / pivot
			add(v, ofPartner, s.second)
		}
		ofR := -v[partner] / pivot
		add(v, ofR, s.first)
		v[partner] = ofPartner
		v[r] = ofR
	}
	return true
}
