package main

import (
	"fmt"
	"math"

	"dslsim/internal/balance"
	"dslsim/reports"
)

func compareCommand(v *invocation) error {
	out := v.flags.String("out", "", "the `DIR` for the results (default: the scenario's name with -compare)")
	at := v.lambdasFlag("the `λ` at which to compare (default: the scenario's compare.lambda, or 0)")
	plots := v.plotFlags()
	path, s, err := v.loadScenario()
	if err != nil {
		return err
	}
	lambda := s.Compare.Lambda
	if len(*at) > 1 {
		return v.usagef("--at takes one λ here")
	} else if len(*at) == 1 {
		lambda = (*at)[0]
	}
	if low, high := s.Model.Domain(); lambda < low || lambda > high {
		return v.usagef("λ = %g is outside [%g, %g], where all budgets and noises of %s are nonnegative", lambda, low, high, path)
	}
	for n, noise := range s.Model.Noise {
		if math.FMA(lambda, s.Model.DeltaNoise[n], noise) == 0 && s.Model.Mask[n] > 0 {
			return v.usagef("at λ = %g a tone of %s has no noise, so coordinated rates are unbounded; choose another λ", lambda, path)
		}
	}
	var report reports.Comparison
	folder, bar := defaultOut(*out, path, "compare"), newProgress(v.stderr)
	err = v.replace(folder, "compare", func(create reports.Create) (err error) {
		defer bar.clear()
		report.Comparison, err = balance.Compare(v.ctx, s.Model, lambda, s.Compare.Group, s.Targets, func(share float64) { bar.set("comparing", share) })
		if err != nil {
			return err
		}
		return plots.write(create, report)
	})
	if err != nil {
		return err
	}
	if err := report.WriteText(v.stdout); err != nil {
		return err
	}
	fmt.Fprintf(v.stdout, "\nResults: %s\n", folder)
	return nil
}
