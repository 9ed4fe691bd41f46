package parametric

import "testing"

// RunFrom sets, for one test, the number of columns from which transitions are passed in runs.
func RunFrom(t testing.TB, columns int) {
	before := runsFrom
	runsFrom = columns
	t.Cleanup(func() { runsFrom = before })
}

// InRun reports whether a run passed the piece.
func (p *Piece) InRun() bool { return p.mark.journal != nil }
