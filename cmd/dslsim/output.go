package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"dslsim/internal/files/outdir"
	"dslsim/reports"
)

// defaultOut returns the folder for a file's results when --out is not given.
func defaultOut(out, file, suffix string) string {
	if out != "" {
		return out
	}
	return strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)) + "-" + suffix
}

// replace runs write, and puts the files that it creates in place of those that
// the same kind of command wrote to the folder before. If write fails, nothing changes.
func (v *invocation) replace(folder, kind string, write func(reports.Create) error) error {
	if err := v.beginWriting(); err != nil {
		return err
	}
	dir, err := outdir.Open(v.ctx, folder, kind, v.note)
	if err != nil {
		return err
	}
	defer dir.Discard()
	if err := write(dir.Write); err != nil {
		return err
	}
	return v.commit(dir, folder)
}

// beginWriting keeps a signal from ending the process before the command has, unless one has come already.
func (v *invocation) beginWriting() error {
	writing.Store(true)
	return v.ctx.Err()
}

// note tells the user something that is no fault.
func (v *invocation) note(message string) { fmt.Fprintln(v.stderr, "note:", message) }

// commit moves a folder's staged files into place.
func (v *invocation) commit(dir *outdir.Dir, folder string) error {
	if err := v.beginWriting(); err != nil {
		return err
	}
	kept, err := dir.Commit()
	for _, name := range kept {
		v.warn(fmt.Sprintf("a file was edited since the last run, and is kept as %s", filepath.Join(folder, name)))
	}
	if err == nil {
		v.warnOfPlotKey(folder)
	}
	return err
}

// A report is results that can be written as data and as plots.
type report interface {
	WriteData(reports.Create) error
	WritePlots(create reports.Create, formats ...string) error
}

// write writes a report's data, and its plots unless the flags say otherwise.
func (p *plotFlags) write(create reports.Create, r report) error {
	if err := r.WriteData(create); err != nil || p.off {
		return err
	}
	return r.WritePlots(func(name string, write func(io.Writer) error) error {
		if name != reports.PlotKeyFile {
			return create(name, write)
		}
		return create(name, func(w io.Writer) error { return write(io.MultiWriter(w, p.key)) })
	}, p.formats...)
}

// warnOfPlotKey says so if the plots have numbers in place of names, and gives the start of their key.
func (v *invocation) warnOfPlotKey(folder string) {
	const mostListed = 8
	if v.plotKey.Len() == 0 {
		return
	}
	entries := strings.Split(strings.TrimSpace(v.plotKey.String()), "\n")
	if len(entries) > mostListed {
		entries = append(entries[:mostListed], fmt.Sprintf("and %d more", len(entries)-mostListed))
	}
	v.warn(fmt.Sprintf("the plots' font cannot draw some names, so numbers stand for them: %s. The key is in %s",
		strings.Join(entries, ", "), filepath.Join(folder, reports.PlotKeyFile)))
}
