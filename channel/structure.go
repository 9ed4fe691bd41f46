package channel

import (
	"fmt"
	"math"
	"slices"

	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/vec"
)

const (
	// symmetryTol is the relative difference up to which A_ij and A_ji count as equal.
	symmetryTol = 1e-13
	// definiteTol is the eigenvalue below which a matrix counts as singular. A_k has a unit diagonal.
	definiteTol = 1e-12
)

// Structure says what kind of problem a model's equilibrium is.
type Structure struct {
	// QP is true if every A_k is symmetric and positive semidefinite. The
	// equilibria are then the minimisers of a convex quadratic program.
	// Otherwise the model is a game with no such objective.
	QP bool
	// Definite is true if the symmetric part of every A_k is positive
	// definite, which proves that the equilibrium is unique.
	Definite bool
	// Reason gives the evidence in a sentence.
	Reason string
}

// Structure examines every A_k.
func (m *Model) Structure() Structure {
	users := len(m.Users)
	type finding struct {
		asymmetric, indefinite, singular bool
		pair                             int // the first asymmetric coupling, as an index of Crosstalk
	}
	found := make([]finding, len(m.Tones))
	par.Ranges(len(m.Tones), users*users*users/6+users, func(_, lo, hi int) {
		work := newDefiniteTest(users)
		for k := lo; k < hi; k++ {
			f, a := &found[k], m.Matrix(k)
			if at := firstAsymmetry(a, users); at >= 0 {
				f.asymmetric, f.pair = true, k*users*users+at
			}
			f.singular = !work.definite(a, -definiteTol)
			f.indefinite = f.singular && !work.definite(a, definiteTol)
		}
	})
	var asymmetric, indefinite []int
	s := Structure{Definite: true}
	for k, f := range found {
		if f.asymmetric {
			asymmetric = append(asymmetric, f.pair)
		}
		if f.indefinite {
			indefinite = append(indefinite, m.Tones[k])
		}
		s.Definite = s.Definite && !f.singular
	}
	switch {
	case len(asymmetric) > 0:
		at := asymmetric[0]
		k, i, j := at/(users*users), at/users%users, at%users
		s.Reason = fmt.Sprintf("crosstalk is asymmetric on %d of %d tones (on tone %d, %q couples into %q with %.3g, and back with %.3g)",
			len(asymmetric), len(m.Tones), m.Tones[k], m.Users[j], m.Users[i], m.Crosstalk[at], m.Matrix(k)[j*users+i])
	case len(indefinite) > 0:
		s.Reason = fmt.Sprintf("crosstalk is symmetric but so strong that A_k is indefinite on %d of %d tones (first on tone %d)",
			len(indefinite), len(m.Tones), indefinite[0])
	case s.Definite:
		s.QP, s.Reason = true, "every A_k is symmetric and positive definite"
	default:
		s.QP, s.Reason = true, "every A_k is symmetric and positive semidefinite, and some are singular"
	}
	return s
}

func firstAsymmetry(a []float64, n int) int {
	for i := range n {
		for j, x := range a[i*n : i*n+i] {
			if y := a[j*n+i]; math.Abs(x-y) > symmetryTol*(x+y) {
				return i*n + j
			}
		}
	}
	return -1
}

// A definiteTest holds the working memory for matrices of one size.
type definiteTest struct{ ones, column, factor []float64 }

func newDefiniteTest(n int) definiteTest {
	return definiteTest{slices.Repeat([]float64{1}, n), make([]float64, n), make([]float64, n*n)}
}

// definite reports whether the symmetric part of a, plus shift·I, is positive definite.
func (t definiteTest) definite(a []float64, shift float64) bool {
	n := len(t.ones)
	sums := t.column // of each row and the column that mirrors it
	vec.CombineRows(sums, a, 1, t.ones)
	vec.AddProducts(sums, a, n, 1, t.ones)
	if !slices.ContainsFunc(sums, func(sum float64) bool { return !(sum/2 < 2+shift) }) {
		return true // the diagonal dominates
	}
	// Cholesky, a column at a time.
	for j := range n {
		column, l := t.column[:n-j], t.factor[j*n:]
		for i := range column {
			column[i] = (a[(j+i)*n+j] + a[j*n+j+i]) / 2
		}
		column[0] = 1 + shift
		vec.AddProducts(column, l, n, -1, l[:j])
		if !(column[0] > 0) {
			return false
		}
		scale := 1 / math.Sqrt(column[0])
		for i, x := range column {
			l[i*n+j] = x * scale
		}
	}
	return true
}
