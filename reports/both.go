package reports

import (
	"io"

	"dslsim/reports/internal/runreport"
)

// Both is the report of a binder's two directions. Each has its own files in a folder, so the names given to [Create] have a slash.
type Both struct{ Downstream, Upstream *Run }

func (b Both) pair() runreport.Pair {
	return runreport.Pair{b.Downstream.report(), b.Upstream.report()}
}

// each calls write for each direction, with a Create for its folder.
func (b Both) each(create Create, write func(*Run, Create) error) error {
	for _, r := range []*Run{b.Downstream, b.Upstream} {
		folder := r.Binder.Profile.Direction.String() + "/"
		if err := write(r, func(name string, w func(io.Writer) error) error { return create(folder+name, w) }); err != nil {
			return err
		}
	}
	return nil
}

// WriteData writes each direction's CSV files and summary.json.
func (b Both) WriteData(create Create) error { return b.each(create, (*Run).WriteData) }

// WritePlots writes each direction's plots and page, and the report.html above them.
func (b Both) WritePlots(create Create, formats ...string) error {
	if err := b.each(create, func(r *Run, create Create) error { return r.WritePlots(create, formats...) }); err != nil {
		return err
	}
	return b.pair().Page().Write(create, formats)
}

// WriteBrief writes the verdict, what would help and a short table, for a terminal.
func (b Both) WriteBrief(w io.Writer) error { return b.pair().Page().WriteText(w, false) }

// WriteText writes all of the upper page's text, for a terminal.
func (b Both) WriteText(w io.Writer) error { return b.pair().Page().WriteText(w, true) }
