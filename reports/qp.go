package reports

import (
	"io"

	"dslsim/parametric"
	"dslsim/parametric/matrix"
	"dslsim/parametric/ranging"
	"dslsim/qp"
	"dslsim/reports/internal/qpreport"
)

// WriteSolution writes the answer to one problem as text.
func WriteSolution(w io.Writer, p *qp.Problem, s *qp.Solution) error {
	return qpreport.WriteSolution(w, p, s)
}

// WriteSolutionJSON writes the answer to one problem as JSON.
func WriteSolutionJSON(w io.Writer, p *qp.Problem, s *qp.Solution) error {
	return qpreport.WriteSolutionJSON(w, p, s)
}

// WriteRanges writes the ranges of a problem as text.
func WriteRanges(w io.Writer, p *qp.Problem, r *ranging.Result, method ranging.Method) error {
	return qpreport.WriteRanges(w, p, r, method)
}

// WriteRangesJSON writes the ranges of a problem as JSON.
func WriteRangesJSON(w io.Writer, p *qp.Problem, r *ranging.Result, method ranging.Method) error {
	return qpreport.WriteRangesJSON(w, p, r, method)
}

// An Evaluation is a path at one λ. Solution is nil outside the path.
type Evaluation struct {
	Lambda, Value float64
	Solution      *qp.Solution
}

// A Trace is a path of a general problem, ready to be written. [NewTrace] and [NewMatrixTrace] make one.
type Trace struct {
	At    []Evaluation
	trace qpreport.Trace
}

// NewTrace prepares a path in b and c.
func NewTrace(path *parametric.Path) *Trace { return &Trace{trace: *qpreport.NewTrace(path)} }

// NewChangesTrace is [NewTrace], but its JSON and CSV give for each piece only what has changed in the partition.
func NewChangesTrace(path *parametric.Path) *Trace {
	return &Trace{trace: *qpreport.NewChangesTrace(path)}
}

// NewMatrixTrace prepares a path in A, b and c.
func NewMatrixTrace(path *matrix.Path) *Trace { return &Trace{trace: *qpreport.NewMatrixTrace(path)} }

// evaluated returns the trace with its evaluations.
func (t *Trace) evaluated() *qpreport.Trace {
	trace := t.trace
	for _, e := range t.At {
		trace.At = append(trace.At, e)
	}
	return &trace
}

// WriteText writes the trace as a table.
func (t *Trace) WriteText(w io.Writer) error { return t.evaluated().WriteText(w) }

// WriteJSON writes the trace as JSON, a piece a line.
func (t *Trace) WriteJSON(w io.Writer) error { return t.evaluated().WriteJSON(w) }

// WriteData writes pieces.csv.
func (t *Trace) WriteData(create Create) error { return t.trace.WriteData(create) }

// WritePlots draws the value function, if it has an interval, as PNG and in the other formats named.
func (t *Trace) WritePlots(create Create, formats ...string) error {
	return t.trace.WritePlots(create, formats...)
}
