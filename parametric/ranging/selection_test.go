package ranging_test

import (
	"fmt"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric/ranging"
)

func TestASelectionHasTheRangesOfTheWhole(t *testing.T) {
	for seed := range testkit.Fewer(40) {
		p, _ := testkit.SmallProblem(seed, false, true)
		of := ranging.Selection{Rows: []int{len(p.RowLower) - 1}, Columns: []int{2, 0}}
		for _, method := range []ranging.Method{ranging.Exact, ranging.LU, ranging.Affine} {
			all, some := testkit.Must(ranging.Ranges(t.Context(), p, method)), testkit.Must(ranging.RangesOf(t.Context(), p, method, of))
			if all.Columns == nil {
				continue
			}
			got, want := fmt.Sprint(some.Rows, some.Columns), fmt.Sprint(all.Rows[of.Rows[0]:], []ranging.Range{all.Columns[2], all.Columns[0]})
			if got != want || some.Column(0) != 2 {
				t.Errorf("seed %d, %s: %s, want %s", seed, method, got, want)
			}
		}
		if _, err := ranging.RangesOf(t.Context(), p, ranging.Exact, ranging.Selection{Columns: []int{len(p.C)}}); err == nil {
			t.Error("a column past the last was ranged")
		}
	}
}
