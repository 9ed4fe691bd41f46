package channel

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/par"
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
		work := make([]float64, users*users)
		for k := lo; k < hi; k++ {
			f, a := &found[k], m.Matrix(k)
			if at := firstAsymmetry(a, users); at >= 0 {
				f.asymmetric, f.pair = true, k*users*users+at
			}
			f.singular = !definite(a, work, users, -definiteTol)
			f.indefinite = f.singular && !definite(a, work, users, definiteTol)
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

// definite reports whether the symmetric part of a, plus shift·I, is positive definite.
func definite(a, l []float64, n int, shift float64) bool {
	dominant := true
	for i := 0; i < n && dominant; i++ {
		sum := 0.0
		for j, x := range a[i*n : (i+1)*n] {
			sum += x + a[j*n+i]
		}
		dominant = sum/2 < 2+shift
	}
	if dominant {
		return true
	}
	// Cholesky, with the reciprocal of each pivot on the diagonal.
	for i := range n {
		row := l[i*n : i*n+i]
		for j := range row {
			sum := (a[i*n+j] + a[j*n+i]) / 2
			for c, x := range l[j*n : j*n+j] {
				sum -= x * row[c]
			}
			row[j] = sum * l[j*n+j]
		}
		pivot := 1 + shift - floats.Dot(row, row)
		if !(pivot > 0) {
			return false
		}
		l[i*n+i] = 1 / math.Sqrt(pivot)
	}
	return true
}
