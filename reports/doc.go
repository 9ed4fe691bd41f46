// Package reports writes results as text, CSV, JSON, plots and HTML. It computes nothing new.
//
// Nothing here opens a file: each writer is given a [Create] function.
// docs/outputs.md describes the files.
package reports

import "io"

// Create makes the named file from what write writes. It may be called concurrently.
type Create func(name string, write func(io.Writer) error) error
