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
