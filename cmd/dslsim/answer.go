package main

import (
	"fmt"
	"io"
	"path/filepath"
)

// reportFlags are the flags of every command that has a page.
type reportFlags struct {
	*plotFlags
	verbose bool
}

func (v *invocation) reportFlags() *reportFlags {
	f := &reportFlags{plotFlags: v.plotFlags()}
	v.flags.BoolVar(&f.verbose, "verbose", false, "print all of the report's text, not only the answer")
	return f
}

// An answer is a report as a terminal shows it.
type answer interface {
	WriteBrief(io.Writer) error
	WriteText(io.Writer) error
}

// answer prints a report, and says where the rest of it is.
func (v *invocation) answer(a answer, folder string, f *reportFlags) error {
	write, more := a.WriteBrief, "Add --verbose to print more.\n"
	if f.verbose {
		write, more = a.WriteText, ""
	}
	if err := write(v.stdout); err != nil {
		return err
	}
	if !f.off {
		folder = filepath.Join(folder, "report.html")
	}
	fmt.Fprintf(v.stdout, "\n%sReport: %s\n", more, folder)
	return nil
}
