package main

import (
	"errors"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/scenarios"
)

// sourceFlags are the flags that say how a command's scenario is read.
type sourceFlags struct {
	scenarios.Options
	directed bool     // --direction is given
	figures  []string // of --modem
}

// sourceFlags defines the flags that every command on one scenario has.
func (v *invocation) sourceFlags(both bool) *sourceFlags {
	f := &sourceFlags{Options: scenarios.Options{Admit: v.admit, Context: v.ctx}}
	v.setFlag(&f.Set, "change a key of the scenario, as `KEY=VALUE`; may be repeated")
	v.directionFlag(f, both)
	v.flags.StringVar(&f.Disturbed, "disturbed", "", "with a capture, a second one in this `FILE`, whose noise is that of λ = 1")
	v.sheetFlag(&f.Options)
	v.flags.Func("modem", "in place of a file, a modem's `FIGURES`: rate=40,margin=6,attenuation=18 (always the downstream attenuation); also attainable, power, length and profile", func(text string) error {
		f.figures = append(f.figures, text)
		return nil
	})
	return f
}

func (v *invocation) sheetFlag(opt *scenarios.Options) {
	v.flags.StringVar(&opt.Sheet, "sheet", "", "of a workbook of lines, read the sheet of this `NAME`")
}

// tableFlags defines the flags that turn a table of lines into one binder, and add lines to it.
func (v *invocation) tableFlags(opt *scenarios.Options) {
	v.flags.StringVar(&opt.Base, "scenario", "", "with a table of lines, the scenario `FILE` that supplies everything else")
	v.flags.StringVar(&opt.Binder, "binder", "", "of a table of many binders, read the one of this `NAME`")
	v.flags.Func("add-line", "add a line with these `KEYS`: name=new,length_m=450,target_mbps=30; may be repeated", func(text string) error {
		opt.AddLines = append(opt.AddLines, text)
		return nil
	})
}

// directionFlag defines --direction. Both says whether the command can take both at once.
func (v *invocation) directionFlag(f *sourceFlags, both bool) {
	usage := "of a capture, read the `DIRECTION` downstream (default) or upstream"
	if both {
		usage = "of a capture, read the `DIRECTION` downstream (default), upstream or both"
	}
	v.flags.Func("direction", usage, func(text string) error {
		f.directed, f.BothDirections = true, strings.EqualFold(text, "both")
		switch word := strings.ToLower(text); {
		case slices.Contains([]string{"downstream", "down", "ds"}, word), f.BothDirections && both:
			f.Direction = channel.Downstream
		case slices.Contains([]string{"upstream", "up", "us"}, word):
			f.Direction = channel.Upstream
		default:
			return errors.New("the directions are downstream and upstream; run, check and diff also take both")
		}
		return nil
	})
}

// operand parses the command line, which must name one file or give a modem's figures.
func (v *invocation) operand(f *sourceFlags) (path string, err error) {
	operands, err := v.parse(0, 1)
	switch {
	case err != nil:
		return "", err
	case f.figures == nil && len(operands) == 0:
		return "", v.usagef("too few arguments")
	case f.figures == nil:
		return operands[0], nil
	case len(operands) > 0 || f.Disturbed+f.Sheet+f.Base+f.Binder != "":
		return "", v.usagef("--modem stands in place of a file; join its figures by commas without spaces. In a scenario, use the keys modem and attenuation_db")
	case f.BothDirections:
		return "", v.usagef("--modem gives the figures of one direction; run each by itself")
	}
	return "modem", nil
}

// loader returns the function that reads a file, or the figures of --modem in its place.
func (v *invocation) loader(f *sourceFlags, path string) func(scenarios.Options) (*scenarios.Scenario, error) {
	return func(opt scenarios.Options) (*scenarios.Scenario, error) {
		if f.figures != nil {
			return opt.ParseFigures(strings.Join(f.figures, ","))
		}
		s, err := opt.Load(path)
		if err == nil && !s.FromCapture && (f.directed || opt.Disturbed != "") {
			return nil, v.usagef("--direction and --disturbed are for a capture; otherwise use --set system.direction=DIRECTION, or the key disturbed_file")
		}
		return s, err
	}
}

// loadScenario parses the command line, and reads its scenario, which must be of one direction.
func (v *invocation) loadScenario(required ...string) (path string, s *scenarios.Scenario, err error) {
	f := v.sourceFlags(false)
	if path, err = v.operand(f); err != nil {
		return "", nil, err
	}
	if err := v.require(required...); err != nil {
		return "", nil, err
	}
	if s, err = v.loader(f, path)(f.Options); err != nil {
		return "", nil, err
	}
	v.warn(s.Warnings...)
	return path, s, nil
}

// loadDirections parses the command line, and reads its scenario for each direction that it asks for.
func (v *invocation) loadDirections() (path string, each []*scenarios.Scenario, err error) {
	f := v.sourceFlags(true)
	v.tableFlags(&f.Options)
	if path, err = v.operand(f); err != nil {
		return "", nil, err
	}
	if each, err = f.Directions(v.loader(f, path)); err != nil {
		return "", nil, err
	}
	v.warn(scenarios.Warnings(each)...)
	return path, each, nil
}
