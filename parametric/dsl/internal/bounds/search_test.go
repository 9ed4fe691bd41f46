package bounds

import (
	"math"
	"testing"
)

// firstBelow searches [0, 1] for where a rate falls below 1. Its second derivative must not pass bend.
func firstBelow(rate func(float64) float64, bend float64) float64 {
	return search{
		target: 1, side: 1,
		enclose: func(a, b float64) enclosure {
			sag := bend * (b - a) * (b - a) / 8
			return enclosure{a: rate(a), b: rate(b), boundA: rate(a) - sag, boundB: rate(b) - sag}
		},
		boundary: func(float64) float64 { return 0 },
		stop:     func() bool { return false },
	}.first(0, 0.125, 1)
}

func TestSearchFindsTheFirstCrossing(t *testing.T) {
	for name, c := range map[string]struct {
		rate       func(float64) float64
		bend, want float64
	}{
		"a narrow dip":          {func(x float64) float64 { return 1 + (x-0.3)*(x-0.3) - 1e-6 }, 2, 0.299},
		"a dip without warning": {func(x float64) float64 { return 2 - 1.2*math.Exp(-1e4*(x-0.3)*(x-0.3)) }, 2.4e4, 0.3 - 0.01*math.Sqrt(math.Log(1.2))},
		"a dip that misses":     {func(x float64) float64 { return 1 + (x-0.3)*(x-0.3) + 1e-6 }, 2, math.NaN()},
		"below at the start":    {func(x float64) float64 { return 0.99 + x }, 0, 0},
		"beyond the end":        {func(x float64) float64 { return 2.01 - x }, 0, math.NaN()},
		"equal, to rounding":    {func(float64) float64 { return 1 - 1e-15 }, 0, math.NaN()},
	} {
		if got := firstBelow(c.rate, c.bend); math.IsNaN(got) != math.IsNaN(c.want) || math.Abs(got-c.want) > 1e-10*c.want {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestOnlyAnEasierGoalFollowsAnother(t *testing.T) {
	first := Goal{0, 5, 2}
	for goal, want := range map[Goal]bool{{0, 5, 4}: true, {1, 5, 4}: false, {0, 6, 4}: false, {0, 5, 1}: false} {
		if goal.follows(first, Below) != want || goal.follows(first, Above) {
			t.Errorf("%+v after %+v", goal, first)
		}
	}
}
