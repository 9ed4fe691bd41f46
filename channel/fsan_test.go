package channel_test

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

// Lines from one place share their FSAN sums among tones, and skip the matrices of their loops.
// Moving one of them by a nanometre takes both shortcuts away, and must change nothing.
func TestLinesFromOnePlaceCoupleAsOthersDo(t *testing.T) {
	for n := range 4 {
		b := testkit.Binder("vdsl2-8b", channel.Downstream, 300, 700, 1200, 450)
		b.FSAN, b.Neighbours = true, channel.Neighbours{Count: 5 * (n % 2), FEXT: b.FEXT}
		if n >= 2 { // the proportions of the powers then change from tone to tone
			own := b.Profile
			own.Bands, own.MarginDB = own.Bands[:1], 9
			b.Lines[1].PowerDBm, b.Lines[2].Profile = 5, &own
		}
		together := testkit.Must(b.Model())
		b.Lines[0].Start = 1e-9
		apart := testkit.Must(b.Model())
		same := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*a }
		if !slices.EqualFunc(together.Crosstalk, apart.Crosstalk, same) || !slices.EqualFunc(together.Noise, apart.Noise, same) {
			t.Errorf("case %d: the models differ", n)
		}
	}
}
