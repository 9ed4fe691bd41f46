package parametric_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/internal/engine/lcp"
	"dslsim/internal/testkit"
	"dslsim/parametric"
	"dslsim/parametric/dsl"
	"dslsim/qp"
	"dslsim/qp/mps"
	"dslsim/scenarios"
)

var (
	problems = flag.Int("problems", 300, "how many random problems each property test draws")
	whole    = flag.Int("whole", 0, "trace all of Λ on the Netlib problems, for this many directions each")
	inf      = math.Inf(1)
)

type wantPiece struct {
	From, To, Value *float64
	B, N, T         []int
	Coefficients    []float64
	LeftFirst       *float64 `json:"left_derivative"`
	LeftSecond      *float64 `json:"left_second_derivative"`
	RightFirst      *float64 `json:"right_derivative"`
	RightSecond     *float64 `json:"right_second_derivative"`
}

func comparePieces(t *testing.T, got []parametric.Piece, want []wantPiece) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d pieces, want %d", len(got), len(want))
	}
	for n, g := range got {
		w := want[n]
		number := func(name string, got float64, want *float64) {
			if want == nil && !math.IsNaN(got) && !math.IsInf(got, 0) || want != nil && !(math.Abs(got-*want) <= 1e-8*math.Abs(*want) || *want == 0 && math.Abs(got) < 1e-11) {
				t.Errorf("piece %d: %s is %v, want %s", n, name, got, testkit.Must(json.Marshal(want)))
			}
		}
		number("from", g.From, w.From)
		number("to", g.To, w.To)
		for set, members := range map[byte][]int{'B': w.B, 'N': w.N, 'T': w.T} {
			if !slices.EqualFunc(qp.Members(g.Partition.Columns, set), members, func(j, number int) bool { return j+1 == number }) {
				t.Errorf("piece %d: partition %v, want %c = %v", n, g.Partition.Columns, set, members)
			}
		}
		if !g.IsPoint() {
			for k, c := range []float64{g.C0, g.C1, g.C2} {
				number("a coefficient", c, &w.Coefficients[k])
			}
			continue
		}
		number("value", g.Value, w.Value)
		number("left φ'", g.Left.First, w.LeftFirst)
		number("left φ''", g.Left.Second, w.LeftSecond)
		number("right φ'", g.Right.First, w.RightFirst)
		number("right φ''", g.Right.Second, w.RightSecond)
	}
}

func TestExactCases(t *testing.T) { bothWays(t, testExactCases) }

func testExactCases(t *testing.T) {
	files := testkit.Must(filepath.Glob("../testdata/qp/*.toml"))
	if len(files) != 24 {
		t.Fatalf("%d cases", len(files))
	}
	for _, file := range files {
		var want struct{ Pieces []wantPiece }
		if err := json.Unmarshal(testkit.Must(os.ReadFile(strings.TrimSuffix(file, "toml")+"json")), &want); err != nil {
			t.Fatal(err)
		}
		loaded := testkit.Must(scenarios.LoadProblem(file, mps.Options{}))
		for scaling := range testkit.Fewer(*problems / 15) {
			t.Run(fmt.Sprint(filepath.Base(file), "-", scaling), func(t *testing.T) {
				p, d := loaded.Problem, loaded.Direction
				if scaling > 0 {
					p, d = testkit.Rescale(p, d, scaling)
				}
				path, err := parametric.Trace(t.Context(), p, d, -inf, inf)
				if err != nil {
					t.Fatal(err)
				}
				comparePieces(t, path.Pieces, want.Pieces)
			})
		}
	}
}

// within returns a λ of a piece that is no special point.
func within(p parametric.Piece) float64 {
	from, to := max(p.From, min(p.To, 0)-1e9), min(p.To, max(p.From, 0)+1e9)
	if math.IsInf(p.From, 0) {
		from = to - 3 - math.Abs(to)
	} else if math.IsInf(p.To, 0) {
		to = from + 3 + math.Abs(from)
	}
	if math.IsInf(p.From, 0) && math.IsInf(p.To, 0) {
		return 0.37
	}
	return from + 0.4321*(to-from)
}

func TestRandomPathsAgreeWithFreshSolves(t *testing.T) { bothWays(t, testRandomPaths) }

