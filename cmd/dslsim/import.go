package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"dslsim/channel"
	"dslsim/reports"
	"dslsim/scenarios"
)

// directionFlag defines --direction. It sets given if the flag is there.
func (v *invocation) directionFlag(direction *channel.Direction, given *bool) {
	v.flags.Func("direction", "of a capture, read the `DIRECTION` downstream (default) or upstream", func(text string) error {
		switch *given = true; strings.ToLower(text) {
		case "downstream", "down", "ds":
			*direction = channel.Downstream
		case "upstream", "up", "us":
			*direction = channel.Upstream
		default:
			return errors.New("the directions are downstream and upstream")
		}
		return nil
	})
}

func importCommand(v *invocation) error {
	out := v.flags.String("out", "", "the `DIR` for scenario.toml and a table per line")
	var direction channel.Direction
	v.directionFlag(&direction, new(bool))
	paths, err := v.parse(1, math.MaxInt)
	if err != nil {
		return err
	}
	if err := v.require("out"); err != nil {
		return err
	}
	imported, err := scenarios.NewImport(paths, direction)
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
