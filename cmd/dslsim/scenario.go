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

func checkCommand(v *invocation) error {
	path, each, err := v.loadDirections()
	for _, s := range each {
		if len(each) > 1 {
			v.describe(fmt.Sprint(path, ", ", s.Direction, ","), s)
		} else {
			v.describe(path, s)
		}
	}
	return err
}

// describe says what kind of model a scenario is, and how it was made.
func (v *invocation) describe(path string, s *scenarios.Scenario) {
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
	fmt.Fprintf(v.stdout, "Wrote %s. Next: %s\n", written, e.Next)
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
