package parametric_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric"
	"dslsim/parametric/dsl"
	"dslsim/qp"
	"dslsim/scenarios"
)

// withTotal returns a binder's program with a row that limits its total power to a share of
// the budgets' sum. Below 1 the row binds: the budgets then become limits, and the total an equation.
func withTotal(m *channel.Model, share float64) (*qp.Problem, qp.Direction) {
	p, d, _ := m.QP()
	if share == 0 {
		return p, d
	}
	lower, upper := -inf, share*floats.Sum(m.Budget)
	if share < 1 {
		lower = upper
		clear(p.RowLower)
	}
	for j := range p.C {
		p.A = append(p.A, qp.Entry{Row: len(p.Rows), Col: j, Value: 1})
	}
	p.Rows, p.RowLower, p.RowUpper = append(p.Rows, "total"), append(p.RowLower, lower), append(p.RowUpper, upper)
	d.B = append(d.B, share*floats.Sum(m.DeltaBudget))
	return p, d
}

var totals = []struct {
	name  string
	share float64
}{{"plain", 0}, {"slack", 1.5}, {"tight", 1}, {"binding", 0.9}}

// smallBinders have a few hundred powers. In the second, two lines are alike, so their transitions tie.
func smallBinders() (models []*channel.Model) {
	for _, lengths := range [][]float64{{900, 1500, 2400}, {1500, 1500, 2000}, {2600, 3100}} {
		b := testkit.Binder("adsl2+", channel.Downstream, lengths...)
		whole := testkit.Step(b, 40, 0)
		const every = 8
		users := len(lengths)
		m := testkit.Must(channel.NewModel(users, len(whole.Tones)/every))
		for v := range m.Noise {
			from := v/users*every*users + v%users
			m.Noise[v], m.DeltaNoise[v], m.Mask[v] = whole.Noise[from], whole.DeltaNoise[from], whole.Mask[from]
			copy(m.Crosstalk[v*users:][:users], whole.Crosstalk[from*users:])
		}
		for i := range m.Budget {
			m.Budget[i] = 8
			m.DeltaBudget[i] = -float64(len(models))
		}
		models = append(models, m)
	}
	return models
}

func countInRuns(path *parametric.Path) (count int) {
	for n := range path.Pieces {
		if path.Pieces[n].InRun() {
			count++
		}
	}
	return count
}

// A row that is slack, or implied by the budgets, must leave the path of the structured tracer as it is.
func TestBindersAgreeWithStructuredTracer(t *testing.T) {
	for number, m := range smallBinders() {
		want := testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil))
		for _, total := range totals[:3] {
			t.Run(fmt.Sprint(number, total.name), func(t *testing.T) {
				p, d := withTotal(m, total.share)
				path := testkit.Must(parametric.TraceChanges(t.Context(), p, d, 0, 1))
				if inRuns := countInRuns(path); len(path.Pieces) < 50 || inRuns < len(path.Pieces)*3/4 {
					t.Errorf("runs passed %d of %d pieces", inRuns, len(path.Pieces))
				}
				var got []dsl.Transition
				for n := 2; n < len(path.Pieces); n += 2 {
					before, after := path.Pieces[n-2].Classes().Columns, path.Pieces[n].Classes().Columns
					for v := range before {
						if before[v] != after[v] {
							states := map[qp.Class]dsl.State{qp.Inside: dsl.On, qp.Lower: dsl.Off, qp.Upper: dsl.Mask}
							got = append(got, dsl.Transition{Lambda: path.Pieces[n].From, User: v % len(m.Users), Tone: v / len(m.Users), From: states[before[v]], To: states[after[v]]})
						}
					}
				}
				if len(got) != len(want.Transitions) {
					t.Fatalf("%d transitions, want %d", len(got), len(want.Transitions))
				}
				for _, w := range want.Transitions {
					if !slices.ContainsFunc(got, func(g dsl.Transition) bool {
						near := math.Abs(g.Lambda-w.Lambda) <= 1e-9*w.Lambda
						g.Lambda = w.Lambda
						return near && g == w
					}) {
						t.Errorf("%+v is missing", w)
					}
				}
				for _, piece := range want.Value() {
					lambda := (piece.From + piece.To) / 2
					if value, _ := piece.At(lambda); !testkit.Near(path.Value(lambda), value, 1e-11) {
						t.Errorf("φ(%v) = %v, want %v", lambda, path.Value(lambda), value)
					}
				}
			})
		}
	}
}

