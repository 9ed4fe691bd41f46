// Package reports writes results as text, CSV, JSON, plots and HTML. It computes nothing new.
//
// Each command's report has the same methods: WriteData for its CSV and JSON files, WritePlots for its
// plots and report.html, WriteBrief for the answer on a terminal, and WriteText for all of its text.
// Nothing here opens a file: each writer is given a [Create] function.
package reports

import (
	"io"

	"dslsim/channel"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/runreport"
)

// Create makes the named file from what write writes. It may be called concurrently.
type Create func(name string, write func(io.Writer) error) error

// PlotKeyFile is written beside plots in which numbers stand for text that their font cannot draw.
// It has a line for each number, such as: [1] "北京".
const PlotKeyFile = page.PlotKeyFile

// Wrap breaks sentences into lines for a terminal, each sentence starting a line.
func Wrap(sentences ...string) string { return page.Wrap(sentences...) }

// Kind says in a sentence whether a model is a QP or a game, and why.
func Kind(s channel.Structure) string { return runreport.Kind(s) }