func testRandomPaths(t *testing.T) {
	outside := 0
	for seed := range testkit.Fewer(*problems) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p, d := testkit.SmallProblem(seed, seed%2 == 0, seed%3 == 0)
			path, err := parametric.Trace(t.Context(), p, d, -inf, inf)
			if err != nil {
				t.Fatal(err)
			}
			fresh := func(lambda float64) *qp.Solution { return testkit.Must(qp.Solve(t.Context(), p.At(d, lambda))) }
			if len(path.Pieces) == 0 {
				for lambda := -8.0; lambda <= 8; lambda += 0.5 {
					if fresh(lambda).Status == qp.Optimal {
						t.Fatalf("no pieces, but λ = %v has an optimum", lambda)
					}
				}
				return
			}
			if path.PieceAt(0) == nil {
				outside++
			}
			for n, piece := range path.Pieces {
				lambda := within(piece)
				if piece.IsPoint() { // only a λ that is exact in binary can be solved afresh
					if lambda = math.Round(lambda*1024) / 1024; math.Abs(lambda-piece.From) > 1e-12 {
						continue
					}
				}
				want, got := fresh(lambda), testkit.Must(path.At(t.Context(), within(piece)))
				if !piece.Partition.Equal(want.Partition) || !testkit.Near(path.Value(within(piece)), want.Objective, 1e-9) || !testkit.Near(got.Objective, want.Objective, 1e-9) ||
					!piece.IsPoint() && !testkit.Near(piece.C0+lambda*(piece.C1+lambda*piece.C2), want.Objective, 1e-9) {
					t.Errorf("piece %d at %v: %+v\nfresh: %+v", n, lambda, piece, want)
				}
				if n > 0 && (piece.Partition.Equal(path.Pieces[n-1].Partition) || piece.From != path.Pieces[n-1].To) {
					t.Errorf("piece %d does not follow from a transition", n)
				}
			}
			for end, lambda := range map[*parametric.End]float64{&path.Left: path.Pieces[0].From - 1e-4, &path.Right: path.Pieces[len(path.Pieces)-1].To + 1e-4} {
				if math.IsInf(lambda, 0) != (*end == parametric.Endless) || *end != parametric.Endless && string(fresh(lambda).Status) != string(*end) {
					t.Errorf("the end at %v is %s", lambda, *end)
				}
			}
		})
	}
	if outside == 0 {
		t.Error("no problem drawn had λ = 0 outside its domain")
	}
}

// netlibDirection draws a direction that keeps a range of λ feasible: Δb is the
// change in the rows when the optimal x moves at random within its bounds.
func netlibDirection(p *qp.Problem, x []float64, seed int) qp.Direction {
	r := rand.New(rand.NewPCG(uint64(seed), 19))
	d := qp.Direction{B: make([]float64, len(p.RowLower)), C: make([]float64, len(p.C))}
	move, typical := make([]float64, len(x)), 0.0
	for _, c := range p.C {
		typical += math.Abs(c) / float64(len(x))
	}
	for j := range x {
		move[j] = max(p.Lower[j], min(p.Upper[j], x[j]+(1+math.Abs(x[j]))*r.NormFloat64())) - x[j]
		move[j] = lcp.Tidy(move[j], 1+math.Abs(x[j]))
		d.C[j] = (math.Abs(p.C[j]) + typical) * r.Float64()
		if math.IsInf(p.Lower[j], 0) {
			d.C[j] = 0
		}
	}
	sums := make([]lcp.Sum, len(d.B))
	for _, e := range p.A {
		sums[e.Row].Add(e.Value * move[e.Col])
	}
	for i, sum := range sums {
		d.B[i] = lcp.Tidy(sum.Value, sum.Size) // a rounding error in Δb would be data to the tracer, but lost in b + λΔb
	}
	return d
}

