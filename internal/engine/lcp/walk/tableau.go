package walk

import (
	"math"
	"slices"
)

// A tableau is the derivative subproblem at a transition, for the few pairs that are zero there.
type tableau struct{ rows []tableauRow }

// A tableauRow gives the slope of a pair's basic half, and what each nonbasic half adds to it.
type tableauRow struct {
	entries                     []float64
	slope, slopeSize, valueSize float64
	least                       float64 // the smallest pivot that is clearly positive
	flipped                     bool
}

func newTableau(n int) *tableau {
	t := &tableau{make([]tableauRow, n)}
	for i := range t.rows {
		t.rows[i].entries = make([]float64, n)
	}
	return t
}

// definite reports whether the symmetric part of the tableau is clearly positive definite.
func (t *tableau) definite() bool {
	part := newTableau(len(t.rows))
	for i, row := range part.rows {
		for j := range row.entries {
			row.entries[j] = (t.rows[i].entries[j] + t.rows[j].entries[i]) / 2
		}
	}
	for i, row := range part.rows {
		if !(row.entries[i] > t.rows[i].least) {
			return false
		}
		part.pivot(i)
	}
	return true
}

// solve pivots by Murty's least-index rule, and reports whether that makes every slope clearly positive.
func (t *tableau) solve() bool {
	for range 10 * (1 + len(t.rows)) {
		i := slices.IndexFunc(t.rows, func(row tableauRow) bool { return row.slope < 0 })
		if i < 0 {
			return !slices.ContainsFunc(t.rows, func(row tableauRow) bool { return !(row.slope > clearTol*row.slopeSize) })
		}
		t.pivot(i)
	}
	return false
}

// pivot exchanges the halves of pair i.
func (t *tableau) pivot(i int) {
	r := &t.rows[i]
	entry := r.entries[i]
	r.entries[i] = -1
	for j := range r.entries {
		r.entries[j] /= -entry
	}
	r.slope, r.slopeSize, r.valueSize, r.flipped = -r.slope/entry, r.slopeSize/entry, r.valueSize/entry, !r.flipped
	for k := range t.rows {
		if k == i {
			continue
		}
		other := &t.rows[k]
		weight := other.entries[i]
		other.entries[i] = 0
		for j, x := range r.entries {
			other.entries[j] += weight * x
		}
		other.slope += weight * r.slope
		other.slopeSize += math.Abs(weight) * r.slopeSize
		other.valueSize += math.Abs(weight) * r.valueSize
	}
}
