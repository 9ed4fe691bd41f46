package basis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
)

// This file keeps one tone's tableau. With S the tone's basic users and
// W the inverse of A_k on S, row i of the tableau holds
//
//	W[i]          if i is basic, so that p_i = row·μ_S + constant;
//	A_k[i][S]·W   otherwise,     so that F_i = row·μ_S − μ_i + constant.
//
// Only the first |S| entries of a row are in use.
//
// Where A_k is singular on S, there is no W although the equilibrium may be
// well defined. Such a variable is shifted: b is added to its diagonal entry,
// which makes the tone regular. To undo that, the variable sees y in place of
// its user's water level, where y is an extra unknown with the equation y = μ + b·p.

const (
	// unitShift is the shift of a variable whose pivot is too small. It is as large as the diagonal of A_k.
	unitShift = 1
	// dominantCrosstalk is the row sum of A_k above which a variable may need isolating. Its
	// rounding errors are magnified that much, and five more digits would pass kkt.CheckTol.
	dominantCrosstalk = 1e5
	// fewTones is the most basic tones of a user whose variables are isolated. Such a line
	// sends on one tone, or on two while its power moves from one to the next.
	fewTones = 2
)

func (s *Factors) row(v, n int) []float64 { return s.tab[v*s.users : v*s.users+n] }

// basic returns the basic users of a tone, in the order of the tableau's columns.
func (s *Factors) basic(k int) []uint16 { return s.on[k*s.users : k*s.users+int(s.count[k])] }

// basicRows returns the rows of a tone from its first basic user to its last. It must have one.
func (s *Factors) basicRows(k int) (first, end int) {
	on := s.basic(k)
	return int(slices.Min(on)), int(slices.Max(on)) + 1
}

// column computes how the tone's variables change per unit of the variable that
// a pivot on user j frees: p_j if j is not basic, else F_j. Entry j is the pivot.
func (s *Factors) column(k, j int, col, work []float64) {
	users, on := s.users, s.basic(k)
	n, base := len(on), k*s.users
	if c := slices.Index(on, uint16(j)); c >= 0 {
		for i := range col {
			col[i] = s.tab[(base+i)*users+c]
		}
		return
	}
	a := s.m.Matrix(k)
	for i := range col {
		col[i] = a[i*users+j]
	}
	work = work[:n]
	for c, i := range on {
		work[c], col[i] = col[i], 0
	}
	vec.AddProducts(col, s.tab[base*users:], users, -1, work)
}

// exchange pivots the tableau on user j, whose column is given.
func (s *Factors) exchange(k, j int, col []float64) {
	users, on := s.users, s.basic(k)
	n, base := len(on), k*s.users
	tab := s.tab[base*users : (base+users)*users]
	inverse := 1 / col[j]
	if c := slices.Index(on, uint16(j)); c >= 0 {
		n--
		for i := range users {
			tab[i*users+c] = tab[i*users+n]
		}
		on[c], s.level[base+c] = on[n], s.level[base+n]
		s.count[k]--
	} else {
		for i, x := range col {
			tab[i*users+n] = x * inverse
		}
		tab[j*users+n] = inverse
		s.on[base+n], s.level[base+n] = uint16(j), uint16(j)
		s.count[k]++
	}
	pivotRow := tab[j*users : j*users+n]
	for c := range pivotRow {
		pivotRow[c] *= -inverse
	}
	vec.AddOuter(tab, users, col[:j], pivotRow)
	vec.AddOuter(tab[(j+1)*users:], users, col[j+1:], pivotRow)
}