func TestNetlibAgreesWithFreshSolves(t *testing.T) {
	for _, file := range testkit.Affordable(t, "netlib") {
		for seed := 0; seed < max(1, *whole) && file.Status == qp.Optimal; seed++ {
			t.Run(fmt.Sprint(file.Name, "-", seed), func(t *testing.T) {
				t.Parallel()
				p := testkit.ReadMPS(t, file.Path)
				d := netlibDirection(p, testkit.Must(qp.Solve(t.Context(), p)).X, seed)
				reach := 1e-4
				if *whole > 0 {
					reach = inf
				}
				var path *parametric.Path
				for err := error(nil); path == nil || len(path.Pieces) < 22 && (path.Left == parametric.Limit || path.Right == parametric.Limit); reach *= 3 {
					if path, err = parametric.Trace(t.Context(), p, d, -reach, reach); err != nil {
						t.Fatal(err)
					}
				}
				intervals, partitions := 0, 0
				for n, piece := range path.Pieces {
					if piece.IsPoint() || n/2%(1+len(path.Pieces)/100) != 0 {
						continue
					}
					lambda := within(piece)
					want, err := qp.Solve(t.Context(), p.At(d, lambda))
					if err != nil || want.Status != qp.Optimal || !testkit.Near(path.Value(lambda), want.Objective, 1e-8) {
						t.Errorf("on (%v, %v) φ is %v; a fresh solve gives %v", piece.From, piece.To, path.Value(lambda), err)
						continue
					}
					if intervals++; piece.Partition.Equal(want.Partition) {
						partitions++
					} else if piece.To-piece.From > 1e-9 { // in a narrower one, a single solve cannot tell the values from zero
						t.Errorf("on (%v, %v) a fresh solve has another partition", piece.From, piece.To)
					}
				}
				t.Logf("%d pieces, residual %.1e; %d of %d intervals checked agree", len(path.Pieces), path.Residual, partitions, intervals)
			})
		}
	}
}

func TestAgreesWithStructuredTracer(t *testing.T) {
	for seed := range testkit.Fewer(*problems / 3) {
		r := rand.New(rand.NewPCG(uint64(seed), 23))
		users := 1 + r.IntN(3)
		m := testkit.Must(channel.NewModel(users, 2+r.IntN(5)))
		for v := range m.Noise {
			m.Noise[v], m.DeltaNoise[v], m.Budget[v%users], m.DeltaBudget[v%users] = 1+4*r.Float64(), 8*r.Float64(), 1+4*r.Float64(), 2*r.Float64()
			if v >= users && r.IntN(2) == 0 {
				m.Mask[v] = 2 * r.Float64()
			}
			for j := range v % users {
				a := 0.45 * r.Float64()
				m.Matrix(v / users)[v%users*users+j], m.Matrix(v / users)[j*users+v%users] = a, a
			}
		}
		p, d, _ := m.QP()
		value := testkit.Must(dsl.Trace(t.Context(), m, 0, 2, nil)).Value()
		intervals := slices.DeleteFunc(testkit.Must(parametric.Trace(t.Context(), p, d, 0, 2)).Pieces, func(p parametric.Piece) bool { return p.IsPoint() })
		if !slices.EqualFunc(intervals, value, func(g parametric.Piece, s dsl.ValuePiece) bool {
			return testkit.Near(g.To, s.To, 1e-9) && testkit.Near(g.C0, s.C0, 1e-9) && testkit.Near(g.C1, s.C1, 1e-9) && testkit.Near(g.C2, s.C2, 1e-9)
		}) {
			t.Errorf("seed %d: general %+v\nstructured %+v", seed, intervals, value)
		}
	}
}

// The feasible λ end at 160, which the trace finds only to rounding.
func TestAClosedEndHoldsItsExactLambda(t *testing.T) {
	parametric.FloatingFirst(t)
	p := qp.Standard([]float64{900, 0, -0.15, -89996, 400.5, -270000.025, 60002, 0}, nil, [][]float64{
		{0.03, 0, 0, -6, -6, 0, 0, -0.3}, {10, 0, 0, -300, 0, 0, 200, 0}, {7, 0, 0, 0, 0, 900, 0, 0}, {0, 0, -0.3, 8, 800, -0.05, -10, 0},
	}, []float64{-1800, -30000, 0, 160776})
	d := qp.Direction{B: []float64{4.8, 0, 270, -639.865}, C: []float64{0, 0, 0, 9, -100, 0, 0, 0}}
	path := testkit.Must(parametric.Trace(t.Context(), p, d, math.Inf(-1), math.Inf(1)))
	if s, err := path.At(t.Context(), 160); err != nil || !testkit.Near(s.Objective, -22938765.2, 1e-10) || path.PieceAt(160.000001) != nil {
		t.Errorf("at the end: %+v, %v", s, err)
	}
}
