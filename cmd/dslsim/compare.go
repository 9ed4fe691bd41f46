package main

import (
	"fmt"

	"dslsim/analysis/compare"
	"dslsim/reports"
)

func compareCommand(v *invocation) error {
	out := v.flags.String("out", "", "the `DIR` for the results (default: the scenario's name with -compare)")
	at := v.positionsFlag("the `λ` at which to compare, or a rise such as 10dB (default: the scenario's compare.lambda, or 0)")
	plots := v.reportFlags()
	path, s, err := v.loadScenario()
	if err != nil {
		return err
	}
	bar := newProgress(v.stderr)
	opt := compare.Options{Progress: func(share float64) { bar.set("comparing", share) }}
	if len(*at) > 1 {
		return v.usagef("--at takes one λ here")
	} else if len(*at) == 1 {
		lambda, err := s.Lambda((*at)[0])
		if err != nil {
			return v.usagef("--at %v", err)
		}
		opt.Lambda = &lambda
	}
	var report reports.Comparison
	folder := defaultOut(*out, path, "compare")
	err = v.replace(folder, "compare", func(create reports.Create) (err error) {
		defer bar.clear()
		report.Comparison, err = compare.Run(v.ctx, s, opt)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		return plots.write(create, report)
	})
	if err != nil {
		return err
	}
	return v.answer(report, folder, plots)
}
