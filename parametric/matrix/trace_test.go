package matrix_test

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric"
	"dslsim/parametric/matrix"
	"dslsim/qp"
	"dslsim/qp/mps"
	"dslsim/scenarios"
)

var (
	problems   = flag.Int("problems", 300, "how many random problems the property test draws")
	directions = flag.Int("directions", 1, "how many directions to draw for each Netlib problem")
	inf        = math.Inf(1)
)

func TestPaperTables(t *testing.T) {
	for name, forms := range map[string][]string{
		"example1": {"-1", "(1 + λ)/(-1 + λ)"},
		"example2": {"-1", "(-1 - 2λ²)/(1 - λ + λ²)", "(-1 - 2λ²)/(1 - λ + λ²)", "(-1 - 2λ)/λ"},
	} {
		type piece struct {
			From, To, Value *float64
			B               []int
			Plus            []int `json:"B_plus"`
			Minus           []int `json:"B_minus"`
			Kind            matrix.Kind
		}
		var want struct {
			Pieces []piece
			At     []struct {
				Lambda float64
				Value  *float64
			}
		}
		if err := json.Unmarshal(testkit.Must(os.ReadFile("../../testdata/matrix/"+name+".json")), &want); err != nil {
			t.Fatal(err)
		}
		loaded := testkit.Must(scenarios.LoadProblem("../../testdata/matrix/"+name+".toml", mps.Options{}))
		for scaling := range 10 {
			p, d := loaded.Problem, loaded.Direction
			if scaling > 0 {
				p, d = testkit.Rescale(p, d, scaling)
			}
			path := testkit.Must(matrix.Trace(t.Context(), p, d, -inf, inf))
			var gotForms []string
			same := func(g matrix.Piece, w piece) bool {
				ok := testkit.Near(g.From, *w.From, 1e-12) && (w.To == nil && g.To == inf || testkit.Near(g.To, *w.To, 1e-12)) && g.Kind == w.Kind
				for j, class := range g.Partition.Columns {
					ok = ok && (class == qp.Inside) == slices.Contains(w.B, j+1)
				}
				for i, signs := range g.Signs {
					number := len(p.C) + i + 1
					ok = ok && (signs&matrix.Positive != 0) == slices.Contains(w.Plus, number) && (signs&matrix.Negative != 0) == slices.Contains(w.Minus, number)
				}
				if !g.IsPoint() {
					gotForms = append(gotForms, g.Z.String())
				}
				return ok && (w.Value == nil || testkit.Near(g.Value, *w.Value, 1e-12))
			}
			if !slices.EqualFunc(path.Pieces, want.Pieces, same) || !slices.Equal(gotForms, forms) {
				t.Errorf("%s, scaling %d: %+v with %q", name, scaling, path.Pieces, gotForms)
			}
			for _, at := range want.At {
				if s, err := path.At(t.Context(), at.Lambda); (err != nil) != (at.Value == nil) || err == nil && !testkit.Near(s.Objective, *at.Value, 1e-12) {
					t.Errorf("%s at %v: %+v, %v", name, at.Lambda, s, err)
				}
			}
		}
	}
}

// freshSigns finds the signs of each z_i over the optimal set by solving two more problems on that set.
func freshSigns(t *testing.T, p *qp.Problem, d qp.Direction, s *qp.Solution) (signs []matrix.Signs) {
	face := *p
	pin := func(classes []qp.Class, lower, upper []float64) ([]float64, []float64) {
		lower, upper = slices.Clone(lower), slices.Clone(upper)
		for n, class := range classes {
			if class == qp.Lower {
				upper[n] = lower[n]
			} else if class == qp.Upper {
				lower[n] = upper[n]
			}
		}
		return lower, upper
	}
	face.Lower, face.Upper = pin(s.Partition.Columns, p.Lower, p.Upper)
	face.RowLower, face.RowUpper = pin(s.Partition.Rows, p.RowLower, p.RowUpper)
	for i := range p.RowLower {
		face.C, face.Offset = make([]float64, len(p.C)), -d.B[i]
		for _, e := range d.A {
			if e.Row == i {
				face.C[e.Col] += e.Value
			}
		}
		var found matrix.Signs
		for sign, side := range map[matrix.Signs]float64{matrix.Positive: 1, matrix.Negative: -1} {
			face.Maximize = side > 0
			if z := testkit.Must(qp.Solve(t.Context(), &face)); z.Status == qp.Unbounded || side*z.Objective > 1e-11 {
				found |= sign
			}
		}
		signs = append(signs, found)
	}
	return signs
}

