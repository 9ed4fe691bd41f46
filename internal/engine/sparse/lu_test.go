package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Columns are replaced and swapped at random, in matrices with and without long columns.
// Each solution is multiplied out, also that of a clone made before the changes.
func TestLUFollowsReplacedColumns(t *testing.T) {
	for seed := range 40 {
		r := rand.New(rand.NewPCG(uint64(seed), 3))
		n := []int{3, 12, 60, 500}[seed%4]
		type column struct {
			rows   []int
			values []float64
		}
		draw := func(diagonal, others int) column {
			c := column{[]int{diagonal}, []float64{2 + r.Float64()}}
			for _, i := range r.Perm(n)[:others] {
				if i != diagonal {
					c.rows, c.values = append(c.rows, i), append(c.values, r.NormFloat64()/float64(others))
				}
			}
			return c
		}
		columns := make([]column, n)
		for j := range columns {
			columns[j] = draw(j, r.IntN(4))
			if j%200 == 1 {
				columns[j] = draw(j, n)
			}
		}
		check := func(lu *LU, columns []column) {
			b := draw(r.IntN(n), 2)
			x, miss := make([]float64, n), make([]float64, n)
			lu.SolveSparse(x, -1, b.rows, b.values)
			weights := append(x, 1)
			for j, c := range append(slices.Clip(columns), b) {
				for p, i := range c.rows {
					miss[i] += c.values[p] * weights[j]
				}
			}
			if worst := max(slices.Max(miss), -slices.Min(miss)); !(worst < 1e-11) {
				t.Fatalf("seed %d: a solution misses by %g", seed, worst)
			}
		}
		lu := NewLU(n, func(j int) ([]int, []float64) { return columns[j].rows, columns[j].values }, 1e-15)
		clone, original := lu.Clone(), slices.Clone(columns)
		for range 30 {
			i, j := r.IntN(n), r.IntN(min(n, 8))
			columns[j] = draw(columns[j].rows[0], r.IntN(4))
			if !lu.Replace(j, columns[j].rows, columns[j].values) {
				t.Fatalf("seed %d: a regular replacement is refused", seed)
			}
			columns[i], columns[j] = columns[j], columns[i]
			lu.Swap(i, j)
			check(lu, columns)
		}
		check(clone, original)
		twice := slices.Clone(columns[1].values)
		for p := range twice {
			twice[p] = math.Ldexp(twice[p], 1)
		}
		if lu := NewLU(n, func(j int) ([]int, []float64) { return columns[j].rows, columns[j].values }, 1e-15); lu.Replace(0, columns[1].rows, twice) {
			t.Errorf("seed %d: a dependent column is accepted", seed)
		}
	}
}
