package matrix_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric"
	"dslsim/parametric/matrix"
	"dslsim/qp"
)

// Large problems take the path in floating point, so it is tried here on those that fractions can check.
func TestFloatingPointAgainstFractions(t *testing.T) {
	for seed := range testkit.Fewer(*draws) {
		p, d, _ := smallProblem(seed)
		path, err := matrix.TraceAsLarge(t.Context(), p, d, 1e9)
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		} else if fault := disagreement(t.Context(), path, 1e-3); fault != "" {
			t.Errorf("seed %d: %s", seed, fault)
		}
	}
}

// hiddenSign has x = (1, 1/(1 + λ)), or x₂ = 0 once its cost is positive, beyond λ = 1. The
// third row's z is then 10⁻¹⁴, which floating point takes for zero.
func hiddenSign() (*qp.Problem, qp.Direction) {
	p := qp.Standard([]float64{0, -1}, nil, [][]float64{{1, 0}, {0, 1}, {0, 0}}, []float64{1, 1, 0})
	p.RowLower[1], p.RowLower[2], p.RowUpper[2] = -inf, -inf, inf
	return p, qp.Direction{B: []float64{0, 0, 0.99999999999999}, C: []float64{0, 1}, A: qp.Entries([][]float64{{0, 0}, {0, 1}, {1, 1}})}
}

func TestAFalseZeroIsSettledExactly(t *testing.T) {
	p, d := hiddenSign()
	path := testkit.Must(matrix.TraceAsLarge(t.Context(), p, d, 1e9))
	if fault := disagreement(t.Context(), path, 1e-11); fault != "" || !path.Exact || path.PieceAt(2).Signs[2] != matrix.Positive {
		t.Errorf("%s in %+v", fault, path)
	}
}

func TestAnUnsettledTraceKeepsItsPieces(t *testing.T) {
	p, d := hiddenSign()
	path, err := matrix.TraceAsLarge(t.Context(), p, d, 0)
	if err == nil || path.Right != parametric.Unsettled || path.PieceAt(0.5) == nil || path.PieceAt(2) != nil {
		t.Fatalf("%v, with %+v", err, path)
	}
	if fault := disagreement(t.Context(), path, 1e-3); fault != "" {
		t.Error(fault)
	}
}

// x₁ = 1/(1 − λ) meets its bound of 10¹⁹ within rounding of λ = 1.
func TestPointsCloserThanRounding(t *testing.T) {
	p := qp.Standard([]float64{0, 1}, nil, [][]float64{{1, 1}}, []float64{1})
	p.Upper[0] = 1e19
	path := testkit.Must(matrix.Trace(t.Context(), p, qp.Direction{B: []float64{0}, A: qp.Entries([][]float64{{-1, 0}})}, -inf, inf))
	if fault := disagreement(t.Context(), path, 1e-11); fault != "" {
		t.Error(fault)
	}
	if len(path.Pieces) != 5 || !(path.Pieces[1].From < 1 && path.Pieces[1].From > 1-1e-15) || path.Pieces[3].From != 1 {
		t.Fatalf("%+v", path.Pieces)
	}
	if top, bottom := path.Pieces[2].Z.Exact(); fmt.Sprint(top, bottom) != "[-9999999999999999999 10000000000000000000] [1]" {
		t.Errorf("Z is %v over %v", top, bottom)
	}
}

func TestLimitsCutAnExactTrace(t *testing.T) {
	for seed := range testkit.Fewer(*draws) {
		p, d := hardProblem(seed)
		r := rand.New(rand.NewPCG(uint64(seed), 37))
		from, to := -float64(r.IntN(5))/2, float64(r.IntN(5))/2
		whole, part := testkit.Must(matrix.Trace(t.Context(), p, d, -inf, inf)), testkit.Must(matrix.Trace(t.Context(), p, d, from, to))
		for lambda := -2.5; lambda <= 2.5; lambda += 0.25 {
			got, err := part.At(t.Context(), lambda)
			want, errWhole := whole.At(t.Context(), lambda)
			if inside := errWhole == nil && from <= lambda && lambda <= to; inside != (err == nil) ||
				inside && (math.Abs(got.Objective-want.Objective) > 1e-15*math.Abs(want.Objective) || !got.Partition.Equal(want.Partition)) {
				t.Errorf("seed %d on [%v, %v] at %v: %+v, %v; want %+v", seed, from, to, lambda, got, err, want)
			}
		}
	}
}

// The exact solutions are checked in whole numbers. This checks that they are put back in the problem's terms.
func TestExactSolutionsPassTheUsualCheck(t *testing.T) {
	for seed := range testkit.Fewer(*draws) {
		p, d, _ := smallProblem(seed)
		families[1].spoil(p, d, rand.New(rand.NewPCG(uint64(seed), 41)))
		path := testkit.Must(matrix.Trace(t.Context(), p, d, -inf, inf))
		for _, lambda := range []float64{-0.375, 0, 0.625} {
			if path.PieceAt(lambda) == nil {
				continue
			}
			s := testkit.Must(path.At(t.Context(), lambda))
			if _, err := p.Checker(d, lambda)(s.X, s.Y, s.S); err != nil {
				t.Errorf("seed %d at %v: %v", seed, lambda, err)
			}
		}
	}
}
