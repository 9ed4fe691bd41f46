package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/analysis/diff"
	"dslsim/analysis/plan"
	"dslsim/channel"
	"dslsim/reports"
	"dslsim/scenarios"
)

func diffCommand(v *invocation) error {
	out := v.flags.String("out", "", "the report `DIR` (default: the name of BEFORE with -diff)")
	plots := v.reportFlags()
	f := &sourceFlags{Options: scenarios.Options{Admit: v.admit, Context: v.ctx}}
	v.setFlag(&f.Set, "change a key of the second side, as `KEY=VALUE`; may be repeated")
	v.directionFlag(f, true)
	v.sheetFlag(&f.Options)
	v.tableFlags(&f.Options)
	paths, err := v.parse(1, 2)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(paths, func(path string) bool { return plan.IsFolder(path) || filepath.Base(path) == "plan.csv" }) {
		return v.usagef("this compares one binder, so give the table and --binder; two plans of one table have the same rows, and can be set side by side in a spreadsheet")
	}
	sides, err := v.loadSides(f, paths)
	if err != nil {
		return err
	}
	report := reports.Diff{Title: sides[0][0].Name + ", before and after"}
	if len(paths) == 2 {
		report.Title = fmt.Sprintf("From %s to %s", paths[0], paths[1])
	}
	if before, after := sides[0][0], sides[1][0]; len(sides[0]) == 1 && before.Direction == after.Direction && (before.OneOfBoth || after.OneOfBoth || after.Direction == channel.Upstream) {
		report.Title += ", " + after.Direction.String()
	}
	v.warn(bySide(scenarios.Warnings(sides[0]), scenarios.Warnings(sides[1]))...)
	unnamed := slices.ContainsFunc(sides[0][0].Groups, func(group string) bool { return strings.HasPrefix(group, "[[line]] ") })
	if unnamed && len(paths) == 2 && len(sides[0][0].Groups) != len(sides[1][0].Groups)-len(f.AddLines) {
		v.warn("lines without names are matched by their places, and the files have different numbers of lines; name them to be sure")
	}
	folder, bar := defaultOut(*out, paths[0], "diff"), newProgress(v.stderr)
	err = v.replace(folder, "diff", func(create reports.Create) (err error) {
		defer bar.clear()
		if report.Result, err = diff.Run(v.ctx, sides[0], sides[1], analysis.Options{Version: version(), Progress: bar.set}); err != nil {
			return err
		}
		return plots.write(create, report)
	})
	if err != nil {
		return err
	}
	var stops []error
	for n, runs := range report.Runs {
		for _, note := range bySide(runs[0].Notes[len(sides[0][n].Warnings):], runs[1].Notes[len(sides[1][n].Warnings):]) {
			v.note(note)
		}
		for side, name := range []string{"before", "after"} {
			if runs[side].Stop != nil {
				stops = append(stops, fmt.Errorf("%s: %w", name, runs[side].Stop))
			}
		}
	}
	return errors.Join(append(stops, v.answer(report, folder, plots))...)
}

// loadSides reads before and after, each for the same number of directions.
func (v *invocation) loadSides(f *sourceFlags, paths []string) (sides [2][]*scenarios.Scenario, err error) {
	bothWays := scenarios.Setting{Key: "system.direction", Value: "both"}
	options := [2]scenarios.Options{f.Options, f.Options}
	options[0].Set, options[0].AddLines = nil, nil
	options[1].Set = slices.DeleteFunc(slices.Clone(f.Set), func(s scenarios.Setting) bool {
		return s.Key == bothWays.Key && strings.EqualFold(strings.Trim(s.Value, `"'`), bothWays.Value)
	})
	if len(paths) == 1 && len(options[1].Set)+len(f.AddLines) == 0 {
		return sides, v.usagef("there is nothing to compare; name a second file, or change the second side with --set or --add-line")
	}
	paths = []string{paths[0], paths[len(paths)-1]}
	for n := range sides {
		if sides[n], err = options[n].Directions(v.loader(f, paths[n])); err != nil {
			return sides, err
		}
	}
	asked := len(options[1].Set) < len(f.Set)
	turned := slices.ContainsFunc(options[1].Set, func(s scenarios.Setting) bool { return strings.HasSuffix(s.Key, ".direction") })
	for n, o := range options {
		if len(sides[n]) == 2 || !asked && len(sides[1-n]) == 1 {
			continue
		}
		if o.BothDirections = sides[n][0].FromCapture; !o.BothDirections {
			o.Set = append(slices.Clone(o.Set), bothWays)
		}
		// A side that is set to one direction, or has only one, is compared with that of the other.
		if asked || !(turned && n == 1) {
			each, err := o.Directions(v.loader(f, paths[n]))
			if err == nil {
				sides[n] = each
				continue
			} else if asked || v.ctx.Err() != nil {
				return sides, err
			}
			v.warn(fmt.Sprintf("%s cannot be read in both directions, so only the %s is compared", paths[n], sides[n][0].Direction))
		}
		sides[1-n] = sides[1-n][sides[n][0].Direction:][:1]
		break
	}
	if before, after := sides[0][0].Direction, sides[1][0].Direction; before != after && !turned {
		return sides, v.usagef("%s is %s and %s is %s; add --set system.direction=%s or =both to compare like with like, or =%s if you mean it", paths[0], before, paths[1], after, before, after)
	}
	return sides, nil
}

// bySide joins the messages of before and after. One that is not about both names its own.
func bySide(before, after []string) (all []string) {
	for _, message := range before {
		if !slices.Contains(after, message) {
			message = "before: " + message
		}
		all = append(all, message)
	}
	for _, message := range after {
		if !slices.Contains(before, message) {
			all = append(all, "after: "+message)
		}
	}
	return all
}