// checkAt compares the path with a fresh solve at λ.
func checkAt(t *testing.T, path *matrix.Path, lambda float64, signs bool) {
	t.Helper()
	p, piece := path.Problem.At(path.Direction, lambda), path.PieceAt(lambda)
	want, err := qp.Solve(t.Context(), p)
	got, errAt := path.At(t.Context(), lambda)
	if err := errors.Join(err, errAt); err != nil {
		t.Errorf("at %v: %v", lambda, err)
		return
	}
	value := piece.Value
	if !piece.IsPoint() && piece.Z == nil {
		t.Errorf("no closed form on (%v, %v)", piece.From, piece.To)
		return
	} else if !piece.IsPoint() {
		value, _ = piece.Z.At(lambda)
	}
	if !piece.Partition.Equal(want.Partition) || !testkit.Near(got.Objective, want.Objective, 1e-8) || !testkit.Near(value, want.Objective, 1e-7) {
		t.Errorf("at %v in (%v, %v): %v, closed form %v; a fresh solve gives %s %v, same partition %v",
			lambda, piece.From, piece.To, got.Objective, value, want.Status, want.Objective, piece.Partition.Equal(want.Partition))
	} else if signs && !slices.Equal(piece.Signs, freshSigns(t, p, path.Direction, want)) {
		t.Errorf("at %v in (%v, %v): signs %v, fresh %v", lambda, piece.From, piece.To, piece.Signs, freshSigns(t, p, path.Direction, want))
	}
}

func checkIntervals(t *testing.T, path *matrix.Path, r *rand.Rand, signs bool) {
	t.Helper()
	for n, piece := range path.Pieces {
		if n > 0 && (piece.From != path.Pieces[n-1].To || piece.IsPoint() == path.Pieces[n-1].IsPoint()) {
			t.Errorf("piece %d does not meet the one before", n)
		}
		if !piece.IsPoint() {
			from, to := max(piece.From, min(0, 3*piece.To)-20), min(piece.To, max(0, 3*piece.From)+20)
			checkAt(t, path, from+(0.01+0.98*r.Float64())*(to-from), signs && (n < 12 || n%16 < 2))
		}
	}
}

func smallProblem(seed int) (*qp.Problem, qp.Direction, *rand.Rand) {
	r := rand.New(rand.NewPCG(uint64(seed), 29))
	p, d := testkit.SmallProblem(seed, false, seed%3 == 0)
	for n := range len(p.C) * len(p.RowLower) {
		if r.IntN(3) == 0 {
			d.A = append(d.A, qp.Entry{Row: n / len(p.C), Col: n % len(p.C), Value: float64(r.IntN(4) - 1)})
		}
	}
	if seed%2 == 0 {
		d.C = nil
	}
	return p, d, r
}

