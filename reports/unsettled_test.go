package reports_test

import (
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric"
	"dslsim/qp"
	"dslsim/reports"
)

func TestAnUnsettledTraceDoesNotPassForAWholeOne(t *testing.T) {
	p := qp.Standard([]float64{1}, nil, [][]float64{{1}}, []float64{1})
	path := testkit.Must(parametric.Trace(t.Context(), p, qp.Direction{B: []float64{1}}, -1, 1))
	path.Right = parametric.Unsettled
	trace := reports.NewTrace(path)
	trace.At = []reports.Evaluation{{Lambda: 2}, {Lambda: -2}}
	var out strings.Builder
	if trace.WriteText(&out) != nil || trace.WriteJSON(&out) != nil {
		t.Fatal("the trace was not written")
	}
	for _, want := range []string{
		"To the right the trace FAILED", `"status":"unsettled"`, `"right_end":"unsettled"`, "hold to 12 digits or better",
		"φ(2) = unknown: beyond where the trace failed", "φ(-2) = none: outside the range",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("%q is missing from\n%s", want, &out)
		}
	}
}
