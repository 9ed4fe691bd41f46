package pivot

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/interior"
	"dslsim/internal/engine/sparse"
)

// plantedLP returns a degenerate linear program and its optimal partition. Its optimal face is
// wide, and a third of its rows have no part in it, so neither x nor y is unique.
func plantedLP(seed int) (*lcp.Problem, []lcp.Side) {
	const rows, columns = 90, 240
	r := rand.New(rand.NewPCG(uint64(seed), 7))
	p := &lcp.Problem{C: make([]float64, columns), Lower: make([]float64, columns), Upper: slices.Repeat([]float64{math.Inf(1)}, columns), RowLower: make([]float64, rows)}
	y, support := make([]float64, rows), slices.Repeat([]lcp.Side{lcp.SideZ}, columns+rows)
	for i := range y {
		y[i] = float64(r.IntN(9) - 4)
	}
	for j := range columns {
		x, reach := float64(1+r.IntN(5)), 2*rows/3
		if r.IntN(2) == 0 {
			x, reach, p.C[j], support[j] = 0, rows, float64(1+r.IntN(5)), lcp.SideW
		}
		for _, i := range r.Perm(reach)[:3] {
			a := float64((1 + r.IntN(4)) * (1 - 2*r.IntN(2)))
			p.A = append(p.A, sparse.Entry{Row: i, Col: j, Value: a})
			p.RowLower[i] += a * x
			p.C[j] += a * y[i]
		}
	}
	p.RowUpper = p.RowLower
	return p, support
}

func TestAPushEndsAtAnOptimalBasis(t *testing.T) {
	for seed := range seeds(20) {
		p, _ := plantedLP(seed)
		f := lcp.NewForm(p, lcp.Direction{})
		a := interior.Follow(t.Context(), f, f.Q)
		b, err := NewBasis(t.Context(), f, 0, 0, vertex(t.Context(), f, 0, a.Centre, a.Guess))
		if err != nil {
			t.Fatal(err)
		}
		v := b.Solve(f.Q)
		if negative := b.Signed(func(j int) bool { return v.Value[j] < 0 }); len(negative) > 0 || b.inconsistent(v) != nil {
			t.Errorf("seed %d: the pairs %v are negative, or an equation fails", seed, negative)
		}
	}
}

func TestPivotsAloneFindAPlantedPartition(t *testing.T) {
	for seed := range seeds(20) {
		p, want := plantedLP(seed)
		f := lcp.NewForm(p, lcp.Direction{})
		b, ray, err := Crossover(t.Context(), f, 0, 0, nil)
		if ray != nil || err != nil {
			t.Fatalf("seed %d: %v, %v", seed, ray, err)
		}
		v := b.Solve(f.Q)
		if got, err := b.Support(func(j int) bool { return v.Value[j] == 0 }, nil); err != nil || !slices.Equal(got, want) {
			t.Errorf("seed %d: another partition, %v", seed, err)
		}
	}
}

// The rays of a harvest must settle each pair on the side that was planted.
func TestAHarvestSettlesPairsOnTheirSides(t *testing.T) {
	settled := 0
	for seed := range seeds(20) {
		p, want := plantedLP(seed)
		f := lcp.NewForm(p, lcp.Direction{})
		b, _, err := Start(t.Context(), f, 0)
		if err != nil {
			t.Fatal(err)
		}
		v, support := b.Solve(f.Q), b.Sides()
		zeros := b.Signed(func(j int) bool { return v.Value[j] == 0 })
		open := b.harvest(support, slices.Clone(zeros), nil)
		settled += len(zeros) - len(open)
		for _, j := range zeros {
			if !slices.Contains(open, j) && support[j] != want[j] {
				t.Errorf("seed %d: pair %d is on the wrong side", seed, j)
			}
		}
	}
	if settled < 25*seeds(20) {
		t.Errorf("only %d pairs were settled", settled)
	}
}

// seeds returns n, or a fifth of it under -short.
func seeds(n int) int {
	if testing.Short() {
		return n / 5
	}
	return n
}

func TestAFalseRayIsRefused(t *testing.T) {
	p, _ := plantedLP(0)
	b, _, err := Start(t.Context(), lcp.NewForm(p, lcp.Direction{}), 0)
	if err != nil {
		t.Fatal(err)
	}
	if b.checkRay(&Ray{0, 1, b.Column(0)}) != nil || b.checkRay(&Ray{0, 1, b.Zero()}) == nil {
		t.Error("an edge that keeps the equations is not told from one that breaks them")
	}
}
