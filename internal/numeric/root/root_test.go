package root

import (
	"math"
	"testing"
)

func TestRisingFindsTheCrossing(t *testing.T) {
	for name, c := range map[string]struct {
		f     func(float64) float64
		want  float64
		calls int
	}{
		"smooth":  {func(x float64) float64 { return math.Exp(x) - 7 }, math.Log(7), 20},
		"step":    {func(x float64) float64 { return math.Floor(x) + 2.5 }, -2, 60},
		"plateau": {func(x float64) float64 { return min(0, x-3) }, 3, 250},
	} {
		calls := 0
		b, found := Rising(func(x float64) float64 { calls++; return c.f(x) }, 0, 1, -100, 100, 1e-12)
		if !found || math.Abs(b.X()-c.want) > 2e-12 || !(c.f(b.Negative.X) < 0) || c.f(b.Other.X) < 0 || calls > c.calls {
			t.Errorf("%s: %+v after %d calls", name, b, calls)
		}
	}
}

func TestRisingStopsAtTheEnds(t *testing.T) {
	for _, y := range []float64{-1, 0} {
		b, found := Rising(func(float64) float64 { return y }, 0, 1, -9, 9, 1e-9)
		if want := math.Copysign(9, -y-0.5); found || b.Other.X != want || b.Negative.X != want {
			t.Errorf("a constant %g gave %+v", y, b)
		}
	}
}
