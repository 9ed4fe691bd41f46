package reports

import (
	"io"

	"dslsim/analysis/compare"
	"dslsim/reports/internal/comparereport"
)

// A Comparison is the report of the rates under several ways of allocating power.
type Comparison struct{ *compare.Comparison }

// WriteData writes compare.csv and region.csv.
func (c Comparison) WriteData(create Create) error {
	return comparereport.New(c.Comparison).WriteData(create)
}

// WritePlots writes the rate region, if there are two groups, as PNG and in the other formats named ("svg", "pdf"), and report.html.
func (c Comparison) WritePlots(create Create, formats ...string) error {
	return comparereport.New(c.Comparison).Page().Write(create, formats)
}

// WriteBrief writes the verdict and a short table, for a terminal.
func (c Comparison) WriteBrief(w io.Writer) error {
	return comparereport.New(c.Comparison).Page().WriteText(w, false)
}

// WriteText writes all of the report's text, for a terminal.
func (c Comparison) WriteText(w io.Writer) error {
	return comparereport.New(c.Comparison).Page().WriteText(w, true)
}
