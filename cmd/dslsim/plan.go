package main

import (
	"errors"
	"fmt"
	"strings"

	"dslsim/analysis/plan"
	"dslsim/internal/files/outdir"
	"dslsim/reports"
	"dslsim/scenarios"
)

func planCommand(v *invocation) error {
	out := v.flags.String("out", "", "the `DIR` for the results (default: the table's name with -plan); running again with the same one resumes")
	reading, opt := scenarios.Options{Admit: v.admit, Context: v.ctx}, plan.Options{Version: version()}
	v.flags.StringVar(&reading.Base, "scenario", "", "the scenario `FILE` that supplies everything but the lines (default: typical vdsl2-17a, with 6 dB more noise)")
	v.setFlag(&reading.Set, "change a key of the scenario, as `KEY=VALUE`, such as system.direction=both; may be repeated")
	v.sheetFlag(&reading)
	v.shardFlag(&opt.Shard, &opt.Shards, "binders")
	plots := v.reportFlags()
	operands, err := v.parse(1, 1)
	if err != nil {
		return err
	}
	network, err := reading.LoadNetwork(operands[0])
	if err != nil {
		return err
	}
	v.warn(network.Warnings...)
	suffix, bar := "plan", newProgress(v.stderr)
	if opt.Shards > 0 {
		suffix = fmt.Sprint("plan-", opt.Shard)
	}
	opt.Source = sourceArguments(operands[0], reading)
	opt.Progress = func(done, total int) {
		bar.set(fmt.Sprintf("binder %d of %d", done, total), float64(done)/float64(total))
	}
	opt.Note = func(message string) {
		bar.clear()
		v.note(message)
	}
	folder := defaultOut(*out, operands[0], suffix)
	return v.reportPlan(folder, plots, func() (*plan.Result, error) {
		defer bar.clear()
		return plan.Run(v.ctx, folder, network, opt)
	})
}

// sourceArguments returns the arguments with which run reads a table in the same way.
func sourceArguments(path string, opt scenarios.Options) []string {
	words := []string{path}
	for _, flag := range [][2]string{{"--sheet", opt.Sheet}, {"--scenario", opt.Base}} {
		if flag[1] != "" {
			words = append(words, flag[:]...)
		}
	}
	for _, s := range opt.Set {
		words = append(words, "--set", s.String())
	}
	return words
}

// reportPlan gets the binders, and writes their report. The folder is locked throughout, as a study's is.
func (v *invocation) reportPlan(folder string, plots *reportFlags, get func() (*plan.Result, error)) error {
	const mostFaults = 20
	if err := v.beginWriting(); err != nil {
		return err
	}
	dir, err := outdir.Open(v.ctx, folder, "plan", v.note)
	if err != nil {
		return err
	}
	defer dir.Discard()
	result, err := get()
	if err != nil {
		return err
	}
	report := reports.NewPlan(result)
	if err := errors.Join(result.Write(dir.Write), plots.write(dir.Write, report)); err != nil {
		return err
	}
	if err := v.commit(dir, folder); err != nil {
		return err
	}
	v.warn(report.Warnings()...)
	if err := errors.Join(result.Finish(), v.answer(report, folder, plots)); err != nil {
		return err
	}
	if faults := report.Faults(); faults != nil {
		return fmt.Errorf("some binders failed; failures.csv lists every cause\n%s", strings.Join(faults[:min(len(faults), mostFaults)], "\n"))
	}
	return nil
}
