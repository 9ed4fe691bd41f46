package main

import (
	"fmt"
	"io"
	"math"
	"path/filepath"

	"dslsim/reports"
	"dslsim/scenarios"
)

func importCommand(v *invocation) error {
	out := v.flags.String("out", "", "the `DIR` for scenario.toml and a table per line")
	var source sourceFlags
	v.directionFlag(&source, false)
	paths, err := v.parse(1, math.MaxInt)
	if err != nil {
		return err
	}
	if err := v.require("out"); err != nil {
		return err
	}
	imported, err := scenarios.NewImport(paths, source.Direction)
	if err != nil {
		return err
	}
	v.warn(imported.Warnings...)
	written := 0
	err = v.replace(*out, "import", func(create reports.Create) error {
		return imported.Write(func(name string, write func(io.Writer) error) error {
			written++
			return create(name, write)
		})
	})
	if err != nil {
		return err
	}
	scenario := filepath.Join(*out, "scenario.toml")
	var tables string // a status text has none
	if written > 1 {
		tables = " and its tables"
	}
	fmt.Fprintf(v.stdout, "Wrote %s%s. Next: dslsim run %s\n", scenario, tables, scenario)
	return nil
}
