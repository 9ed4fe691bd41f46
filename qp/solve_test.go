package qp_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dslsim/internal/testkit"
	"dslsim/qp"
)

var problems = flag.Int("problems", 600, "how many random problems each property test draws")

// checkComplementary checks that the solution is positive wherever its partition says that one can be.
func checkComplementary(t *testing.T, p *qp.Problem, s *qp.Solution) {
	t.Helper()
	for j, class := range s.Partition.Columns {
		inside := p.Lower[j] < s.X[j] && s.X[j] < p.Upper[j]
		if class != qp.Fixed && (inside != (class.Set() == 'B') || (s.S[j] != 0) != (class.Set() == 'N')) {
			t.Errorf("column %s is %v, with x = %v and s = %v", p.ColumnName(j), class, s.X[j], s.S[j])
		}
	}
}

// enumerate finds the status, value and partition of a small standard-form problem from all its supports.
// For each it takes the least-norm solution of the optimality equations, which reaches every vertex of the
// optimal set. An unbounded edge shows as a vertex once the sum of x and s is pinned to a large number.
func enumerate(p *qp.Problem) (value float64, partition []byte) {
	n, m := len(p.C), len(p.RowLower)
	kkt := mat.NewDense(n+m+1, 2*n+m, nil) // columns x, s, y
	for _, e := range p.A {
		kkt.Set(n+e.Row, e.Col, e.Value)
		kkt.Set(e.Col, 2*n+e.Row, e.Value)
	}
	for _, e := range p.Q {
		kkt.Set(e.Row, e.Col, -e.Value)
		kkt.Set(e.Col, e.Row, -e.Value)
	}
	for j := range n {
		kkt.Set(j, n+j, 1)
	}
	value, partition = math.NaN(), slices.Repeat([]byte{'T'}, n)
	for code := range 2 * int(math.Pow(3, float64(n))) {
		system, rhs := mat.DenseCopyOf(kkt), slices.Concat(p.C, p.RowLower, []float64{1e3 * float64(code%2)})
		for j, digits := 0, code/2; j < n; j, digits = j+1, digits/3 {
			for half := range 2 {
				if system.Set(n+m, half*n+j, float64(code%2)); digits%3 != half {
					system.SetCol(half*n+j, make([]float64, n+m+1))
				}
			}
		}
		var svd mat.SVD
		var z, back mat.VecDense
		if svd.Factorize(system, mat.SVDThin); svd.Rank(1e-10) == 0 {
			z = *mat.NewVecDense(2*n+m, nil)
		} else {
			svd.SolveVecTo(&z, mat.NewVecDense(n+m+1, rhs), svd.Rank(1e-10))
		}
		back.MulVec(system, &z)
		if v := z.RawVector().Data; floats.Distance(back.RawVector().Data, rhs, 1) < 1e-7 && floats.Min(v[:2*n]) > -1e-7 {
			value = (floats.Dot(p.C, v[:n]) + floats.Dot(p.RowLower, v[2*n:])) / 2
			for j, x := range v[:2*n] {
				if x > 1e-6 {
					partition[j%n] = "BN"[j/n]
				}
			}
		}
	}
	return value, partition
}

func TestPartitionAgainstEnumeration(t *testing.T) {
	for seed := range testkit.Fewer(*problems) {
		p, _ := testkit.SmallProblem(seed, seed%2 == 0, false)
		if len(p.C) > 4 {
			continue
		}
		s := testkit.Must(qp.Solve(t.Context(), p))
		value, want := enumerate(p)
		var got []byte
		for _, class := range s.Partition.Columns {
			got = append(got, class.Set())
		}
		if (s.Status != qp.Optimal) != math.IsNaN(value) || s.Status == qp.Optimal && (!testkit.Near(s.Objective, value, 1e-7) || string(got) != string(want)) {
			t.Errorf("seed %d: %s %v %s, enumeration gives %v %s", seed, s.Status, s.Objective, got, value, want)
		}
	}
}

func TestScalingChangesNothing(t *testing.T) {
	statuses := map[qp.Status]int{}
	for seed := range testkit.Fewer(*problems) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p, d := testkit.SmallProblem(seed, seed%2 == 0, seed%3 == 0)
			scaled, _ := testkit.Rescale(p, d, seed)
			want, err := qp.Solve(t.Context(), p)
			got, errScaled := qp.Solve(t.Context(), scaled)
			if err := errors.Join(err, errScaled); err != nil {
				t.Fatal(err)
			}
			checkComplementary(t, p, want)
			if statuses[want.Status]++; got.Status != want.Status || !testkit.Near(got.Objective, want.Objective, 1e-9) || !got.Partition.Equal(want.Partition) {
				t.Errorf("scaled: %+v\nplain: %+v", got, want)
			}
		})
	}
	if len(statuses) != 3 {
		t.Errorf("the problems drawn lack a status: %v", statuses)
	}
}

