package exact

import (
	"errors"
	"math"
	"slices"
	"testing"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/sparse"
)

var inf = math.Inf(1)

// oneRow is min cost·x with x in its bounds, and with a row that holds x alone.
func oneRow(cost, lower, upper, rowLower, rowUpper float64) Task {
	return Task{Problem: &lcp.Problem{
		C: []float64{cost}, Lower: []float64{lower}, Upper: []float64{upper},
		RowLower: []float64{rowLower}, RowUpper: []float64{rowUpper}, A: []sparse.Entry{{Value: 1}},
	}}
}

func curved(t Task) Task {
	t.Problem.Q = []sparse.Entry{{Value: 1}}
	return t
}

func (t Task) rational(test *testing.T) *problem {
	p, err := newProblem(&meter{test.Context(), quick}, t)
	if err != nil {
		test.Fatal(err)
	}
	return p
}

func single(x float64) []number { return []number{read(x)} }

func TestSolveTellsTiesFromNearTies(t *testing.T) {
	for name, c := range map[string]struct {
		task      Task
		outcome   Outcome
		objective float64
		column    []lcp.Class
	}{
		"a sum that missed its decimal": {oneRow(10, 0, 0.3, 0.30000000000000004, inf), Optimal, 3, []lcp.Class{lcp.Upper}},
		"a hair too much":               {oneRow(1, 0, 0.3, 0.30000000000001, inf), Infeasible, 0, nil},
		"a hair of gain":                {oneRow(-1e-30, 0, inf, 0, inf), Unbounded, 0, nil},
		"no push on the bound":          {curved(oneRow(0, 0, 1, -inf, inf)), Optimal, 0, []lcp.Class{lcp.WeakLower}},
		"inside":                        {curved(oneRow(-0.2, 0, 1, -inf, inf)), Optimal, -0.02, []lcp.Class{lcp.Inside}},
	} {
		s, err := Solve(t.Context(), c.task, lcp.Partition{}, quick)
		if err != nil || s.Outcome != c.outcome || s.Objective != c.objective || !slices.Equal(s.Partition.Columns, c.column) {
			t.Errorf("%s: %+v, %v", name, s, err)
		}
	}
	if _, err := Solve(t.Context(), oneRow(1, 0, 1, 0.5, inf), lcp.Partition{}, 1); !errors.Is(err, ErrBudget) {
		t.Errorf("no budget gives %v", err)
	}
}

func TestEachConditionOfAnOptimumIsChecked(t *testing.T) {
	for name, c := range map[string]struct {
		task         Task
		right, wrong [3]float64 // x, y and s
	}{
		"lower bound":         {oneRow(0, 1, 2, -inf, inf), [3]float64{1}, [3]float64{0}},
		"upper bound":         {oneRow(0, 1, 2, -inf, inf), [3]float64{2}, [3]float64{3}},
		"row":                 {oneRow(0, -inf, inf, 1, 2), [3]float64{1}, [3]float64{3}},
		"stationarity":        {oneRow(1, 1, 2, -inf, inf), [3]float64{1, 0, 1}, [3]float64{1, 0, 2}},
		"positive multiplier": {oneRow(1, 1, 2, -inf, inf), [3]float64{1, 0, 1}, [3]float64{2, 0, 1}},
		"negative multiplier": {oneRow(-1, -inf, inf, 1, 2), [3]float64{2, -1}, [3]float64{1, -1}},
	} {
		for _, v := range [][3]float64{c.right, c.wrong} {
			if err := c.task.rational(t).checkOptimal(zero, solution{single(v[0]), single(v[1]), single(v[2])}); (err == nil) != (v == c.right) {
				t.Errorf("%s: %v gives %v", name, v, err)
			}
		}
	}
}

func TestEachConditionOfACertificateIsChecked(t *testing.T) {
	for name, c := range map[string]struct {
		task                 Task
		improves, infeasible bool // by the ray 1, and by the weight 1
	}{
		"a ray":               {oneRow(-1, 0, inf, 1, inf), true, false},
		"curvature":           {curved(oneRow(-1, 0, inf, 0, inf)), false, false},
		"a bound in the way":  {oneRow(-1, 0, 1, 1, inf), false, false},
		"a row in the way":    {oneRow(-1, 0, inf, 0, 1), false, false},
		"no gain":             {oneRow(0, 0, inf, 0, inf), false, false},
		"a row out of bounds": {oneRow(0, 0, 1, 2, inf), false, true},
	} {
		if p := c.task.rational(t); p.improves(single(1), zero, 0) != c.improves || p.provesInfeasible(single(1), zero, 0) != c.infeasible {
			t.Errorf("%s is misjudged", name)
		}
	}
	// x ≥ 1 + λ passes the bound of 1 just beyond λ = 0, but not all the way back from λ = 1.
	task := oneRow(0, 0, 1, 1, inf)
	task.Direction.B = []float64{1}
	if p := task.rational(t); !p.provesInfeasible(single(1), zero, 1) || p.provesInfeasible(single(1), one, -1) {
		t.Error("what lies beyond a λ is misjudged")
	}
}

func TestOnlyWrittenNumbersAreSettledAsARoutine(t *testing.T) {
	if oneRow(0.1, 0, 1, 0, inf).Routine() == 0 || oneRow(math.Pi, 0, 1, 0, inf).Routine() != 0 {
		t.Error("0.1 or π is misjudged")
	}
}
