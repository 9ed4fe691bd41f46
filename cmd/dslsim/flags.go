package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"dslsim/analysis/study"
	"dslsim/internal/files/input"
	"dslsim/scenarios"
)

// parse reads the flags, which may stand before or after the operands, and returns from least to most operands.
func (v *invocation) parse(least, most int) ([]string, error) {
	v.flags.SetOutput(io.Discard)
	var operands []string
	for args := v.args; len(args) > 0; {
		if err := v.flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			fmt.Fprintf(v.stdout, "dslsim %s %s\n  %s\n\n", v.command.name, v.command.operands, v.command.summary)
			v.flags.VisitAll(func(f *flag.Flag) {
				value, usage := flag.UnquoteUsage(f)
				fmt.Fprintf(v.stdout, "  --%-18s %s\n", f.Name+" "+value, usage)
			})
			return nil, err
		} else if err != nil {
			return nil, v.usagef("%v", err)
		}
		rest := v.flags.Args()
		if used := len(args) - len(rest); len(rest) == 0 || used > 0 && args[used-1] == "--" {
			operands = append(operands, rest...)
			break
		}
		operands, args = append(operands, rest[0]), rest[1:]
	}
	if len(operands) < least {
		return nil, v.usagef("too few arguments")
	} else if len(operands) > most {
		return nil, v.usagef("unexpected argument %s", input.Quote(operands[most]))
	}
	return operands, nil
}

func (v *invocation) usagef(format string, args ...any) error {
	c := v.command
	return input.Errorf("dslsim %s: %s\nusage: dslsim %s %s (flags: `dslsim help %s`)", c.name, fmt.Sprintf(format, args...), c.name, c.operands, c.name)
}

// lambdasFlag defines --at.
func (v *invocation) lambdasFlag(usage string) *[]float64 {
	var lambdas []float64
	v.flags.Func("at", usage, func(list string) error {
		for item := range strings.SplitSeq(list, ",") {
			x, err := strconv.ParseFloat(strings.TrimSpace(item), 64)
			if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
				return errors.New("give finite numbers with commas between them, such as 0,0.5,1")
			}
			lambdas = append(lambdas, x)
		}
		return nil
	})
	return &lambdas
}

// positionsFlag defines an --at that also takes rises in dB.
func (v *invocation) positionsFlag(usage string) *[]scenarios.Position {
	var positions []scenarios.Position
	v.flags.Func("at", usage, func(list string) error {
		for item := range strings.SplitSeq(list, ",") {
			p, err := scenarios.ParsePosition(item)
			if err != nil {
				return errors.New("give finite numbers or rises in the noise, with commas between them, such as 0,0.5,1 or 0,10dB,20dB")
			}
			positions = append(positions, p)
		}
		return nil
	})
	return &positions
}

// setFlag defines --set.
func (v *invocation) setFlag(settings *[]scenarios.Setting, usage string) {
	v.flags.Func("set", usage, func(text string) error {
		s, err := scenarios.ParseSetting(text)
		*settings = append(*settings, s)
		return err
	})
}

// shardFlag defines --shard.
func (v *invocation) shardFlag(shard, shards *int, items string) {
	v.flags.Func("shard", "do only part `I/K` of the "+items+", I counting from 1", func(text string) error {
		i, k, _ := strings.Cut(text, "/")
		var errI, errK error
		*shard, errI = strconv.Atoi(i)
		*shards, errK = strconv.Atoi(k)
		if errI != nil || errK != nil || *shard < 1 || *shard > *shards || *shards > study.MaxDraws {
			return errors.New("write I/K with I from 1 to K, such as 2/8")
		}
		return nil
	})
}

// plotFlags are the flags of every command that draws.
type plotFlags struct {
	off     bool
	formats []string
	key     *strings.Builder // gets a copy of the plots' key file
}

func (v *invocation) plotFlags() *plotFlags {
	p := &plotFlags{key: &v.plotKey}
	v.flags.BoolVar(&p.off, "no-plots", false, "write the data files only")
	v.flags.Func("plot-format", "also write the plots in these `FORMATS`: svg, pdf or svg,pdf", func(list string) error {
		for format := range strings.SplitSeq(strings.ToLower(list), ",") {
			if !slices.Contains([]string{"png", "svg", "pdf"}, format) {
				return errors.New("the formats are png, svg and pdf")
			}
			if !slices.Contains(p.formats, format) {
				p.formats = append(p.formats, format)
			}
		}
		return nil
	})
	return p
}

// require returns a usage error unless all the named flags were given.
func (v *invocation) require(names ...string) error {
	v.flags.Visit(func(f *flag.Flag) {
		names = slices.DeleteFunc(names, func(name string) bool { return name == f.Name && f.Value.String() != "" })
	})
	if len(names) > 0 {
		return v.usagef("give --%s", strings.Join(names, " and --"))
	}
	return nil
}
