package reports

import (
	"io"

	"dslsim/analysis/study"
	"dslsim/reports/internal/studyreport"
)

// A Study is the report of many random binders.
type Study struct{ *study.Summary }

// WriteData writes the CSV files of the statistics.
func (s Study) WriteData(create Create) error { return studyreport.New(s.Summary).WriteData(create) }

// WritePlots writes their plots as PNG and in the other formats named ("svg", "pdf"), and report.html.
func (s Study) WritePlots(create Create, formats ...string) error {
	return studyreport.New(s.Summary).Page().Write(create, formats)
}

// WriteBrief writes the verdict and a short table, for a terminal.
func (s Study) WriteBrief(w io.Writer) error {
	return studyreport.New(s.Summary).Page().WriteText(w, false)
}

// WriteText writes all of the report's text, for a terminal.
func (s Study) WriteText(w io.Writer) error {
	return studyreport.New(s.Summary).Page().WriteText(w, true)
}
