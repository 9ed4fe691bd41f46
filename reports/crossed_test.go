package reports_test

import (
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/qp"
	"dslsim/reports"
)

func TestARowWhoseBoundsCrossIsNamed(t *testing.T) {
	p := qp.Standard([]float64{1}, nil, [][]float64{{1}, {1}}, []float64{1, 1})
	p.RowLower[1] = 3
	s := testkit.Must(qp.Solve(t.Context(), p))
	var out strings.Builder
	testkit.Must(0, reports.WriteSolution(&out, p, s))
	testkit.Must(0, reports.WriteSolutionJSON(&out, p, s))
	got := strings.Join(strings.Fields(out.String()), "")
	if !strings.Contains(got, "row2cross") || !strings.Contains(got, `[{"kind":"row","name":2,"lower":3,"upper":1}]`) {
		t.Error(out.String())
	}
}
