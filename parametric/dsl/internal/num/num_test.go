package num

import (
	"slices"
	"testing"
)

func TestWideKeepsWhatRoundingDrops(t *testing.T) {
	if got := (Wide{Hi: 1}).Plus(0x1p-80).Along(-3, 3); got.Hi != 0x3p-80 {
		t.Errorf("got %v", got)
	}
}

func TestInvert(t *testing.T) {
	a := []float64{0, 2, 4, 0}
	if !Invert(a, 2) || !slices.Equal(a, []float64{0, 0.25, 0.5, 0}) {
		t.Errorf("got %v", a)
	}
	if Invert([]float64{1, 2, 2, 4}, 2) {
		t.Error("a singular matrix was inverted")
	}
}
