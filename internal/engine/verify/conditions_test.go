package verify

import (
	"math"
	"testing"

	"dslsim/internal/engine/sparse"
)

// oneRow is min cost·x with x in its bounds, and with a row that holds x alone.
func oneRow(cost, lower, upper, rowLower, rowUpper float64) At {
	return At{Problem: &Problem{
		C: []float64{cost}, Lower: []float64{lower}, Upper: []float64{upper},
		RowLower: []float64{rowLower}, RowUpper: []float64{rowUpper}, A: []sparse.Entry{{Value: 1}},
	}}
}

func one(x float64) []float64 { return []float64{x} }

// Each wrong solution breaks one condition alone, so the check needs them all.
func TestEachConditionOfAnOptimumIsChecked(t *testing.T) {
	steep := oneRow(1e4, -inf, inf, 1, inf)
	steep.Offset = -1e4
	for name, c := range map[string]struct {
		p            At
		right, wrong [3]float64 // x, y and s
	}{
		"lower bound":         {oneRow(0, 1, 2, -inf, inf), [3]float64{1}, [3]float64{0.999999}},
		"upper bound":         {oneRow(0, 1, 2, -inf, inf), [3]float64{2}, [3]float64{2.000001}},
		"row's lower bound":   {oneRow(0, -inf, inf, 1, 2), [3]float64{1}, [3]float64{0.999999}},
		"row's upper bound":   {oneRow(0, -inf, inf, 1, 2), [3]float64{2}, [3]float64{2.000001}},
		"stationarity":        {oneRow(1, 1, 2, -inf, inf), [3]float64{1, 0, 1}, [3]float64{1, 0, 1.000001}},
		"positive multiplier": {oneRow(1, 1, 2, -inf, inf), [3]float64{1, 0, 1}, [3]float64{2, 0, 1}},
		"negative multiplier": {oneRow(-1, 1, 2, -inf, inf), [3]float64{2, 0, -1}, [3]float64{1, 0, -1}},
		"row's multiplier":    {oneRow(1, -inf, inf, 1, 2), [3]float64{1, 1}, [3]float64{2, 1}},
		"duality gap":         {steep, [3]float64{1, 1e4}, [3]float64{1 + 5e-9, 1e4}},
		"not a number":        {oneRow(1, -inf, inf, 1, 2), [3]float64{1, 1}, [3]float64{1, math.NaN()}},
	} {
		screen := NewScreen(c.p.Problem, Direction{})
		for _, v := range [][3]float64{c.right, c.wrong} {
			_, err := c.p.Optimal(v[:1], v[1:2], v[2:])
			if _, screened := screen.Passes(0, v[:1], v[1:2], v[2:]); (err == nil) != (v == c.right) || screened && err != nil {
				t.Errorf("%s: %v gives %v, and the screen %v", name, v, err, screened)
			}
		}
	}
	if _, err := steep.Optimal(one(1), nil, one(0)); err == nil {
		t.Error("a solution without its multipliers passes")
	}
}

// A row's error can be too small for the screen to mind, and its multiplier so large that the objective is off.
func TestAScreenChecksTheDualityGap(t *testing.T) {
	p := oneRow(1e4, -inf, inf, 1, inf)
	p.Offset = -1e4
	x, y, s := one(1+1e-10), one(1e4), one(0)
	_, err := p.Optimal(x, y, s)
	if _, ok := NewScreen(p.Problem, Direction{}).Passes(0, x, y, s); ok || err == nil {
		t.Errorf("the screen gives %v, and the check %v", ok, err)
	}
}

func TestEachConditionOfARayIsChecked(t *testing.T) {
	curved := oneRow(-1, 0, inf, 0, inf)
	curved.Q = []sparse.Entry{{Value: 1e-9}}
	for name, p := range map[string]At{
		"curvature": curved, "a bound": oneRow(-1, 0, 9, 0, inf), "a row": oneRow(-1, 0, inf, 0, 9), "no gain": oneRow(0, 0, inf, 0, inf),
	} {
		if p.Improves(one(1), 0) {
			t.Errorf("%s does not stop the ray", name)
		}
	}
	if !oneRow(-1, 0, inf, 0, inf).Improves(one(1), 0) || oneRow(1, 0, inf, -inf, inf).Improves(one(-1), 0) {
		t.Error("a half-line is misjudged")
	}
}

// With costs that fall, a multiplier reaches zero some day, however well its rate solves the equations.
func TestAShrinkingMultiplierIsNotEndless(t *testing.T) {
	onBound, onRow, zero := oneRow(1, 0, inf, -inf, inf), oneRow(1, -inf, inf, 0, inf), one(0)
	for _, rate := range []float64{1, -1} {
		onBound.Direction.C, onRow.Direction.C = one(rate), one(rate)
		if onBound.Endless(zero, one(1), zero, zero, one(rate), 1) != (rate > 0) || onRow.Endless(one(1), zero, zero, one(rate), zero, 1) != (rate > 0) {
			t.Errorf("a multiplier with the rate %g is misjudged", rate)
		}
	}
}

func TestAnEndlessIntervalKeepsToItsBounds(t *testing.T) {
	p, zero := oneRow(1, 0, inf, -inf, inf), one(0)
	if !p.Endless(zero, one(1), zero, zero, zero, 1) || p.Endless(zero, one(1), one(1), zero, zero, 1) {
		t.Error("a variable may leave the bound that has its multiplier, or may not stay on it")
	}
}

func TestAHugeSolutionSwampsSmallNumbers(t *testing.T) {
	if p := oneRow(1, 0, inf, 1, inf); !p.Swamps(one(1e10)) || p.Swamps(one(1e8)) {
		t.Error("the sizes are misjudged")
	}
}
