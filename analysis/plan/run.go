package plan

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"dslsim/internal/files/input"
	"dslsim/internal/files/journal"
	"dslsim/internal/numeric/par"
	"dslsim/scenarios"
)

// Binders gather in journalName, a line of JSON each. A finished shard keeps them in shardName.
const journalName, shardName = "plan.journal", "plan.shard"

// Options are the choices that the table and its scenario do not make.
type Options struct {
	// Shard, from 1 to Shards, is the part of the binders to do. Leave both 0 for all.
	Shard, Shards int
	// Version names the calling program's version. Only the same one resumes or merges.
	Version string
	// Source is for the result's [Head].
	Source []string
	// Progress, if not nil, is called after each binder. Note is told what is done with a journal that the folder holds.
	Progress func(done, total int)
	Note     func(message string)
}

// span returns the indices of the shard's first binder, and of the one after its last.
func (h Head) span() (from, to int) {
	first, last := journal.Span(max(1, h.Shard), max(1, h.Shards), h.Size)
	return first - 1, last
}

// difference names the first thing that makes two heads different plans, or is empty. The shards of one plan do not differ.
func (h Head) difference(other Head) string {
	for _, field := range [][3]string{
		{"table, scenario or settings", h.InputHash, other.InputHash},
		{"number of shards", fmt.Sprint(h.Shards), fmt.Sprint(other.Shards)},
		{"version", h.Version, other.Version},
		{"architecture", h.Architecture, other.Architecture},
	} {
		if field[1] != field[2] {
			return fmt.Sprintf("%s (%.20s against %.20s)", field[0], field[1], field[2])
		}
	}
	return ""
}

func jsonLine[T any](value T) []byte {
	text, _ := json.Marshal(value) // a head's numbers are finite, and the others are text
	return append(text, '\n')
}

// Run works out the binders that the folder, which must exist, does not hold yet. A binder that fails is no error: the result lists it.
// They stay in the folder's journal, whatever goes wrong, until the caller has stored them and calls [Result.Finish].
func Run(ctx context.Context, folder string, n *scenarios.Network, opt Options) (*Result, error) {
	if opt.Shard < min(1, opt.Shards) || opt.Shard > opt.Shards || opt.Shard < 0 {
		return nil, input.Errorf("there is no shard %d/%d: shards count from 1", opt.Shard, opt.Shards)
	}
	if opt.Note == nil {
		opt.Note = func(string) {}
	}
	s := n.Sample
	head := Head{
		Format: Format, Version: opt.Version, Architecture: runtime.GOARCH, InputHash: s.Hash, Shard: opt.Shard, Shards: opt.Shards, Size: len(n.Binders),
		Name: n.Name, Source: opt.Source, Directions: n.Directions(), Columns: n.Columns,
		Lambda: remedyLambda(s), Changes: scenarios.ChangesOf(s.Model, s.Causes), Caveat: s.Caveat(), Assumptions: n.Assumptions, Warnings: n.Warnings,
	}
	j, err := openJournal(folder, head, opt.Note)
	if err != nil {
		return nil, err
	}
	from, to := head.span()
	next := from + j.Count
	records := par.Ordered(ctx, to-next, func(ctx context.Context, k int) []byte { return jsonLine(survey(ctx, n, next+k)) })
	err = j.Extend(records, func() {
		if opt.Progress != nil {
			opt.Progress(j.Count, to-from)
		}
	})
	if err != nil && j.Count == 0 {
		return nil, errors.Join(err, os.Remove(j.Path))
	} else if err != nil {
		opt.Note(fmt.Sprintf("%d binders are kept; run the same command to resume", j.Count))
		return nil, err
	}
	r := &Result{Head: head, journal: j.Path}
	return r, r.add(j)
}

// readJournal returns a journal's head and file. The file is nil if there is none.
func readJournal(path string) (h Head, j *journal.File, err error) {
	line, err := journal.ReadHead(path)
	if line == "" || err != nil {
		return h, nil, err
	}
	switch err := json.Unmarshal([]byte(line), &h); {
	case h.Format > Format:
		return h, nil, input.Errorf("%s: has format %d, and this version reads format %d; use the version that wrote it, %s", path, h.Format, Format, h.Version)
	case err != nil || h.Format != Format || h.Changes == nil || len(h.Directions) == 0 || h.Shard < 0 || h.Shard > h.Shards:
		return h, nil, input.Errorf("%s: its first line is not the head of a plan. To start afresh, delete it or choose another --out", path)
	}
	from, to := h.span()
	j, err = journal.Open(path, line, 1, to-from)
	return h, j, err
}

// openJournal takes up the folder's journal, or its finished shard, if that is of this plan. Otherwise it starts a new one.
func openJournal(folder string, head Head, note func(string)) (*journal.File, error) {
	var kept journal.Records
	for _, name := range []string{journalName, shardName} {
		old, j, err := readJournal(filepath.Join(folder, name))
		switch other := head.difference(old); {
		case err != nil:
			return nil, err
		case j == nil || j.Count == 0 || kept != nil:
		case other == "" && old.Shard != head.Shard:
			return nil, input.Errorf("%s holds shard %d/%d of this plan; give each shard its own --out", folder, old.Shard, old.Shards)
		case other == "":
			note(fmt.Sprintf("resuming after %d binders", j.Count))
			kept = j.Records
		case name == journalName:
			note(fmt.Sprintf("the unfinished plan in %s has another %s, so this one starts afresh", folder, other))
		}
	}
	return journal.Create(filepath.Join(folder, journalName), string(jsonLine(head)), 1, kept)
}

// add appends the binders of a journal.
func (r *Result) add(j *journal.File) error {
	for record, err := range j.Records {
		var b Binder
		if err == nil {
			err = json.Unmarshal(record, &b)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", j.Path, err)
		}
		r.Binders = append(r.Binders, b)
	}
	return nil
}

// Write writes the file from which [Merge] reads a shard. For a whole plan it writes nothing.
func (r *Result) Write(create func(name string, write func(io.Writer) error) error) error {
	if r.Shards == 0 {
		return nil
	}
	return create(shardName, func(w io.Writer) error {
		f, err := os.Open(r.journal)
		if err != nil {
			return err
		}
		defer f.Close()
		_, err = io.Copy(w, f)
		return err
	})
}

// Finish removes the journal in which [Run] gathered the binders, if there is one. Call it once the results are in place.
func (r *Result) Finish() error {
	if r.journal == "" {
		return nil
	}
	return os.Remove(r.journal)
}
