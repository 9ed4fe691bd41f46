// Package runreport fills in the page of a run, and writes its CSV files and summary.json.
package runreport

import (
	"fmt"
	"slices"

	"dslsim/analysis"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
	"dslsim/scenarios"
)

// A Report is a run's result, ready to be written. Of the result's fields, only Path is required.
type Report struct {
	*analysis.Result
	gauge   units.Gauge
	ranking []int
	lines   standings
}

// New returns the report of a result.
func New(result *analysis.Result) *Report {
	r := &Report{Result: result, gauge: units.Gauge{Changes: scenarios.ChangesOf(result.Path.Model, result.Causes)}, ranking: result.Ranking()}
	if r.Margins != nil {
		r.lines = r.sortByStanding()
	}
	return r
}

// Page returns the page. Its figures can be drawn only if the result has Nominal and Samples.
func (r *Report) Page() *page.Page {
	// The terminal has room for the figures and the diagnosis of only so many modems.
	const fewModems = 1
	p := &page.Page{
		Title: r.Name, Verdict: r.verdict(), Caveats: words.Any(r.Caveat), Names: r.Path.Model.Users,
		Footer: r.footer(),
	}
	if r.Margins != nil {
		p.Lead = r.marginsFigure
	}
	p.Add(
		r.adviceSection(),
		r.marginSection(),
		r.speedSection(),
		page.Section{Heading: "Beside the modem's own figures", Folded: len(r.Modems) > fewModems, Table: r.modemGrid(), Key: r.modemKey()},
		page.Section{Heading: "Diagnosis", Folded: len(r.Diagnoses) > fewModems, Findings: diagnosisSentences(r.Diagnoses)},
		page.Section{Heading: "Explore the lines", Widget: r.explorer},
		r.moreAdviceSection(),
		r.suddenSection(),
		r.impulseSection(),
		r.finerSection(),
		page.Section{Heading: "The extra power that each line needs", Folded: true, Findings: r.powerFindings(), Table: r.remedyGrid()},
		page.Section{Heading: "What the captures show", Folded: true, Table: diagnosisGrid(r.Diagnoses), Figures: append(diagnosisFigures(r.Diagnoses), r.bitsFigures()...)},
	)
	r.addFigures(p)
	p.Add(
		page.Section{Heading: fmt.Sprintf("Notes and warnings (%d)", len(r.Notes)), Folded: true, Findings: r.Notes},
		page.Section{Heading: "Assumptions", Folded: true, Findings: r.Assumptions},
		page.Section{Heading: "Solver details", Folded: true, Findings: r.solverDetails()},
	)
	return p
}

func (r *Report) footer() string {
	return fmt.Sprintf("dslsim %s. SHA-256 of the inputs: %s", r.Version, r.InputHash)
}

// addFigures adds the folded figures per line and tone.
func (r *Report) addFigures(p *page.Page) {
	moves := r.gauge.NoiseMoves || r.gauge.PowerMoves()
	p.AddFigures("Rates along the path", moves, r.ratesFigure)
	p.AddFigures("Spectra and noise", true, append(r.spectrumFigures(), r.channelFigure)...)
	if slices.ContainsFunc(r.Hurts, func(h robust.Hurt) bool { return h.StretchLoss > 0 }) {
		p.Add(page.Section{Heading: "Where noise hurts", Folded: true, Table: r.hurtGrid(), Figures: r.hurtFigures(),
			Key: words.Sentences{"This is the rate that a line loses at the start when its own background noise rises, as all lines adapt."}})
	} else {
		p.Unshown = append(p.Unshown, r.hurtFigures()...)
	}
	p.AddFigures("The worst spectrum of added noise", len(r.lines.synced) < len(r.Margins), r.anyNoiseFigures()...)
	if len(r.Path.Transitions) > 0 {
		p.Add(page.Section{Heading: "Tones that switch off", Folded: true, Table: r.toneGrid(), Figures: r.mapFigures()})
	} else {
		p.Unshown = append(p.Unshown, r.mapFigures()...)
	}
	// A line that is at its mask on every tone has no water level of its own.
	waterFills := r.Nominal != nil && slices.Contains(r.Nominal.State, dsl.On) || len(r.Path.Transitions) > 0
	p.AddFigures("Water levels", moves && waterFills, r.levelsFigure)
	if r.Path.Structure.QP {
		p.AddFigures("The optimal value φ", moves && waterFills, r.valueFigure)
	}
}

func (r *Report) axis() plots.LambdaAxis { return plots.LambdaAxis{Scale: r.Scale, Gauge: r.gauge} }

// spotlight is the same for all of a run's plots, so that a line keeps its colour.
func (r *Report) spotlight() plots.Spotlight {
	return plots.NewSpotlight(r.Path.Model.Users, r.ranking)
}

// residual returns the worst residual of the path and of every solution reported.
func (r *Report) residual() float64 {
	worst := r.Path.Residual
	for _, sol := range append([]*dsl.Solution{r.Nominal, r.Final}, r.Solutions...) {
		if sol != nil {
			worst = max(worst, sol.Residual)
		}
	}
	return worst
}
