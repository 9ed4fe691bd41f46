package qp_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/big"
	"slices"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/qp"
)

var hard = flag.Int("hard", 400, "how many problems to compare with rational arithmetic")

// Each problem is solved as written, which settles it exactly, and again with a computed cost, which sends it to floating point.
// There a tie that the data break by less than rounding may stay a tie, but only if the solution holds to that rounding.
func TestAgainstRationalArithmetic(t *testing.T) {
	var wrong, failed, tied, exact [2]int
	for seed := range testkit.Fewer(*hard) {
		h := testkit.HardProblem(seed)
		want, tolerance := h.Truth(new(big.Rat))
		forms, _ := h.Forms()
		for form, p := range forms {
			got, err := qp.Solve(t.Context(), p)
			if err != nil {
				failed[form]++
				t.Errorf("seed %d, %s, form %d: %v", seed, h.Kind, form, err)
				continue
			}
			if got.Exact {
				exact[form]++
			}
			switch {
			case got.Status == want.Status && testkit.Near(got.Objective, want.Objective, tolerance) && h.Agrees(got.Partition, want.Partition):
			case !got.Exact && form == 1 && h.HasFineTies() && (got.X == nil || testkit.Violation(p, qp.Direction{}, 0, got.X, got.Y, got.S) <= 1e-12):
				tied[form]++
				t.Logf("seed %d, %s: %s %v, exactly %s %v", seed, h.Kind, got.Status, got.Objective, want.Status, want.Objective)
			default:
				wrong[form]++
				t.Errorf("seed %d, %s, form %d: %s %v %v, want %v", seed, h.Kind, form, got.Status, got.Objective, h.Trimmed(got.Partition), want)
			}
		}
	}
	t.Logf("of %d problems, written and computed: wrong %v, failed %v, right only to rounding %v, settled exactly %v", testkit.Fewer(*hard), wrong, failed, tied, exact)
}

func boxed(p *qp.Problem, bound float64) *qp.Problem {
	q := *p
	q.Lower, q.Upper = slices.Clone(p.Lower), slices.Clone(p.Upper)
	for j := range q.C {
		q.Lower[j], q.Upper[j] = max(q.Lower[j], -bound), min(q.Upper[j], bound)
	}
	return &q
}

func TestHugeBoundsChangeNoPublishedAnswer(t *testing.T) {
	for _, want := range testkit.Affordable(t, "netlib") {
		t.Run(want.Name, func(t *testing.T) {
			t.Parallel()
			p := testkit.ReadMPS(t, want.Path)
			for _, bound := range []float64{1e10, 1e15, 1e19, 1e20, 1e30} {
				s, err := qp.Solve(t.Context(), boxed(p, bound))
				if err != nil {
					t.Errorf("in a box of %g: %v", bound, err)
				} else if s.Status != want.Status || !testkit.Near(s.Objective, want.Objective, 1e-6) {
					t.Errorf("in a box of %g: %s %v", bound, s.Status, s.Objective)
				}
			}
		})
	}
}

// Maximised, these problems are unbounded, so that in a box their optimum lies on it. The value is then linear in the box's size.
func TestOptimaOnHugeBounds(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: exact arithmetic on these takes seconds")
	}
	for _, name := range []string{"adlittle", "blend", "stocfor1", "scagr7", "israel"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := testkit.ReadMPS(t, testkit.Shared(t, "data/netlib/"+name+".mps"))
			p.Maximize = true
			value := func(bound float64) float64 { return testkit.Must(qp.Solve(t.Context(), boxed(p, bound))).Objective }
			low, middle, high := value(1e12), value(1e19), value(1e30)
			if want := low + (high-low)*1e-11*(1-1e-7); !(low > 1e9) || !testkit.Near(middle, want, 1e-10) {
				t.Errorf("the optima are %v, %v and %v; the second should be %v", low, middle, high, want)
			}
		})
	}
}

func TestSmallNumbersBesideHugeBounds(t *testing.T) {
	inf := math.Inf(1)
	for _, box := range []float64{1e10, 1e15, 1e19, 1e20, 1e30} {
		for name, c := range map[string]struct {
			costs, lower, upper []float64
			a                   [][]float64
			status              qp.Status
			objective           float64
		}{
			"contradictory rows":        {[]float64{1, 1}, []float64{3, -inf}, []float64{inf, 2.999}, [][]float64{{1, 1}, {1, 1}}, qp.Infeasible, 0},
			"and a cost toward the box": {[]float64{1, 0}, []float64{3, -inf}, []float64{inf, 2.999}, [][]float64{{1, 1}, {1, 1}}, qp.Infeasible, 0},
			"a flat edge":               {[]float64{1, 1}, []float64{3}, []float64{inf}, [][]float64{{1, 1}}, qp.Optimal, 3},
			"an optimum on the box":     {[]float64{1, 0}, []float64{3}, []float64{3}, [][]float64{{1, 1}}, qp.Optimal, 3 - box},
			"huge terms that cancel":    {[]float64{1, -1}, []float64{box, 3}, []float64{inf, inf}, [][]float64{{1, 0}, {1, -1}}, qp.Optimal, 3},
		} {
			p := qp.Standard(c.costs, nil, c.a, c.lower)
			p.Lower, p.Upper, p.RowUpper = []float64{-box, -box}, []float64{box, box}, c.upper
			forms, _ := testkit.Hard{Problem: p}.Forms()
			for form, p := range forms {
				if s, err := qp.Solve(t.Context(), p); err != nil || s.Status != c.status || !testkit.Near(s.Objective, c.objective, 1e-14) {
					t.Errorf("%s, in a box of %g in form %d: %+v, %v", name, box, form, s, err)
				}
			}
		}
	}
}

