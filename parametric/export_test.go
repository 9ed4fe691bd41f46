package parametric

import (
	"testing"

	"dslsim/internal/engine/exact"
)

// RunFrom sets, for one test, the number of columns from which transitions are passed in runs.
func RunFrom(t testing.TB, columns int) {
	before := runsFrom
	runsFrom = columns
	t.Cleanup(func() { runsFrom = before })
	FloatingFirst(t)
}

// FloatingFirst sends even small problems to floating point first, for one test.
func FloatingFirst(t testing.TB) {
	before := exactFirst
	exactFirst = false
	t.Cleanup(func() { exactFirst = before })
}

// LimitPatience sets, for one test, the budget of exact arithmetic where floating point has failed.
func LimitPatience(t testing.TB, budget exact.Budget) {
	before := patience
	patience = budget
	t.Cleanup(func() { patience = before })
}

// InRun reports whether a run passed the piece.
func (p *Piece) InRun() bool { return p.mark.journal != nil }