func TestRandomDegenerateProblems(t *testing.T) {
	for seed := range testkit.Fewer(*problems) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p, d, r := smallProblem(seed)
			path, err := matrix.Trace(t.Context(), p, d, -inf, inf)
			if err != nil {
				t.Fatal(err)
			}
			status := func(lambda float64) parametric.End {
				return parametric.End(testkit.Must(qp.Solve(t.Context(), p.At(d, lambda))).Status)
			}
			if len(path.Pieces) == 0 {
				if status(0) != path.Left {
					t.Errorf("no pieces, %s", path.Left)
				}
				return
			}
			checkIntervals(t, path, r, true)
			// Quarters are where the special points of small integers mostly are.
			for lambda := -4.0; lambda <= 4; lambda += 0.25 {
				if path.PieceAt(lambda) != nil {
					checkAt(t, path, lambda, true)
				}
			}
			first, last := path.Pieces[0], path.Pieces[len(path.Pieces)-1]
			for _, end := range []struct {
				at, step float64
				closed   bool
				why      parametric.End
			}{{first.From, -1e-4, first.IsPoint(), path.Left}, {last.To, 1e-4, last.IsPoint(), path.Right}} {
				if math.IsInf(end.at, 0) != (end.why == parametric.Endless) || end.closed && status(end.at+end.step) != end.why ||
					!end.closed && math.Mod(end.at, 0.25) == 0 && status(end.at) != end.why {
					t.Errorf("the end %+v is wrong", end)
				}
			}
		})
	}
}

// paperDirection follows §7.1 of the paper: half as many normal entries of ΔA
// as the standard form has columns, and each Δb uniform in [0, 3].
func paperDirection(t testing.TB, name string, seed int) (*qp.Problem, qp.Direction) {
	p := testkit.ReadMPS(t, testkit.Shared(t, "data/netlib/"+name+".mps"))
	for i := range p.RowLower {
		if slack := 1.0; p.RowLower[i] != p.RowUpper[i] {
			if math.IsInf(p.RowUpper[i], 0) {
				slack, p.RowUpper[i] = -1, p.RowLower[i]
			}
			p.RowLower[i], p.A = p.RowUpper[i], append(p.A, qp.Entry{Row: i, Col: len(p.C), Value: slack})
			p.C, p.Lower, p.Upper, p.Columns = append(p.C, 0), append(p.Lower, 0), append(p.Upper, inf), nil
		}
	}
	r, d := rand.New(rand.NewPCG(uint64(seed), 31)), qp.Direction{}
	for _, n := range r.Perm(len(p.C) * len(p.RowLower))[:len(p.C)/2] {
		d.A = append(d.A, qp.Entry{Row: n / len(p.C), Col: n % len(p.C), Value: r.NormFloat64()})
	}
	for range p.RowLower {
		d.B = append(d.B, 3*r.Float64())
	}
	return p, d
}

var paperProblems = []string{"afiro", "blend", "stocfor1", "scagr7"}

func TestNetlibAsInThePaper(t *testing.T) {
	for _, name := range paperProblems[:testkit.Fewer(len(paperProblems))] {
		for seed := range *directions {
			t.Run(fmt.Sprint(name, "-", seed), func(t *testing.T) {
				t.Parallel()
				p, d := paperDirection(t, name, seed)
				path, err := matrix.Trace(t.Context(), p, d, -inf, inf)
				if err != nil {
					t.Fatal(err)
				}
				t.Logf("%d pieces on (%.4g, %.4g)", len(path.Pieces), path.Pieces[0].From, path.Pieces[len(path.Pieces)-1].To)
				checkIntervals(t, path, rand.New(rand.NewPCG(1, 1)), name == "afiro")
			})
		}
	}
}

func BenchmarkPaper(b *testing.B) {
	for _, name := range paperProblems {
		for seed := range 3 {
			b.Run(fmt.Sprint(name, "-", seed), func(b *testing.B) {
				p, d := paperDirection(b, name, seed)
				for b.Loop() {
					b.ReportMetric(float64(len(testkit.Must(matrix.Trace(b.Context(), p, d, -inf, inf)).Pieces)), "pieces")
				}
			})
		}
	}
}

func TestRefusesQ(t *testing.T) {
	p := qp.Standard([]float64{1}, [][]float64{{1}}, [][]float64{{1}}, []float64{1})
	if _, err := matrix.Trace(t.Context(), p, qp.Direction{A: p.A}, -inf, inf); !errors.Is(err, matrix.ErrQuadratic) {
		t.Errorf("got %v", err)
	}
}