func TestAHugeValueExcusesNoError(t *testing.T) {
	for _, huge := range []float64{1e10, 1e15, 1e20, 1e30} {
		// The second row reads 0 = 9, beside an idle column.
		p := boxed(qp.Standard([]float64{0, 4, 0}, nil, [][]float64{{0, 0, 3}, {0, 3, 0}}, []float64{3, 9}), huge)
		if _, err := p.Checker(qp.Direction{}, 0)([]float64{huge / 2, 0, 1}, []float64{0, 0}, []float64{0, 4, 0}); err == nil {
			t.Errorf("an idle x of %g hides a row", huge/2)
		}
		// The row's own terms are huge, and cancel.
		p = qp.Standard([]float64{0, 0, 0}, nil, [][]float64{{1, -1, 1}}, []float64{0})
		check := p.Checker(qp.Direction{}, 0)
		if _, err := check([]float64{huge, huge, 1e-3}, []float64{0}, p.C); err == nil {
			t.Errorf("terms of %g hide an error in their row", huge)
		}
		if _, err := check([]float64{huge, huge, 0}, []float64{0}, p.C); err != nil {
			t.Errorf("terms of %g: %v", huge, err)
		}
		// So are a column's.
		p = qp.Standard([]float64{-1e-3}, nil, [][]float64{{1}, {1}}, []float64{0, 0})
		if _, err := p.Checker(qp.Direction{}, 0)([]float64{0}, []float64{huge, -huge}, []float64{0}); err == nil {
			t.Errorf("multipliers of %g hide an error in their column", huge)
		}
	}
}

func TestRoundedProblems(t *testing.T) {
	for name, want := range map[string]float64{"rank1-8digits-refused": 0, "rank1-12digits-solve": 0, "truss-8digit-cosines": 2} {
		forms, _ := testkit.Hard{Problem: testkit.ReadMPS(t, "../testdata/mps/"+name+".qps")}.Forms()
		for form, p := range forms {
			if s, err := qp.Solve(t.Context(), p); err != nil || s.Status != qp.Optimal || !testkit.Near(s.Objective, want, 1e-11) {
				t.Errorf("%s in form %d: %+v, %v", name, form, s, err)
			}
		}
	}
	s, err := qp.Solve(t.Context(), testkit.ReadMPS(t, testkit.Shared(t, "data/large/QSCSD1.QPS")))
	if err != nil || !testkit.Near(s.Objective, 8.6666667, 1e-7) {
		t.Errorf("QSCSD1: %v", err)
	}
}

// A Laplacian is singular, and rounding its weights tips it either way. The largest is too large to be repaired as a dense matrix.
func TestARoundedLaplacianIsConvexAndADentedOneIsNot(t *testing.T) {
	for _, n := range []int{3, 30, 300, 3000} {
		for _, digits := range []int{8, 12} {
			t.Run(fmt.Sprint(n, "-", digits), func(t *testing.T) {
				p := qp.Standard(make([]float64, n), nil, [][]float64{slices.Repeat([]float64{1}, n)}, []float64{1})
				for j := range n { // a ring, whose diagonal of 4/3 is rounded down and whose weights of 2/3 are rounded up
					p.Q = append(p.Q, qp.Entry{Row: j, Col: j, Value: testkit.Round(4.0/3, digits)}, qp.Entry{Row: (j + 1) % n, Col: j, Value: -testkit.Round(2.0/3, digits)})
				}
				if s := testkit.Must(qp.Solve(t.Context(), p)); math.Abs(s.Objective) > 1e-8 || s.QChange == 0 || s.QChange > 300*math.Pow10(-digits) {
					t.Fatalf("objective %v, Q moved by %v", s.Objective, s.QChange)
				}
				for j := range n {
					p.Q[2*j].Value = testkit.Round(4.0/3-1e3*math.Pow10(-digits), digits)
				}
				var nonconvex *qp.NonconvexError
				if err := p.Validate(qp.Direction{}); !errors.As(err, &nonconvex) {
					t.Errorf("a dent of a thousand in the last digit gave %v", err)
				}
			})
		}
	}
}
