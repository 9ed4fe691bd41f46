package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"dslsim/analysis/plan"
	"dslsim/analysis/study"
	"dslsim/analysis/study/store"
	"dslsim/internal/files/outdir"
	"dslsim/reports"
	"dslsim/scenarios"
)

func studyCommand(v *invocation) error {
	out := v.flags.String("out", "", "the `DIR` for the results; running again with the same one resumes")
	draws := v.flags.Int("draws", 0, "the number `N` of random binders, over all shards")
	seed := v.flags.Int64("seed", 0, "the seed `S`")
	shard, shards := 1, 1
	v.shardFlag(&shard, &shards, "draws")
	plots := v.reportFlags()
	path, s, err := v.loadScenario("draws", "seed", "out")
	if err != nil {
		return err
	}
	if *draws < 1 || *draws > study.MaxDraws {
		return v.usagef("--draws must be from 1 to the limit of %d", study.MaxDraws)
	}
	if slices.ContainsFunc(s.Measured, func(m scenarios.MeasuredLine) bool { return m.ModemsTarget }) {
		v.warn("a calibrated line starts exactly at its modem's rate, so any rise in the noise counts as an outage; give it a lower target_mbps, or go by its SNR margin")
	}
	bar := newProgress(v.stderr)
	opt := store.Options{
		Options:      study.Options{Seed: uint64(*seed), Draws: *draws, Shard: shard, Shards: shards, Version: version()},
		ScenarioPath: path,
		Warn:         func(message string) { v.warn(message) },
	}
	opt.Progress = func(done, total int) {
		bar.set(fmt.Sprintf("draw %d of %d", done, total), float64(done)/float64(total))
	}
	opt.Note = func(message string) {
		bar.clear()
		v.note(message)
	}
	return v.reportStudy(*out, plots, func() (*store.Source, error) {
		defer bar.clear()
		return store.Run(v.ctx, *out, s, opt)
	})
}

func mergeCommand(v *invocation) error {
	out := v.flags.String("out", "", "the `DIR` for the whole study or plan")
	opt := store.MergeOptions{Version: version(), Note: v.note}
	v.flags.BoolVar(&opt.Unfinished, "unfinished", false, "summarise the draws made so far, from unfinished studies or only some shards")
	v.flags.StringVar(&opt.ScenarioPath, "scenario", "", "the scenario `FILE`, to check shards of different versions (default: where the shards found it)")
	v.setFlag(&opt.Set, "for that check, a `KEY=VALUE` that the study was given; may be repeated")
	plots := v.reportFlags()
	folders, err := v.parse(1, math.MaxInt)
	if err != nil {
		return err
	}
	if err := v.require("out"); err != nil {
		return err
	}
	target, _ := os.Stat(*out)
	for _, folder := range folders {
		if info, err := os.Stat(folder); err == nil && os.SameFile(info, target) {
			return v.usagef("--out %s is one of the shards; choose another folder", *out)
		}
	}
	if slices.ContainsFunc(folders, plan.IsFolder) {
		if opt.Unfinished || opt.ScenarioPath != "" || opt.Set != nil {
			return v.usagef("--unfinished, --scenario and --set are for a study; a plan's shards hold all that is needed")
		}
		return v.reportPlan(*out, plots, func() (*plan.Result, error) { return plan.Merge(folders) })
	}
	return v.reportStudy(*out, plots, func() (*store.Source, error) { return store.Merge(v.ctx, folders, opt) })
}

var errFailedDraws = errors.New("some draws failed; failures.csv lists them")

// reportStudy gets the draws, and writes them and their statistics. The folder is locked
// throughout, from before its journal is read until after that is removed.
func (v *invocation) reportStudy(folder string, plots *reportFlags, get func() (*store.Source, error)) error {
	dir, err := outdir.Open(v.ctx, folder, "study", v.note)
	if err != nil {
		return err
	}
	defer dir.Discard()
	source, err := get()
	if err != nil {
		return err
	}
	summary, err := study.Summarise(v.ctx, source.Plan, source.Draws)
	if err != nil {
		return err
	}
	report := reports.Study{Summary: summary}
	if err := source.Write(dir.Write); err != nil {
		return err
	}
	if err := plots.write(dir.Write, report); err != nil {
		return err
	}
	if err := v.commit(dir, folder); err != nil {
		return err
	}
	if err := source.Finish(); err != nil {
		return err
	}
	if err := v.answer(report, folder, plots); err != nil {
		return err
	}
	if len(summary.Failures) > 0 {
		return errFailedDraws
	}
	return nil
}
