package reports

import (
	"errors"
	"io"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/parametric/dsl"
	"dslsim/reports/internal/runreport"
)

// A Run is the report of one scenario's analysis. Of its fields, only Path is required.
type Run analysis.Result

// NewRun returns the report of a result. The two share their storage.
func NewRun(result *analysis.Result) *Run { return (*Run)(result) }

func (r *Run) report() *runreport.Report { return runreport.New((*analysis.Result)(r)) }

// Prepare does nothing.
//
// Deprecated: [Run.WriteData] needs no preparation.
func (r *Run) Prepare(m *channel.Model, sol *dsl.Solution) {}

// WriteData writes the CSV files and summary.json.
func (r *Run) WriteData(create Create) error { return r.report().WriteData(create) }

// WritePlots writes the plots as PNG and in the other formats named ("svg", "pdf"), and report.html. It needs Nominal and Samples.
func (r *Run) WritePlots(create Create, formats ...string) error {
	if r.Nominal == nil || len(r.Samples) == 0 {
		return errors.New("the plots need the nominal solution and samples of the path")
	}
	return r.report().Page().Write(create, formats)
}

// WriteBrief writes the verdict, what would help and a short table, for a terminal.
func (r *Run) WriteBrief(w io.Writer) error { return r.report().Page().WriteText(w, false) }

// WriteText writes all of the report's text, for a terminal.
func (r *Run) WriteText(w io.Writer) error { return r.report().Page().WriteText(w, true) }