func TestCertificates(t *testing.T) {
	infeasible := testkit.Must(qp.Solve(t.Context(), qp.Standard([]float64{-1, 0, -1}, nil, [][]float64{{1, 1, 0}, {1, 1, 0}}, []float64{1, 2})))
	if y := infeasible.Certificate; infeasible.Status != qp.Infeasible || y[0]+y[1] > 0 || y[0]+2*y[1] <= 0 {
		t.Errorf("infeasible and dual infeasible: %+v", infeasible)
	}
	unbounded := testkit.Must(qp.Solve(t.Context(), qp.Standard([]float64{-1, 0}, [][]float64{{1, -1}, {-1, 1}}, [][]float64{{1, -1}}, []float64{1})))
	if d, x := unbounded.Certificate, unbounded.X; unbounded.Status != qp.Unbounded || d[0] <= 0 || d[0] != d[1] || x[0]-x[1] != 1 {
		t.Errorf("unbounded: %+v", unbounded)
	}
}

// The first two rows differ by 1e-4·(x1 + x2 + x3 + x4), which forces those to zero and the last row out of reach.
func TestNearlyParallelRowsAreInfeasible(t *testing.T) {
	const e = 1e-4
	a := [][]float64{{0, 1, e, 2 + e, -1, 0, -1}, {-e, 1 - e, 0, 2, -1, 0, -1}, {0, 0, -e, 0, 2 - 2*e, 1, 2}, {1, 2, 2, 2 - e, -2 * e, 1, 2}}
	c := []float64{-2 - e, -2 * e, 3 + e, 2 * e, -1 + 2*e, 0, -2 * e}
	if s, err := qp.Solve(t.Context(), qp.Standard(c, nil, a, []float64{3, 3, 4 + e, 11})); err != nil || s.Status != qp.Infeasible {
		t.Errorf("%+v, %v", s, err)
	}
}

func TestInvalidProblems(t *testing.T) {
	var nonconvex *qp.NonconvexError
	for _, q := range [][][]float64{{{1, 2}, {2, 1}}, {{0, 1}, {1, 1}}, {{1, 0}, {0, -1e-9}}} {
		if _, err := qp.Solve(t.Context(), qp.Standard([]float64{0, 0}, q, nil, nil)); !errors.As(err, &nonconvex) {
			t.Errorf("Q = %v gave %v", q, err)
		}
	}
	for _, p := range []*qp.Problem{{}, {C: []float64{1}}, qp.Standard([]float64{math.NaN()}, nil, nil, nil), qp.Standard([]float64{1}, nil, [][]float64{{1, 1}}, []float64{1})} {
		if _, err := qp.Solve(t.Context(), p); err == nil {
			t.Errorf("%+v was solved", p)
		}
	}
}

func TestResidualSeesEachCondition(t *testing.T) {
	p := qp.Standard([]float64{1, 2}, nil, [][]float64{{1, 1}}, []float64{1})
	for name, c := range map[string]struct {
		x, s []float64
		y    float64
	}{
		"": {[]float64{1, 0}, []float64{0, 1}, 1}, "row": {[]float64{2, 0}, []float64{0, 1}, 1}, "gradient": {[]float64{1, 0}, []float64{0, 2}, 1},
		"sign": {[]float64{0, 1}, []float64{-1, 0}, 2}, "gap": {[]float64{0.5, 0.5}, []float64{0, 1}, 1}, "NaN": {[]float64{math.NaN(), 0}, []float64{0, 1}, 1},
	} {
		if _, err := p.Checker(qp.Direction{}, 0)(c.x, []float64{c.y}, c.s); (err == nil) != (name == "") {
			t.Errorf("fault %q: %v", name, err)
		}
	}
}

// With Q = [1 1; 1 1+ε] and c = (0, −0.3), the optimum is −0.09/(2ε), a sum of terms near 1/ε².
func TestTheObjectiveKeepsItsDigits(t *testing.T) {
	const epsilon = 0x1p-33
	p := qp.Standard([]float64{0, -0.3}, [][]float64{{1, 1}, {1, 1 + epsilon}}, nil, nil)
	p.Lower[0] = math.Inf(-1)
	if s := testkit.Must(qp.Solve(t.Context(), p)); !testkit.Near(s.Objective, -0.09/(2*epsilon), 1e-10) {
		t.Errorf("the objective is %v", s.Objective)
	}
}
