package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
	"dslsim/reports"
	"dslsim/scenarios"
)

// Work budgets that keep the default report quick and small on large binders.
const (
	remedyWork  = 60e6    // lines raised one at a time × tones × lines²
	sampleWork  = 15e8    // samples of the path × tones × lines²
	listedRows  = 750_000 // of allocation.csv
	sliderCells = 3e6     // samples × lines × tones kept for the slider
)

func runCommand(v *invocation) error {
	out := v.flags.String("out", "", "the report `DIR` (default: the scenario's name with -report)")
	at := v.lambdasFlag("the values `λ,λ,...` of allocation.csv and users.csv (default: the scenario's)")
	plots := v.plotFlags()
	path, s, err := v.loadScenario()
	if err != nil {
		return err
	}
	for _, lambda := range *at {
		if lambda < s.From || lambda > s.To {
			return v.usagef("--at %g is outside the range [%g, %g]; widen sweep.lambda in %s", lambda, s.From, s.To, path)
		}
	}
	if *at != nil {
		s.At = *at
	}
	a := &analysis{invocation: v, s: s, bar: newProgress(v.stderr)}
	folder := defaultOut(*out, path, "report")
	err = v.replace(folder, "run", func(create reports.Create) error {
		defer a.bar.clear()
		if err := a.analyse(!plots.off); err != nil {
			return err
		}
		a.bar.set("writing", 0.9)
		return plots.write(create, a)
	})
	if err != nil {
		return err
	}
	for _, note := range a.Notes[len(s.Warnings):] {
		fmt.Fprintln(v.stderr, "note:", note)
	}
	if err := a.WriteText(v.stdout); err != nil {
		return err
	}
	if !plots.off {
		folder = filepath.Join(folder, "report.html")
	}
	fmt.Fprintf(v.stdout, "\nReport: %s\n", folder)
	if a.Stop != nil {
		return a.Stop
	}
	return nil
}

// An analysis fills in a report for one scenario.
type analysis struct {
	*invocation
	reports.Run
	s   *scenarios.Scenario
	bar *progress
}

func (a *analysis) analyse(full bool) (err error) {
	s, m := a.s, a.s.Model
	a.Run = reports.Run{Name: s.Name, Version: version(), InputHash: s.Hash, Assumptions: s.Assumptions, Notes: slices.Clone(s.Warnings)}
	if note := cutNote(s); note != "" {
		a.Notes = append(a.Notes, note)
	}
	a.Path, err = dsl.Trace(a.ctx, m, s.From, s.To, a.traceOptions())
	if a.Path == nil || err != nil && !errors.As(err, &a.Stop) {
		return err
	}
	if a.Path.From > 0 || a.Path.To < 0 {
		a.Notes = append(a.Notes, "the range does not hold λ = 0, but nominal rates and margins are still measured from there")
	}
	a.Scale = robust.NewScale(a.Path)
	a.bar.set("margins", 0.5)
	if err := a.margins(); err != nil {
		return err
	}
	if err := a.solutions(); err != nil {
		return err
	}
	a.bar.set("uniqueness", 0.6)
	a.Uniqueness = a.Path.Uniqueness(a.ctx)
	if full || s.Remedy.Asked || s.HasTargets() {
		a.bar.set("remedies", 0.65)
		if err := a.remedies(); err != nil {
			return err
		}
	}
	if full {
		a.bar.set("sampling for the plots", 0.8)
		n := max(17, min(81, sampleWork/len(m.Crosstalk)))
		a.Stride = 1 + n*len(m.Noise)/sliderCells
		a.Samples, err = robust.Samples(a.ctx, a.Path, a.Nominal, a.Scale, n, a.Stride)
		return err
	}
	return a.ctx.Err()
}

func (a *analysis) traceOptions() *dsl.Options {
	s, m := a.s, a.s.Model
	guess := robust.Scale{To: min(1e6, max(math.Abs(s.From), math.Abs(s.To))), NoiseRise: max(0, m.CommonNoiseRise())}
	opt := &dsl.Options{Progress: func(lambda float64) {
		a.bar.set(fmt.Sprintf("tracing, λ = %.3g", lambda), 0.5*min(1, guess.Position(math.Abs(lambda))/guess.Position(guess.To)))
	}}
	if s.From == 0 && (s.At == nil || slices.Contains(s.At, 0)) {
		opt.Start = func(nominal *dsl.Solution) { a.Prepare(m, nominal) }
	}
	return opt
}