// compareWithFreshBases checks a path that has runs against the one whose every basis is solved afresh.
func compareWithFreshBases(t *testing.T, p *qp.Problem, d qp.Direction, from, to float64) *parametric.Path {
	t.Helper()
	parametric.RunFrom(t, math.MaxInt)
	want := testkit.Must(parametric.Trace(t.Context(), p, d, from, to))
	parametric.RunFrom(t, 0)
	got := testkit.Must(parametric.Trace(t.Context(), p, d, from, to))
	if len(got.Pieces) != len(want.Pieces) || got.Left != want.Left || got.Right != want.Right {
		t.Fatalf("%d pieces from %s to %s, want %d from %s to %s", len(got.Pieces), got.Left, got.Right, len(want.Pieces), want.Left, want.Right)
	}
	numbers := func(p parametric.Piece) []float64 {
		return []float64{p.From, p.To, p.C0, p.C1, p.C2, p.Value, p.Left.First, p.Left.Second, p.Right.First, p.Right.Second}
	}
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) || testkit.Near(a, b, 1e-9) }
	for n, g := range got.Pieces {
		w := want.Pieces[n]
		if !g.Partition.Equal(w.Partition) || g.Shape() != w.Shape() || !slices.EqualFunc(numbers(g), numbers(w), same) {
			t.Fatalf("piece %d is %v, want %v; partitions equal: %v", n, numbers(g), numbers(w), g.Partition.Equal(w.Partition))
		}
		if !slices.Equal(got.Changes(n), want.Changes(n)) {
			t.Fatalf("piece %d has the changes %v, want %v", n, got.Changes(n), want.Changes(n))
		}
	}
	return got
}

func TestRunsAgreeWithFreshBases(t *testing.T) {
	inRuns := 0
	for seed := range testkit.Fewer(3 * *problems) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p, d := testkit.SmallProblem(seed, true, seed%2 == 0)
			if seed%3 == 0 {
				p, d = testkit.Rescale(p, d, seed)
			}
			inRuns += countInRuns(compareWithFreshBases(t, p, d, -inf, inf))
		})
	}
	if inRuns < testkit.Fewer(*problems) {
		t.Errorf("runs passed only %d pieces", inRuns)
	}
}

func TestABindingTotalAgreesWithFreshSolves(t *testing.T) {
	for number, m := range smallBinders() {
		t.Run(fmt.Sprint(number), func(t *testing.T) {
			p, d := withTotal(m, 0.9)
			path := compareWithFreshBases(t, p, d, -0.01, 1)
			for n := 0; n < len(path.Pieces); n += 14 {
				lambda := within(path.Pieces[n])
				want, got := testkit.Must(qp.Solve(t.Context(), p.At(d, lambda))), testkit.Must(path.At(t.Context(), lambda))
				if !got.Partition.Equal(want.Partition) || !testkit.Near(path.Value(lambda), want.Objective, 1e-10) || !floats.EqualApprox(got.X, want.X, 1e-9) {
					t.Errorf("at λ = %v the path has φ = %v, and a fresh solve %v", lambda, path.Value(lambda), want.Objective)
				}
			}
		})
	}
}

// BenchmarkCabinet traces the program of the four-line cabinet example, and counts the transitions that runs pass.
func BenchmarkCabinet(b *testing.B) {
	m := testkit.Must(scenarios.Load("../scenarios/cabinet.toml")).Model
	for _, total := range totals {
		p, d := withTotal(m, total.share)
		b.Run(total.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				path := testkit.Must(parametric.TraceChanges(b.Context(), p, d, 0, 1))
				b.ReportMetric(float64(len(path.Pieces)/2), "transitions")
				b.ReportMetric(float64(countInRuns(path)/2), "in-runs")
			}
		})
	}
}
