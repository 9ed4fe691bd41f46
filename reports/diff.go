package reports

import (
	"io"

	"dslsim/analysis/diff"
	"dslsim/reports/internal/diffreport"
)

// A Diff is the report of what differs between two scenarios.
type Diff struct {
	*diff.Result
	Title string
}

func (d Diff) report() *diffreport.Report { return diffreport.New(d.Result, d.Title) }

// WriteData writes diff.csv and inputs.csv, and for captures changed_bands.csv.
func (d Diff) WriteData(create Create) error { return d.report().WriteData(create) }

// WritePlots writes the spectra as PNG and in the other formats named ("svg", "pdf"), and report.html.
func (d Diff) WritePlots(create Create, formats ...string) error {
	return d.report().Page().Write(create, formats)
}

// WriteBrief writes the verdict and short tables, for a terminal.
func (d Diff) WriteBrief(w io.Writer) error { return d.report().BriefPage().WriteText(w, false) }

// WriteText writes all of the report's text, for a terminal.
func (d Diff) WriteText(w io.Writer) error { return d.report().Page().WriteText(w, true) }
