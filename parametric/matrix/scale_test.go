package matrix_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/testkit"
	"dslsim/parametric/matrix"
	"dslsim/qp"
)

func TestTheUnitsOfLambdaDoNotMatter(t *testing.T) {
	for seed := range testkit.Fewer(*problems) {
		p, d, r := smallProblem(seed)
		want, unit := testkit.Must(matrix.Trace(t.Context(), p, d, -inf, inf)), math.Pow(10, float64(r.IntN(17)-8))
		scaled := qp.Direction{B: slices.Clone(d.B), C: slices.Clone(d.C), A: slices.Clone(d.A)}
		floats.Scale(unit, scaled.B)
		floats.Scale(unit, scaled.C)
		for n := range scaled.A {
			scaled.A[n].Value *= unit
		}
		got, err := matrix.Trace(t.Context(), p, scaled, -inf, inf)
		if err != nil || got.Left != want.Left || got.Right != want.Right || !slices.EqualFunc(got.Pieces, want.Pieces, func(a, b matrix.Piece) bool {
			return (a.From == -inf && b.From == -inf || testkit.Near(a.From*unit, b.From, 1e-9)) && a.Partition.Equal(b.Partition) && slices.Equal(a.Signs, b.Signs)
		}) {
			t.Errorf("seed %d in units of %g: %v", seed, unit, err)
		}
	}
}

// The points and closed forms are those of the bases, solved in fractions.
func TestPointsOnManyScales(t *testing.T) {
	type rows = [][]float64
	for name, c := range map[string]struct {
		c, b, dc, db []float64
		a, da        rows
		points       []float64
		last         string
	}{
		"a far tie":  {c: []float64{-30001, 0, 0}, a: rows{{2, 2, 2}}, b: []float64{4}, dc: []float64{1, 0, 0}, da: rows{{1, 0, 0}}, points: []float64{30001}, last: "0"},
		"a far zero": {c: []float64{0, 1, 1}, a: rows{{2, 1, -2}}, b: []float64{-89999}, db: []float64{-3}, da: rows{{1, 0, 0}}, points: []float64{-89999.0 / 3, -2}, last: "(89999 + 3λ)/2"},
		"a far end": {
			c: []float64{1, 0, -1}, a: rows{{0, -1, -1}, {1, 0, 0}, {0, 0, 0}}, b: []float64{-2, 200000, 0}, db: []float64{0, -1, 0},
			da: rows{{0, 0, 0}, {1, 1, 0}, {0, 0, 1}}, points: []float64{0, 200000.0 / 3}, last: "(200000 - 3λ)/(1 + λ)",
		},
		"a change where z cancels": {
			c: []float64{0, 0}, a: rows{{0, 3}, {2, 0}}, b: []float64{1e-6, 2}, da: rows{{-2, 3}, {1, 1}}, points: []float64{-1e-6 / 2.0000005, 2399998.8}, last: "0",
		},
		"no invented terms": {c: []float64{30.1}, a: rows{{0.6}}, b: []float64{3}, dc: []float64{1}, da: rows{{50}}, last: "(903 + 30λ)/(6 + 500λ)"},
	} {
		path := testkit.Must(matrix.Trace(t.Context(), qp.Standard(c.c, nil, c.a, c.b), qp.Direction{B: c.db, C: c.dc, A: qp.Entries(c.da)}, -inf, inf))
		var points []float64
		last := ""
		for _, piece := range path.Pieces {
			if piece.IsPoint() {
				points = append(points, piece.From)
			} else {
				last = piece.Z.String()
			}
		}
		if last != c.last || !slices.EqualFunc(points, c.points, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) }) {
			t.Errorf("%s: points %v, and Z = %s on the last interval", name, points, last)
		}
	}
}

// A reduced cost has a double zero at λ = 0, which rounding splits.
func TestABlurredPointIsPassed(t *testing.T) {
	p := qp.Standard([]float64{-3.999, -5, -3, -4}, nil, [][]float64{{2, 2, 1, 2}, {0, 1, 1, 0}}, []float64{8, 2.001})
	d := qp.Direction{B: []float64{2, 0}, A: qp.Entries([][]float64{{1, 2, 2, -1}, {-1, 0, 1, 0}})}
	path := testkit.Must(matrix.Trace(t.Context(), p, d, -inf, inf))
	for _, lambda := range []float64{-0.9, -0.1, -1e-4, 1e-4, 1.9} {
		checkAt(t, path, lambda, true)
	}
}

// Rescaling rounds the data, which in exact arithmetic would make dependent rows contradict each other.
func TestDegeneracyBrokenByRoundingIsRestored(t *testing.T) {
	for seed := range testkit.Fewer(*draws) {
		p, d, _ := smallProblem(seed)
		want := testkit.Must(matrix.Trace(t.Context(), p, d, -inf, inf))
		p, d = testkit.Rescale(p, d, seed)
		got, err := matrix.Trace(t.Context(), p, d, -inf, inf)
		if err != nil || got.Left != want.Left || got.Right != want.Right || !slices.EqualFunc(got.Pieces, want.Pieces, func(a, b matrix.Piece) bool {
			return (a.From == b.From || testkit.Near(a.From, b.From, 1e-9)) && a.Partition.Equal(b.Partition) && slices.Equal(a.Signs, b.Signs)
		}) {
			t.Errorf("seed %d: %+v, %v", seed, got, err)
		}
	}
}
