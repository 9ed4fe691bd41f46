package main

import (
	"fmt"
	"path/filepath"

	"dslsim/analysis"
	"dslsim/reports"
)

func runCommand(v *invocation) error {
	out := v.flags.String("out", "", "the report `DIR` (default: the scenario's name with -report)")
	at := v.lambdasFlag("the values `λ,λ,...` of allocation.csv and users.csv (default: the scenario's)")
	hurt := v.flags.Bool("hurt", false, "write hurt.csv, the rate lost per dB of noise on each tone, even with --no-plots")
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
	var report *reports.Run
	folder, bar := defaultOut(*out, path, "report"), newProgress(v.stderr)
	err = v.replace(folder, "run", func(create reports.Create) error {
		defer bar.clear()
		result, err := analysis.Run(v.ctx, s, analysis.Options{At: *at, DataOnly: plots.off, Hurt: *hurt, Version: version(), Progress: bar.set})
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
	if err := report.WriteText(v.stdout); err != nil {
		return err
	}
	if !plots.off {
		folder = filepath.Join(folder, "report.html")
	}
	fmt.Fprintf(v.stdout, "\nReport: %s\n", folder)
	if report.Stop != nil {
		return report.Stop
	}
	return nil
}
