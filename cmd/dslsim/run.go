package main

import (
	"dslsim/analysis"
	"dslsim/reports"
)

func runCommand(v *invocation) error {
	out := v.flags.String("out", "", "the report `DIR` (default: the scenario's name with -report)")
	hurt := v.flags.Bool("hurt", false, "write hurt.csv, the rate lost per dB of noise on each tone, even with --no-plots")
	at := v.positionsFlag("the values `λ,λ,...` of allocation.csv and users.csv, or rises such as 10dB (default: the scenario's)")
	noRemedies := v.flags.Bool("no-remedies", false, "do not search for advice, or for the power that restores the targets")
	plots := v.reportFlags()
	path, s, err := v.loadScenario()
	if err != nil {
		return err
	}
	opt := analysis.Options{DataOnly: plots.off, Hurt: *hurt, NoRemedies: *noRemedies, Version: version()}
	for _, position := range *at {
		lambda, err := s.Lambda(position)
		if err != nil {
			return v.usagef("--at %v", err)
		}
		if lambda < s.From || lambda > s.To {
			return v.usagef("--at %v is outside the range [%g, %g] of λ; widen sweep.lambda in %s", position, s.From, s.To, path)
		}
		opt.At = append(opt.At, lambda)
	}
	var report *reports.Run
	folder, bar := defaultOut(*out, path, "report"), newProgress(v.stderr)
	err = v.replace(folder, "run", func(create reports.Create) error {
		defer bar.clear()
		opt.Progress = func(stage string, share float64) {
			if stage == "margins" {
				releaseLargeHeap()
			}
			bar.set(stage, share)
		}
		result, err := analysis.Run(v.ctx, s, opt)
		if err != nil {
			return err
		}
		bar.set("writing", 1)
		report = reports.NewRun(result)
		return plots.write(create, report)
	})
	if err != nil {
		return err
	}
	for _, note := range report.Notes[len(s.Warnings):] {
		v.note(note)
	}
	if err := v.answer(report, folder, plots); err != nil {
		return err
	}
	if report.Stop != nil {
		return report.Stop
	}
	return nil
}