// factor builds a tone's tableau afresh from its states.
func (s *Factors) factor(k int, w *scratch) {
	users, base := s.users, k*s.users
	s.shifted[k], s.loads.life[k] = 0, 0
	clear(s.shift[base : base+users])
	on := s.on[base:base]
	for j, state := range s.state[base : base+users] {
		if state == kkt.On {
			on = append(on, uint16(j))
		}
	}
	s.count[k] = uint16(len(on))
	copy(s.level[base:], on)

	// Gauss-Jordan elimination in place, on the basic columns of A_k.
	a, tab := s.m.Matrix(k), s.tab[base*users:(base+users)*users]
	for i := range users {
		from, row := a[i*users:][:users], tab[i*users:][:len(on)]
		for c, j := range on {
			row[c] = from[j]
		}
	}
	col, pivotRow := w.col[:users], w.work[:len(on)]
	for c, j := range on {
		v, row := base+int(j), tab[int(j)*users:][:len(on)]
		shift := s.isolatingShift(v)
		if shift == 0 && math.Abs(row[c]) < s.minPivot {
			shift = unitShift
		}
		if shift > 0 {
			s.shift[v] = shift
			s.shifted[k]++
		}
		inverse := 1 / (row[c] + shift)
		for n, x := range row {
			pivotRow[n] = -x * inverse
		}
		pivotRow[c] = inverse
		for i := range col {
			col[i], tab[i*users+c] = tab[i*users+c], 0
		}
		vec.AddOuter(tab, users, col, pivotRow)
		copy(row, pivotRow)
	}
}

// isolatingShift returns the shift that keeps a crosstalk-dominated variable's rounding
// errors from the other users, or 0 if it needs none.
//
// A line dominated by a remote terminal has a power that is the tiny difference
// of its level and its floor, and sends on a tone or two. If it also couples
// into a healthy line, that difference must not be taken. A shift as large as
// its couplings leaves the power to follow from the budget instead.
func (s *Factors) isolatingShift(v int) float64 {
	k, j := s.Split(v)
	if s.user[j].basic > fewTones {
		return 0
	}
	a, n := s.m.Matrix(k), s.users
	exposure := floats.Sum(a[j*n : (j+1)*n])
	for i := 0; i < n && exposure > dominantCrosstalk; i++ {
		if a[i*n+j]*exposure > dominantCrosstalk*floats.Sum(a[i*n:(i+1)*n]) {
			return exposure
		}
	}
	return 0
}

// stable reports whether a pivot of this size may update the tone in place.
func (s *Factors) stable(k int, pivot float64) bool {
	size := math.Abs(pivot)
	return s.shifted[k] == 0 && size >= s.minPivot && size*s.minPivot <= 1
}

// retarget brings a tone to the wanted states, by pivots where that is cheaper than factoring.
func (s *Factors) retarget(k int, want []kkt.State, w *scratch) {
	have := s.state[k*s.users : (k+1)*s.users]
	if slices.Equal(have, want) {
		return
	}
	pivots := 0
	for j := range have {
		if (have[j] == kkt.On) != (want[j] == kkt.On) {
			pivots++
		}
	}
	inPlace := pivots == 0 || 2*pivots <= int(s.count[k])
	for j := 0; j < len(have) && inPlace; j++ {
		if (have[j] == kkt.On) != (want[j] == kkt.On) {
			s.column(k, j, w.col, w.work)
			inPlace = s.stable(k, w.col[j])
			if inPlace {
				s.exchange(k, j, w.col)
			}
		}
	}
	copy(have, want)
	if !inPlace {
		s.factor(k, w)
	}
}

// constants computes the constant term of each variable of a tone, and its slope in λ.
func (s *Factors) constants(k int, w *scratch) {
	users, on := s.users, s.basic(k)
	base := k * users
	value, slope := w.col[:users], w.colSlope[:users]
	s.toneNoise(k, value, slope)
	if s.fixedPowers(k, w.work) {
		vec.AddScaled(value, 1, s.loads.of(k, s.m.Matrix(k), w.work))
	}
	for n, i := range on {
		w.work[n], w.workSlope[n], value[i], slope[i] = value[i], slope[i], 0, 0
	}
	vec.AddProductPairs(value, slope, s.tab[base*users:], users, -1, w.work[:len(on)], w.workSlope)
	constant := s.constant[base:][:users]
	for i := range constant {
		constant[i] = Affine{value[i], slope[i]}
	}
}
