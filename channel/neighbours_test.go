package channel_test

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

// With flat loading, neighbours that are not listed must do what listed lines of the same length do.
func TestNeighboursActAsListedLinesOfTheSameLength(t *testing.T) {
	for n := range 12 {
		floors := func(neighbours int, lengths ...float64) []float64 {
			b := testkit.Binder("vdsl2-8b", channel.Direction(n%2), lengths...)
			b.FSAN, b.PowerSum, b.Neighbours = n%3 == 1, n%3 == 2, channel.Neighbours{Count: neighbours, FEXT: b.FEXT}
			if n >= 6 {
				b.Vectoring = []channel.VectoringGroup{{Lines: []int{0, 1, 2, 3, 4}[:len(lengths)], DepthDB: 10}}
			}
			m := testkit.Must(b.Model())
			return m.Column(m.Floors(m.FlatPower(), 0), 0)
		}
		same := func(a, b float64) bool { return math.Abs(a/b-1) < 1e-10 }
		if !slices.EqualFunc(floors(3, 700, 300), floors(0, 700, 300, 700, 700, 700), same) || !slices.EqualFunc(floors(2, 700), floors(0, 700, 700, 700), same) {
			t.Errorf("case %d: the floors differ", n)
		}
	}
}
