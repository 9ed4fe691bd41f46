package hold

import (
	"context"
	"math"
	"slices"

	"dslsim/internal/numeric/par"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

// SyncedTol is the relative difference within which a calibrated line has its modem's rate.
const SyncedTol = 1e-6

// RemedyLambda returns the λ whose noise a scenario's lines are to survive, on a path over the given range.
func RemedyLambda(s *scenarios.Scenario, from, to float64) float64 {
	switch {
	case !math.IsNaN(s.Remedy.Lambda):
		return s.Remedy.Lambda
	case math.IsInf(to, 0):
		return max(1, from)
	}
	return to
}

// A Survey is what every analysis finds out about a path. Its slices are per line.
type Survey struct {
	Nominal *dsl.Solution
	Margins []robust.Margin
	// Sudden and SuddenTone are from [Line.Limit], and SafeMbps from [SafeRates] up to the remedy's λ.
	Sudden, SafeMbps []float64
	SuddenTone       []int
}

// Take surveys the path of one of a scenario's models. Known may hold solutions of that path, which are then not solved again.
func Take(ctx context.Context, s *scenarios.Scenario, p *dsl.Path, known ...*dsl.Solution) (v Survey, err error) {
	at := func(lambda float64) (*dsl.Solution, error) {
		if n := slices.IndexFunc(known, func(sol *dsl.Solution) bool { return sol.Lambda == lambda }); n >= 0 {
			return known[n], nil
		}
		return p.At(lambda)
	}
	// Solving moves the path's basis, so it comes before the searches, which can then share one rewinding of it.
	var end *dsl.Solution
	lambda := RemedyLambda(s, p.From, p.To)
	if 0 <= lambda && lambda <= p.To {
		if end, err = at(lambda); err != nil {
			return v, err
		}
	}
	if v.Nominal, err = at(0); err != nil {
		return v, err
	}
	// Safe rates come first, since a line whose safe rate is above its target needs no search for its margin.
	if v.SafeMbps, err = SafeRates(ctx, p, v.Nominal, end, lambda); err != nil {
		return v, err
	}
	if v.Margins, err = robust.Margins(ctx, p, v.Nominal, s.Targets, s.TargetShare); err != nil {
		return v, err
	}
	v.Sudden, v.SuddenTone = make([]float64, len(v.Margins)), make([]int, len(v.Margins))
	return v, par.Try(len(v.Margins), func(i int) (err error) {
		v.Sudden[i], v.SuddenTone[i], err = LineOf(p.Model, v.Nominal, i).Limit(v.Margins[i], p.To)
		return err
	})
}
