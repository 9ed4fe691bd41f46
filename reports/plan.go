package reports

import (
	"io"

	"dslsim/analysis/plan"
	"dslsim/reports/internal/planreport"
)

// A Plan is the report of a network's binders.
type Plan struct{ report *planreport.Report }

// NewPlan returns the report of a result.
func NewPlan(result *plan.Result) Plan { return Plan{planreport.New(result)} }

// Faults says why rows and binders failed, in the table's order. It is nil if none did.
func (p Plan) Faults() []string { return p.report.Faults() }

// Warnings returns the binders' warnings, with like ones counted.
func (p Plan) Warnings() []string { return p.report.BinderWarnings() }

// WriteData writes plan.csv, misses.csv and binders.csv, and failures.csv if there are any.
func (p Plan) WriteData(create Create) error { return p.report.WriteData(create) }

// WritePlots writes the plot of coverage as PNG and in the other formats named ("svg", "pdf"), and report.html.
func (p Plan) WritePlots(create Create, formats ...string) error {
	return p.report.Page().Write(create, formats)
}

// WriteBrief writes the verdict and the worst binders, for a terminal.
func (p Plan) WriteBrief(w io.Writer) error { return p.report.Page().WriteText(w, false) }

// WriteText writes all of the report's text, for a terminal.
func (p Plan) WriteText(w io.Writer) error { return p.report.Page().WriteText(w, true) }
