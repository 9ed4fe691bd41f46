package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"dslsim/analysis/vary"
	"dslsim/reports"
	"dslsim/scenarios"
)

var errFailedPoints = errors.New("some points failed; failures.csv lists them")

func varyCommand(v *invocation) error {
	const mostWarnings = 20
	out := v.flags.String("out", "", "the `DIR` for the results (default: the first scenario's name with -vary)")
	var opt vary.Options
	v.flags.Func("set", "vary a key, as `KEY=VALUES` with a,b,c or from:to:step; several make a grid", func(text string) error {
		axis, err := scenarios.ParseAxis(text)
		opt.Axes = append(opt.Axes, axis)
		return err
	})
	reading := sourceFlags{Options: scenarios.Options{Admit: v.admit, Context: v.ctx}}
	v.directionFlag(&reading, false)
	v.sheetFlag(&reading.Options)
	plots := v.reportFlags()
	paths, err := v.parse(1, math.MaxInt)
	if err != nil {
		return err
	}
	var sources []vary.Source
	for n, path := range paths {
		if slices.Contains(paths[:n], path) {
			return v.usagef("%s is given twice", path)
		}
		source, err := vary.File(path, reading.Options)
		if err != nil {
			return err
		}
		sources = append(sources, source)
	}
	if len(sources) == 1 && opt.Axes == nil && sources[0].Axes == nil {
		return v.usagef("nothing varies; give --set KEY=VALUES, a [[vary]] table or several scenarios")
	}
	var report reports.Variation
	folder, bar := defaultOut(*out, paths[0], "vary"), newProgress(v.stderr)
	opt.Progress = func(stage string, done, total int) {
		bar.set(fmt.Sprintf("%s %d of %d", stage, done, total), float64(done)/float64(total))
	}
	err = v.replace(folder, "vary", func(create reports.Create) (err error) {
		defer bar.clear()
		report.Result, err = vary.Run(v.ctx, sources, opt)
		if err != nil {
			return err
		}
		return plots.write(create, report)
	})
	if err != nil {
		return err
	}
	v.warn(report.Warnings[:min(len(report.Warnings), mostWarnings)]...)
	if more := len(report.Warnings) - mostWarnings; more > 0 {
		v.warn(fmt.Sprintf("and %d more", more))
	}
	if err := v.answer(report, folder, plots); err != nil {
		return err
	}
	if report.Failures != nil {
		return errFailedPoints
	}
	return nil
}
