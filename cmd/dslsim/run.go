package main

import (
	"errors"
	"fmt"

	"dslsim/analysis"
	"dslsim/reports"
	"dslsim/scenarios"
)

func runCommand(v *invocation) error {
	out := v.flags.String("out", "", "the report `DIR` (default: the scenario's name with -report)")
	hurt := v.flags.Bool("hurt", false, "write hurt.csv, the rate lost per dB of noise on each tone, even with --no-plots")
	at := v.positionsFlag("the values `λ,λ,...` of allocation.csv and users.csv, or rises such as 10dB (default: the scenario's)")
	noRemedies := v.flags.Bool("no-remedies", false, "do not search for advice, or for the power that restores the targets")
	plots := v.reportFlags()
	path, each, err := v.loadDirections()
	if err != nil {
		return err
	}
	var runs []*reports.Run
	var whole interface {
		report
		answer
	}
	folder, bar := defaultOut(*out, path, "report"), newProgress(v.stderr)
	options := make([]analysis.Options, len(each))
	for n, s := range each {
		options[n] = analysis.Options{DataOnly: plots.off, Hurt: *hurt, NoRemedies: *noRemedies, Version: version(), Progress: func(stage string, share float64) {
			if stage == "margins" {
				releaseLargeHeap()
			}
			bar.set(stage, (float64(n)+share)/float64(len(each)))
		}}
		if options[n].At, err = v.lambdasOf(s, path, *at); err != nil {
			return err
		}
	}
	err = v.replace(folder, "run", func(create reports.Create) error {
		defer bar.clear()
		for n, s := range each {
			result, err := analysis.Run(v.ctx, s, options[n])
			if err != nil {
				return err
			}
			runs = append(runs, reports.NewRun(result))
		}
		bar.set("writing", 1)
		if whole = runs[0]; len(runs) > 1 {
			whole = reports.Both{Downstream: runs[0], Upstream: runs[1]}
		}
		return plots.write(create, whole)
	})
	if err != nil {
		return err
	}
	var stops []error
	for n, r := range runs {
		for _, note := range r.Notes[len(each[n].Warnings):] {
			if len(runs) > 1 {
				note = fmt.Sprint(each[n].Direction, ": ", note)
			}
			v.note(note)
		}
		if r.Stop != nil {
			stops = append(stops, r.Stop)
		}
	}
	return errors.Join(append(stops, v.answer(whole, folder, plots))...)
}

// lambdasOf returns the λ that --at stands for in a scenario.
func (v *invocation) lambdasOf(s *scenarios.Scenario, path string, at []scenarios.Position) (lambdas []float64, err error) {
	for _, position := range at {
		lambda, err := s.Lambda(position)
		if err != nil {
			return nil, v.usagef("--at %v", err)
		}
		if lambda < s.From || lambda > s.To {
			return nil, v.usagef("--at %v is outside the range [%g, %g] of λ; widen sweep.lambda in %s", position, s.From, s.To, path)
		}
		lambdas = append(lambdas, lambda)
	}
	return lambdas, nil
}
