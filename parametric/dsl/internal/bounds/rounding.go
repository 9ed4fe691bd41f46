package bounds

import (
	"math"

	"dslsim/parametric/dsl/internal/num"
)

const (
	// rowRounding is the likely error of an evaluated row, relative to the size of its terms: two rounding steps.
	rowRounding = 0x1p-51
	// levelDoubt is how far a recorded level may be off, relative to its size. It carries the
	// errors of the walk, and only the tolerance of a reported solution limits those.
	levelDoubt = 1e-9
	// noiseDoubt is the same for a row's terms in the noise. They owe nothing to the walk, but its λ is known no better.
	noiseDoubt = num.MergeTol
	// lostInTerms is the ratio of a load's terms to their sum from which the worst error counts in place of the likely one.
	// That takes a neighbour that is drowned in noise, or noise that has all but vanished.
	lostInTerms = 1e7
)

// A loadError is how far the power and the floor of a load may be off.
type loadError struct{ likely, worst float64 }

// rowError returns the error of a row whose terms in the levels and in the noise have the given sizes.
func rowError(levels, noise float64) loadError {
	return loadError{rowRounding * (levels + noise), levelDoubt*levels + noiseDoubt*noise}
}

// rounding adds what an error in a load does to the bits. It adds nothing, and returns false, if the error hides the floor.
func (t *enclosureSum) rounding(l load, e loadError) (known bool) {
	if t.gain*(l.power-e.worst) >= t.limit*(l.floor+e.worst) {
		return true // at the bit cap in any case
	}
	if !(l.floor > 2*e.worst) {
		return false
	}
	err := e.likely
	if err > lostInTerms*rowRounding*(l.power+l.floor) {
		err = e.worst
	}
	t.roundoff += (1 + t.gain) * err / (l.floor - err)
	return true
}

// lose notes that a tone's ratio at an end of the interval may be anything up to most.
func (t *enclosureSum) lose(most float64) { t.lost += math.Log1p(most) }