func (a *analysis) margins() (err error) {
	if a.Final, err = a.Path.At(a.Scale.To); err != nil {
		return err
	}
	if a.Nominal, err = a.Path.At(0); err != nil {
		return err
	}
	a.Bands = robust.BandChanges(a.Path, a.Nominal, a.Final)
	if a.Margins, err = robust.Margins(a.ctx, a.Path, a.Nominal, a.s.Targets, a.s.TargetShare); err != nil {
		return err
	}
	return robust.AddCrossings(a.ctx, a.Path, a.Margins)
}

func (a *analysis) solutions() error {
	p, lambdas := a.Path, a.s.At
	if lambdas == nil {
		lambdas = []float64{p.From, 0, a.Scale.To}
		if math.IsInf(p.From, 0) {
			lambdas[0] = a.Scale.From
		}
		if !(p.From < 0 && 0 < p.To) {
			lambdas[1] = (lambdas[0] + lambdas[2]) / 2
		}
	}
	for n, lambda := range lambdas {
		inside := max(p.From, min(p.To, lambda)) // an end that was cut may differ from the user's by rounding
		sol, err := a.Nominal, error(nil)
		switch {
		case slices.Contains(lambdas[:n], lambda):
			continue
		case math.Abs(inside-lambda) > 1e-14*math.Abs(lambda):
			a.Notes = append(a.Notes, fmt.Sprintf("λ = %g is outside the traced range, and is left out of allocation.csv and users.csv", lambda))
			continue
		case inside == a.Final.Lambda:
			sol = a.Final
		case inside != 0:
			sol, err = p.At(inside)
		}
		if err != nil {
			return err
		}
		a.Solutions = append(a.Solutions, sol)
	}
	if listed := max(1, listedRows/len(p.Model.Noise)); a.s.At == nil && listed < len(a.Solutions) {
		a.Unlisted = len(a.Solutions) - listed
		a.Notes = append(a.Notes, fmt.Sprintf("on a binder this large, allocation.csv lists only %d of the %d default values of λ; choose others with --at", listed, len(a.Solutions)))
	}
	return nil
}

func (a *analysis) remedies() (err error) {
	s, m := a.s, a.s.Model
	if len(m.Crosstalk) > remedyWork && !s.Remedy.Asked {
		a.Notes = append(a.Notes, "on a binder this large, remedies are searched for only if the scenario has a [remedy] table")
		return nil
	}
	if a.RemedyLambda = s.Remedy.Lambda; math.IsNaN(a.RemedyLambda) {
		if a.RemedyLambda = a.Path.To; math.IsInf(a.Path.To, 0) {
			a.RemedyLambda = max(1, a.Path.From)
		}
	}
	targets, alone, limit := make([]float64, len(m.Users)), s.Remedy.Users, len(m.Users)
	for i, g := range a.Margins {
		if targets[i] = g.TargetMbps; s.Remedy.Users == nil {
			alone, limit = append(alone, i), max(1, remedyWork/len(m.Crosstalk))
		}
	}
	// The lines that fail first come first. Compare puts NaN lowest, so the order is reversed twice.
	slices.SortStableFunc(alone, func(i, j int) int { return cmp.Compare(-a.Margins[j].Adaptive, -a.Margins[i].Adaptive) })
	if a.Remedies, err = robust.Remedies(a.ctx, m, a.RemedyLambda, targets, alone, limit); err != nil {
		return err
	}
	if s.Remedy.Users == nil && slices.ContainsFunc(a.Remedies, func(r robust.Remedy) bool { return r.Alone.Outcome == robust.NotSearched }) {
		a.Notes = append(a.Notes, fmt.Sprintf("on a binder this large, a remedy alone is searched for only the first %d of the lines that fail; name others in [remedy] lines", limit))
	}
	return nil
}
