package reports

import (
	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/parametric/dsl"
)

// A Run is the report of one scenario's analysis. Of its fields, only Path is required.
type Run analysis.Result

// NewRun returns the report of a result. The two share their storage.
func NewRun(result *analysis.Result) *Run { return (*Run)(result) }

// Prepare does nothing.
//
// Deprecated: [Run.WriteData] needs no preparation.
func (r *Run) Prepare(m *channel.Model, sol *dsl.Solution) {}

// peaks returns the result's Peaks, or finds them if it has none.
func (r *Run) peaks() []channel.Peak {
	if r.Peaks == nil {
		return r.Path.Model.Peaks()
	}
	return r.Peaks
}

// residual returns the worst residual of the path and of every solution reported.
func (r *Run) residual() float64 {
	worst := r.Path.Residual
	for _, sol := range append([]*dsl.Solution{r.Nominal, r.Final}, r.Solutions...) {
		if sol != nil {
			worst = max(worst, sol.Residual)
		}
	}
	return worst
}
