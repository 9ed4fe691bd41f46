package pivot

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/sparse"
)

// plant draws a problem around a strictly complementary solution, and returns the sides of its columns, which are then
// its partition. The data are small integers, with dependent rows, free columns, and too few or too many positive columns.
func plant(seed int, quadratic bool) (p *lcp.Problem, want []lcp.Side) {
	r := rand.New(rand.NewPCG(uint64(seed), 7))
	n, m := 80+r.IntN(120), 30+r.IntN(50)
	p = &lcp.Problem{C: make([]float64, n), Lower: make([]float64, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n), RowLower: make([]float64, m+1)}
	x, positive := make([]float64, n), 0.1+0.7*r.Float64()
	want = slices.Repeat([]lcp.Side{lcp.SideZ}, n)
	for j := range n {
		if r.Float64() > positive {
			want[j], p.C[j] = lcp.SideW, float64(1+r.IntN(9))
			continue
		}
		if x[j] = float64(1 + r.IntN(9)); r.IntN(10) == 0 {
			p.Lower[j] = math.Inf(-1)
		}
	}
	for range 4 * n {
		e := sparse.Entry{Row: r.IntN(m), Col: r.IntN(n), Value: float64(r.IntN(9) - 4)}
		if p.A = append(p.A, e); e.Row < 3 {
			p.A = append(p.A, sparse.Entry{Row: m, Col: e.Col, Value: e.Value})
		}
	}
	for _, e := range p.A {
		p.RowLower[e.Row] += e.Value * x[e.Col]
		p.C[e.Col] += e.Value * float64(e.Row%5-2)
	}
	for k := 0; quadratic && k < n/2; k++ { // each adds ½(x_i − x_j)²
		i := r.IntN(n - 1)
		j := i + 1 + r.IntN(n-1-i)
		p.Q = append(p.Q, sparse.Entry{Row: i, Col: i, Value: 1}, sparse.Entry{Row: j, Col: j, Value: 1}, sparse.Entry{Row: j, Col: i, Value: -1})
		p.C[i], p.C[j] = p.C[i]-x[i]+x[j], p.C[j]+x[i]-x[j]
	}
	p.RowUpper = slices.Clone(p.RowLower)
	return p, want
}

// addColumn adds a column x ≥ 0 with a cost, and returns its number.
func addColumn(p *lcp.Problem, cost float64) int {
	p.C, p.Lower, p.Upper = append(p.C, cost), append(p.Lower, 0), append(p.Upper, math.Inf(1))
	return len(p.C) - 1
}

// addEquation adds the equation that the columns, times the values, sum to b.
func addEquation(p *lcp.Problem, b float64, columns []int, values ...float64) {
	for n, j := range columns {
		p.A = append(p.A, sparse.Entry{Row: len(p.RowLower), Col: j, Value: values[n]})
	}
	p.RowLower, p.RowUpper = append(p.RowLower, b), append(p.RowUpper, b)
}

func solveProblem(t *testing.T, p *lcp.Problem) (o Optimum, pivoted bool) {
	t.Helper()
	f := lcp.NewForm(p, lcp.Direction{})
	o, basis, _, err := Solve(t.Context(), f, f.Problem.Judged(lcp.Direction{}, 0).Check)
	if err != nil {
		t.Fatal(err)
	}
	return o, basis != nil
}

func TestThePathAloneProvesAPlantedPartition(t *testing.T) {
	for seed := range seeds(100) {
		p, want := plant(seed, seed%2 == 1)
		o, pivoted := solveProblem(t, p)
		if pivoted || !slices.Equal(o.Support[:len(want)], want) {
			t.Errorf("seed %d: pivots %v, or a wrong partition", seed, pivoted)
		}
	}
}

func TestAPairWithNoPositiveHalfIsNotProvedToHaveOne(t *testing.T) {
	for seed := range seeds(20) {
		p, want := plant(seed, true)
		j := addColumn(p, 0)
		p.Q = append(p.Q, sparse.Entry{Row: j, Col: j, Value: 1})
		o, _ := solveProblem(t, p)
		if o.Sharp || !slices.Equal(o.Support[:j+1], append(want, lcp.Neither)) {
			t.Errorf("seed %d: the last column has side %d, or another is wrong", seed, o.Support[j])
		}
	}
}

// With u = 1 and u + v = b, the column v is positive if b is above 1 by however little.
func TestATinyValueIsNotTakenForZero(t *testing.T) {
	for seed := range seeds(30) {
		b := []float64{1, 1.000001, 1.00000001, 1.0000000001, 1.000000000001, 1.00000000000001}[seed%6]
		p, _ := plant(seed, false)
		u, v := addColumn(p, 1), addColumn(p, 1)
		addEquation(p, 1, []int{u}, 1)
		addEquation(p, b, []int{u, v}, 1, 1)
		o, pivoted := solveProblem(t, p)
		// Pivots take a value within ZeroTol of its terms' size, which is about 10, for zero. The path is sharper.
		excused := b > 1 && !o.Sharp && (b-1 < lcp.ZeroTol || pivoted && b-1 < 20*lcp.ZeroTol)
		if (o.Support[v] == lcp.SideZ) != (b > 1) && !excused {
			t.Errorf("seed %d: v has side %d for b = %v", seed, o.Support[v], b)
		}
	}
}

func TestATieOfDecimalsIsSharp(t *testing.T) {
	p, _ := plant(1, false)
	u, v := addColumn(p, 1), addColumn(p, 1)
	p.Lower[u] = 0.07
	addEquation(p, 0.1, []int{u}, 1)
	addEquation(p, 0.2, []int{v}, 1)
	addEquation(p, 0.21, []int{u, v}, 0.7, 0.7)
	if o, _ := solveProblem(t, p); !o.Sharp {
		t.Error("0.7·(0.1 + 0.2) = 0.21 did not hold to twice the precision")
	}
}

func TestThePathAloneDisprovesAnOptimum(t *testing.T) {
	for seed := range seeds(60) {
		infeasible, unbounded := seed%3 != 0, seed%3 != 1
		p, _ := plant(seed, infeasible && seed%2 == 1) // a QP's improving ray is approached too slowly, and takes pivots
		if unbounded {
			addEquation(p, 3, []int{addColumn(p, -2), addColumn(p, 1)}, 1, -1)
		}
		if infeasible { // the last planted row is the sum of the first three
			p.RowLower[0], p.RowUpper[0] = p.RowLower[0]+1, p.RowUpper[0]+1
		}
		o, pivoted := solveProblem(t, p)
		if pivoted || o.Disproof == nil || (o.Disproof.Weights != nil) != infeasible {
			t.Errorf("seed %d: pivots %v, disproof %v", seed, pivoted, o.Disproof != nil)
		}
	}
}
