package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"dslsim/analysis/study"
	"dslsim/reports"
)

func studyCommand(v *invocation) error {
	out := v.flags.String("out", "", "the `DIR` for the results; running again with the same one resumes")
	draws := v.flags.Int("draws", 0, "the number `N` of random binders, over all shards")
	seed := v.flags.Int64("seed", 0, "the seed `S`")
	shard, shards := 1, 1
	v.flags.Func("shard", "do only part `I/K` of the draws, I counting from 1", func(text string) error {
		i, k, _ := strings.Cut(text, "/")
		var errI, errK error
		shard, errI = strconv.Atoi(i)
		shards, errK = strconv.Atoi(k)
		if errI != nil || errK != nil || shard < 1 || shard > shards || shards > study.MaxDraws {
			return errors.New("write I/K with I from 1 to K, such as 2/8")
		}
		return nil
	})
	plots := v.plotFlags()
	path, s, err := v.loadScenario("draws", "seed", "out")
	if err != nil {
		return err
	}
	if *draws < 1 || *draws > study.MaxDraws {
		return v.usagef("--draws must be from 1 to the limit of %d", study.MaxDraws)
	}
	plan, err := study.NewPlan(s, version(), uint64(*seed), *draws, shard, shards)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if finished, err := study.Load(*out); err == nil && finished.Is(plan) {
		fmt.Fprintln(v.stderr, "note: these draws are already traced, and are reused")
		return v.reportStudy(*out, plots, func() (study.Source, error) { return finished, nil })
	} else if err == nil && finished.Sibling(plan) {
		return v.usagef("%s holds shard %d/%d of this study; give each shard its own --out", *out, finished.Shard, finished.Shards)
	} else if err == nil {
		v.warn(fmt.Sprintf("%s holds another study, of %d draws, which is replaced when this one is done", *out, finished.Draws))
	}
	var journal *study.Journal
	err = v.reportStudy(*out, plots, func() (source study.Source, err error) {
		if journal, err = study.OpenJournal(*out, plan); err != nil {
			return source, err
		}
		if journal.Done > 0 {
			fmt.Fprintf(v.stderr, "note: resuming after %d draws\n", journal.Done)
		}
		bar := newProgress(v.stderr)
		defer bar.clear()
		return study.Source{Plan: plan, Copy: journal.Copy}, journal.Run(v.ctx, s, func(done, total int) {
			bar.set(fmt.Sprintf("draw %d of %d", done, total), float64(done)/float64(total))
		})
	})
	if journal == nil {
		return err
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintf(v.stderr, "note: %d draws are kept; run the same command to resume\n", journal.Done)
	}
	return errors.Join(err, journal.Close(err == nil || errors.Is(err, errFailedDraws)))
}

func mergeCommand(v *invocation) error {
	out := v.flags.String("out", "", "the `DIR` for the whole study")
	plots := v.plotFlags()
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
	return v.reportStudy(*out, plots, func() (study.Source, error) { return study.Merge(folders) })
}

var errFailedDraws = errors.New("some draws failed; failures.csv lists them")

// reportStudy gets the draws, and writes them and their statistics.
func (v *invocation) reportStudy(folder string, plots *plotFlags, get func() (study.Source, error)) error {
	var report reports.Study
	err := v.replace(folder, "study", func(create reports.Create) error {
		source, err := get()
		if err != nil {
			return err
		}
		if report.Summary, err = source.Summarise(v.ctx); err != nil {
			return err
		}
		if err := source.Store(create, len(report.Failures)); err != nil {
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
	if fmt.Fprintf(v.stdout, "\nResults: %s\n", folder); len(report.Failures) > 0 {
		return errFailedDraws
	}
	return nil
}
