// Command dslsim traces how a DSL binder's power allocation moves as noise and
// budgets change, and analyses parametric quadratic and linear programs.
//
// Run "dslsim help" for its commands.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"dslsim/internal/files/input"
)

func main() {
	limitHeap()
	if len(os.Args) > 1 && os.Args[1] == "run" {
		deferCollection()
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop() // a second Ctrl-C ends the process at once
		time.Sleep(grace)
		if !writing.Load() {
			fmt.Fprintln(os.Stderr, "dslsim:", errInterrupted)
			os.Exit(1)
		}
	})
	os.Exit(run(ctx, os.Stdout, os.Stderr, os.Args[1:]))
}

// grace is how long an interrupted command has to stop by itself. One that is still reading then,
// in a parser or on a pipe that knows nothing of signals, has nothing to tidy and is ended.
const grace = 300 * time.Millisecond

// writing is set once the command has files to move into place or to clear away, and must be left to do so.
var writing atomic.Bool

var errInterrupted = errors.New("interrupted; earlier results are untouched")

// An invocation is one run of a command.
type invocation struct {
	ctx            context.Context
	stdout, stderr io.Writer
	command        command
	flags          *flag.FlagSet
	args           []string
	// plotKey is what the plots' key file holds, if they have one.
	plotKey strings.Builder
}

// run returns the exit status: 0 for an answer, 2 for bad input or usage, 1 for anything else.
func run(ctx context.Context, stdout, stderr io.Writer, args []string) int {
	out := &checkedWriter{w: stdout}
	err := dispatch(&invocation{ctx: ctx, stdout: out, stderr: stderr, args: args})
	var bad *input.Error
	switch {
	case (err == nil || errors.Is(err, flag.ErrHelp)) && out.err == nil:
		return 0
	case err == nil:
		err = out.err
	case errors.As(err, &bad):
		fmt.Fprintln(stderr, err)
		return 2
	case errors.Is(err, context.Canceled):
		err = errInterrupted
	}
	fmt.Fprintln(stderr, "dslsim:", err)
	return 1
}

// A checkedWriter remembers its first error, so that printing need not check each.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.w.Write(p)
	}
	return n, c.err
}

func dispatch(v *invocation) error {
	if len(v.args) == 0 {
		return input.Errorf("%s", overview())
	}
	name := v.args[0]
	switch v.args = v.args[1:]; name {
	case "-h", "-help", "--help":
		name = "help"
	case "-version", "--version":
		name = "version"
	case "qp":
		if len(v.args) == 0 {
			return input.Errorf("dslsim qp: say solve, trace or ranges; see `dslsim help qp`")
		}
		if name, v.args = "qp "+v.args[0], v.args[1:]; name == "qp -h" || name == "qp --help" {
			name, v.args = "help", []string{"qp"}
		}
	}
	all := commands()
	at := slices.IndexFunc(all, func(c command) bool { return c.name == name })
	if at < 0 {
		return unknownCommand(name)
	}
	v.command, v.flags = all[at], flag.NewFlagSet(name, flag.ContinueOnError)
	return v.command.run(v)
}

func (v *invocation) warn(messages ...string) {
	for _, message := range messages {
		fmt.Fprintln(v.stderr, "warning:", message)
	}
}
