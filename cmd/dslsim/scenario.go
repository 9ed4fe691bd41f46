package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"dslsim/analysis"
	"dslsim/internal/files/input"
	"dslsim/internal/numeric/mem"
	"dslsim/reports"
	"dslsim/scenarios"
)

// loadScenario parses the command line, which must name one scenario or give a modem's figures, and reads that.
func (v *invocation) loadScenario(required ...string) (path string, s *scenarios.Scenario, err error) {
	opt, directed := scenarios.Options{Admit: v.admit, Context: v.ctx}, false
	v.setFlag(&opt.Set, "change a key of the scenario, as `KEY=VALUE`; may be repeated")
	v.directionFlag(&opt.Direction, &directed)
	v.flags.StringVar(&opt.Disturbed, "disturbed", "", "with a capture, a second one in this `FILE`, whose noise is that of λ = 1")
	var figures []string
	v.flags.Func("modem", "in place of a file, a modem's `FIGURES`: rate=40,margin=6,attenuation=18; also attainable, power, length and profile", func(text string) error {
		figures = append(figures, text)
		return nil
	})
	operands, err := v.parse(0, 1)
	switch {
	case err != nil:
		return "", nil, err
	case figures == nil && len(operands) == 0:
		return "", nil, v.usagef("too few arguments")
	case figures != nil && (len(operands) > 0 || opt.Disturbed != ""):
		return "", nil, v.usagef("--modem stands in place of a file; join its figures by commas without spaces. In a scenario, use the keys modem and attenuation_db")
	}
	if err := v.require(required...); err != nil {
		return "", nil, err
	}
	if figures != nil {
		path = "modem"
		s, err = opt.ParseFigures(strings.Join(figures, ","))
	} else {
		path = operands[0]
		s, err = opt.Load(path)
	}
	if err != nil {
		return "", nil, err
	}
	if !s.FromCapture && (directed || opt.Disturbed != "") {
		return "", nil, v.usagef("--direction and --disturbed are for a capture; in a scenario, use the keys direction and disturbed_file")
	}
	v.warn(s.Warnings...)
	return path, s, nil
}

func checkCommand(v *invocation) error {
	path, s, err := v.loadScenario()
	if err != nil {
		return err
	}
	lines, tones := len(s.Model.Users), len(s.Model.Tones)
	for _, note := range analysis.RangeNotes(s) {
		v.note(note)
	}
	noun := "lines"
	if lines == 1 {
		noun = "line"
	}
	fmt.Fprintf(v.stdout, "%s is valid: %d %s, %d tones, λ from %g to %g.\n", path, lines, noun, tones, s.From, s.To)
	need := analysis.Memory(lines, tones)
	fmt.Fprintf(v.stdout, "A run needs about %s of memory.\n", mem.Format(need))
	if limit := processLimit(); need > limit.Bytes {
		v.warn(fmt.Sprintf("a run would be refused here, since this process may have %s (%s)", mem.Format(limit.Bytes), limit.Source))
	}
	fmt.Fprint(v.stdout, reports.Wrap(append([]string{reports.Kind(s.Model.Structure())}, s.Assumptions...)...))
	return nil
}

func exportCommand(v *invocation) error {
	out := v.flags.String("out", "", "the `DIR` for scenario.toml and its CSV files")
	asQP := v.flags.Bool("qps", false, "also write model.qps and problem.toml, for the qp commands; the model must be a QP")
	_, s, err := v.loadScenario("out")
	if err != nil {
		return err
	}
	err = v.replace(*out, "export", func(create reports.Create) error {
		if *asQP {
			if err := s.ExportQP(create); err != nil {
				return err
			}
		}
		return s.Export(create)
	})
	if err != nil {
		return err
	}
	if info, err := os.Stat(filepath.Join(*out, "crosstalk.csv")); err == nil && info.Size() > input.MaxData {
		v.warn(fmt.Sprintf("crosstalk.csv passes the limit of %d MiB for a table, so dslsim cannot read it back", input.MaxData>>20))
	}
	fmt.Fprintf(v.stdout, "Wrote %s and its tables.\n", filepath.Join(*out, "scenario.toml"))
	return nil
}

func initCommand(v *invocation) error {
	operands, err := v.parse(0, 1)
	if err != nil {
		return err
	}
	var names []string
	for _, e := range scenarios.Examples() {
		if names = append(names, e.Name); len(operands) == 0 {
			fmt.Fprintf(v.stdout, "%-17s %s\n", e.Name, e.Question)
		} else if input.Fold(e.Name) == input.Fold(strings.TrimSuffix(operands[0], ".toml")) {
			return v.writeExample(e)
		}
	}
	if len(operands) == 0 {
		return nil
	}
	return v.usagef("there is no example %s; the examples are %s", input.Quote(operands[0]), strings.Join(names, ", "))
}

func (v *invocation) writeExample(e scenarios.Example) error {
	name, written := e.Name+".toml", e.Name+".toml"
	if err := writeNew(name, e.Text); err != nil {
		return err
	}
	if e.Table != "" {
		if err := writeNew(e.Name+".csv", e.Table); err != nil {
			return errors.Join(err, os.Remove(name))
		}
		written += " and " + e.Name + ".csv"
	}
	fmt.Fprintf(v.stdout, "Wrote %s. Next: dslsim %s %s\n", written, e.Command, name)
	return nil
}

// writeNew writes a file that must not exist yet.
func writeNew(name, text string) error {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return input.Errorf("%s: already exists, and is left as it is; rename or remove it first", name)
	} else if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	if err = errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(name))
	}
	return nil
}
