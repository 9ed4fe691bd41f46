package reports

import (
	"io"

	"dslsim/analysis/vary"
	"dslsim/reports/internal/varyreport"
)

// A Variation is the report of scenarios run over a grid of values.
type Variation struct{ *vary.Result }

// WriteData writes vary.csv and limits.csv, and region.csv and failures.csv if there are any.
func (v Variation) WriteData(create Create) error { return varyreport.New(v.Result).WriteData(create) }

// WritePlots writes the curves, and the region if a power is varied, as PNG and in the other formats named ("svg", "pdf"), and report.html.
func (v Variation) WritePlots(create Create, formats ...string) error {
	return varyreport.New(v.Result).Page().Write(create, formats)
}

// WriteBrief writes the verdict and a short table, for a terminal.
func (v Variation) WriteBrief(w io.Writer) error {
	return varyreport.New(v.Result).Page().WriteText(w, false)
}

// WriteText writes all of the report's text, for a terminal.
func (v Variation) WriteText(w io.Writer) error {
	return varyreport.New(v.Result).Page().WriteText(w, true)
}
