package main

import (
	"errors"
	"flag"
	"fmt"
	"runtime/debug"
	"strings"

	"dslsim/internal/files/input"
)

// release is the version. A release build sets it with -ldflags.
var release = "0.1.0"

// version returns the release, with the commit if the build recorded one.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				return release + "+" + s.Value[:min(12, len(s.Value))]
			}
		}
	}
	return release
}

type command struct {
	name, operands, summary string
	run                     func(*invocation) error
}

func commands() []command {
	return []command{
		{"init", "[EXAMPLE]", "write a commented example scenario; list them without a name", initCommand},
		{"check", "SCENARIO|CAPTURE|TABLE", "validate a scenario, and say what kind of model it is", checkCommand},
		{"run", "SCENARIO|CAPTURE|TABLE", "trace the power allocation and write the report", runCommand},
		{"vary", "SCENARIO... --set KEY=VALUES", "run over a grid of values, and find where targets are crossed", varyCommand},
		{"plan", "TABLE", "give what can be sold at every address, from a table of many binders", planCommand},
		{"diff", "BEFORE [AFTER]", "say what a new line, a changed key or a second capture changes", diffCommand},
		{"import", "CAPTURE... --out DIR", "write a scenario with a line for each modem's capture", importCommand},
		{"export", "SCENARIO --out DIR", "write a scenario's model as explicit matrices", exportCommand},
		{"compare", "SCENARIO", "give the rates under other ways of allocating power", compareCommand},
		{"study", "SCENARIO --draws N --seed S --out DIR", "trace random binders, and give percentiles", studyCommand},
		{"merge", "DIR... --out DIR", "join the shards of a study or a plan", mergeCommand},
		{"qp solve", "PROBLEM", "solve a convex QP or LP, and find its optimal partition", solveCommand},
		{"qp trace", "PROBLEM", "follow a QP or LP exactly in λ", traceCommand},
		{"qp ranges", "PROBLEM", "range right-hand sides and costs", rangesCommand},
		{"help", "[COMMAND]", "show the commands, or the flags of one", helpCommand},
		{"version", "", "print the version", versionCommand},
	}
}

func overview() string {
	var text strings.Builder
	text.WriteString("dslsim traces a DSL binder's power allocation exactly as noise and budgets change.\n\n")
	for _, c := range commands() {
		fmt.Fprintf(&text, "  dslsim %-44s %s\n", c.name+" "+c.operands, c.summary)
	}
	text.WriteString("\nTo start:  dslsim init cabinet && dslsim run cabinet.toml")
	return text.String()
}

func unknownCommand(name string) error {
	var names []string
	for _, c := range commands() {
		names = append(names, c.name)
	}
	nearest, _ := input.Nearest(name, names)
	return input.Errorf("dslsim: unknown command %s; did you mean %q? See `dslsim help`", input.Quote(name), nearest)
}

func helpCommand(v *invocation) error {
	words, err := v.parse(0, 2)
	if err != nil {
		return err
	}
	if len(words) == 0 {
		fmt.Fprintln(v.stdout, overview())
		return nil
	}
	name, found := strings.Join(words, " "), false
	for _, c := range commands() {
		if c.name == name || strings.HasPrefix(c.name, name+" ") {
			found = true
			sub := *v
			sub.args = append(strings.Fields(c.name), "--help")
			if err := dispatch(&sub); !errors.Is(err, flag.ErrHelp) {
				return err
			}
		}
	}
	if !found {
		return unknownCommand(name)
	}
	return nil
}

func versionCommand(v *invocation) error {
	if _, err := v.parse(0, 0); err != nil {
		return err
	}
	fmt.Fprintln(v.stdout, "dslsim", version())
	return nil
}
