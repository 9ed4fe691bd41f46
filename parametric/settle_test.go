package parametric_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"dslsim/internal/engine/exact"
	"dslsim/internal/testkit"
	"dslsim/parametric"
	"dslsim/qp"
	"dslsim/qp/mps"
	"dslsim/scenarios"
)

// bothWays runs a test with exact arithmetic first, and with floating point first.
func bothWays(t *testing.T, test func(t *testing.T)) {
	t.Run("exact", test)
	t.Run("floating", func(t *testing.T) {
		parametric.FloatingFirst(t)
		test(t)
	})
}

func TestARoundedSingularQHasThePathOfTheUnroundedOne(t *testing.T) {
	bothWays(t, func(t *testing.T) {
		loaded := testkit.Must(scenarios.LoadProblem("../testdata/mps/rank1-12digits-solve.toml", mps.Options{}))
		path := testkit.Must(parametric.Trace(t.Context(), loaded.Problem, loaded.Direction, -2.0/35+1e-9, inf))
		intervals := slices.DeleteFunc(path.Pieces, func(p parametric.Piece) bool { return p.To-p.From < 1e-10 })
		want := [][4]float64{{0, 0, -3.5, -175.0 / 8}, {30.0 / 7, 0, -37.0 / 6, -7.0 / 72}, {inf, 25.0 / 14, -7, 0}}
		if !slices.EqualFunc(intervals, want, func(p parametric.Piece, w [4]float64) bool {
			return slices.EqualFunc([]float64{p.To, p.C0, p.C1, p.C2}, w[:], func(a, b float64) bool { return testkit.Near(a, b, 1e-9) })
		}) || path.QChange == 0 || path.QChange > 1e-10 {
			t.Errorf("Q moved by %v: %+v", path.QChange, intervals)
		}
	})
}

// cheapestFirst buys λ units from three sources at prices of 1, 2 and 3, which have 1, a huge number and 2 of them.
func cheapestFirst(huge float64) (*qp.Problem, qp.Direction) {
	p := qp.Standard([]float64{1, 2, 3}, nil, [][]float64{{1, 1, 1}}, []float64{0})
	p.Upper = []float64{1, huge, 2}
	return p, qp.Direction{B: []float64{1}}
}

func TestTransitionsOnAHugeBound(t *testing.T) {
	bothWays(t, func(t *testing.T) {
		for _, huge := range []float64{1e10, 1e15, 1e19, 1e30} {
			p, d := cheapestFirst(huge)
			path := testkit.Must(parametric.Trace(t.Context(), p, d, -inf, inf))
			if len(path.Pieces) != 7 || path.Left != parametric.Infeasible || path.Right != parametric.Infeasible {
				t.Fatalf("with a bound of %g: %+v", huge, path)
			}
			// The last two transitions stay apart even where they round to one double.
			for n, want := range []float64{0, 1, huge + 1, huge + 3} {
				point := path.Pieces[2*n]
				if !testkit.Near(point.From, want, 3e-16) || n > 0 && (point.Left.First != float64(n) || path.Pieces[2*n-1].IsPoint()) {
					t.Errorf("with a bound of %g, transition %d: %+v", huge, n, point)
				}
			}
			if s := testkit.Must(path.At(t.Context(), 5)); s.Objective != 9 || path.Value(5) != 9 || s.X[1] != 4 {
				t.Errorf("with a bound of %g, at 5: %+v", huge, s)
			}
		}
	})
}

func TestAFailedTraceKeepsThePiecesItHasProved(t *testing.T) {
	parametric.FloatingFirst(t)
	parametric.LimitPatience(t, 1)
	p, d := cheapestFirst(1e19)
	path, err := parametric.Trace(t.Context(), p, d, -inf, inf)
	if !errors.Is(err, exact.ErrBudget) || path == nil || len(path.Pieces) != 3 || path.Left != parametric.Infeasible || path.Right != parametric.Unsettled {
		t.Fatalf("%+v, %v", path, err)
	}
	if last := path.Pieces[2]; last.From != 1 || last.Left.First != 1 || !math.IsNaN(last.Right.First) || path.Value(0.5) != 0.5 || path.PieceAt(2) != nil {
		t.Errorf("the last piece is %+v", last)
	}
}

// Costs of both signs make these problems unbounded at some λ. In a box, the trace goes on from there, along the box.
func TestNetlibTracesGoOnAlongAHugeBox(t *testing.T) {
	for _, name := range []string{"adlittle", "blend"} {
		p := testkit.ReadMPS(t, testkit.Shared(t, "data/netlib/"+name+".mps"))
		d := qp.Direction{C: slices.Repeat([]float64{-1}, len(p.C))}
		open := testkit.Must(parametric.Trace(t.Context(), p, d, 0, inf))
		edge := open.Pieces[len(open.Pieces)-1].To
		boxed := *p
		boxed.Upper = slices.Repeat([]float64{1e19}, len(p.C))
		path := testkit.Must(parametric.Trace(t.Context(), &boxed, d, 0, 1.01*edge))
		fresh := testkit.Must(qp.Solve(t.Context(), boxed.At(d, 1.005*edge)))
		if open.Right != parametric.Unbounded || path.Right != parametric.Limit || !testkit.Near(path.Value(edge/2), open.Value(edge/2), 1e-10) ||
			fresh.Objective > -1e12 || !testkit.Near(path.Value(1.005*edge), fresh.Objective, 1e-10) {
			t.Errorf("%s ends %s at %v; in the box, φ beyond is %v, want %v", name, open.Right, edge, path.Value(1.005*edge), fresh.Objective)
		}
	}
}
