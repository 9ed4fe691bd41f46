// Package outdir replaces the files that a command wrote to a folder, all
// together or not at all, and leaves every other file alone.
//
// New files are written to a staging folder and moved into place at the end. A
// manifest lists them with their checksums, so that the next run knows its own.
// The folder is locked from Open to Discard, so runs into one folder take turns.
package outdir

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gofrs/flock"

	"dslsim/internal/files/input"
)

// A Dir is a folder being written. Write may be called concurrently.
type Dir struct {
	ctx                   context.Context
	path, manifest, stage string
	created               bool
	lock                  *flock.Flock // nil once released, or if the file system has no locks
	// leftovers are the staging folders that were there before this one, as a killed run leaves them.
	leftovers []string

	mu    sync.Mutex
	files []entry
}

type entry struct{ name, sum string }

// Open prepares to write the files of one command, creating the folder if need be, and locks it.
// If another run has it, Open says so through notify, and waits until that ends or ctx does.
// The caller must call Discard when it is done, even after Commit.
func Open(ctx context.Context, path, command string, notify func(message string)) (*Dir, error) {
	d := &Dir{ctx: ctx, path: path, manifest: ".dslsim-" + command}
	err := d.acquire(notify)
	if err != nil {
		return nil, err
	}
	entries, _ := os.ReadDir(path)
	for _, e := range entries {
		if e.IsDir() && strings.HasPrefix(e.Name(), d.manifest+".staging-") {
			d.leftovers = append(d.leftovers, filepath.Join(path, e.Name()))
		}
	}
	d.stage, err = os.MkdirTemp(path, d.manifest+".staging-")
	if err != nil {
		d.Discard()
		return nil, err
	}
	return d, nil
}

// Write stages one file. Its name may begin with one folder and a slash.
func (d *Dir) Write(name string, write func(io.Writer) error) error {
	if !plain(name) {
		return fmt.Errorf("%q is not a plain file name", name)
	}
	if err := os.MkdirAll(filepath.Dir(filepath.Join(d.stage, name)), 0o777); err != nil {
		return err
	}
	f, err := os.Create(filepath.Join(d.stage, name))
	if err != nil {
		return err
	}
	sum := crc32.NewIEEE()
	if err := errors.Join(write(io.MultiWriter(interruptible{d.ctx}, f, sum)), f.Close()); err != nil {
		if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
			err = pathErr.Err
		}
		return fmt.Errorf("writing %s: %w", filepath.Join(d.path, name), err)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.files = append(d.files, entry{name, fmt.Sprintf("%08x", sum.Sum32())})
	return nil
}

// interruptible is a writer that fails once its context is done.
type interruptible struct{ ctx context.Context }

func (w interruptible) Write(p []byte) (int, error) { return len(p), w.ctx.Err() }

func plain(name string) bool {
	parts := strings.Split(name, "/")
	return len(parts) <= 2 && !slices.ContainsFunc(parts, func(part string) bool { return !filepath.IsLocal(part) || filepath.Base(part) != part || part == "." })
}

// Discard removes the staging folder, unlocks the folder, and removes that too if it is new and empty.
func (d *Dir) Discard() {
	os.RemoveAll(d.stage)
	d.release()
	if d.created {
		os.Remove(d.path)
	}
}

// Commit moves the staged files into place and removes those of the last run.
// A file of the last run that has since been edited is kept, if need be under
// another name; kept returns those names. A file that no run wrote is never replaced.
func (d *Dir) Commit() (kept []string, err error) {
	slices.SortFunc(d.files, func(a, b entry) int { return strings.Compare(a.name, b.name) })
	moves, kept, err := d.plan()
	if err != nil {
		return nil, err
	}
	if err := d.ctx.Err(); err != nil {
		return nil, err
	}
	for n, m := range moves {
		if err := cmp.Or(os.MkdirAll(filepath.Dir(m.to), 0o777), os.Rename(m.from, m.to)); err != nil {
			for _, done := range slices.Backward(moves[:n]) {
				if undoErr := os.Rename(done.to, done.from); undoErr != nil {
					err = fmt.Errorf("%w; the earlier files are in %s", err, d.stage)
					d.stage = ""
					break
				}
			}
			return nil, err
		}
	}
	for _, m := range moves {
		if folder := filepath.Dir(m.from); filepath.Dir(folder) == filepath.Clean(d.path) && folder != filepath.Clean(d.stage) {
			os.Remove(folder) // if its last file has gone
		}
	}
	for _, leftover := range d.leftovers {
		os.RemoveAll(leftover)
	}
	return kept, nil
}

type move struct{ from, to string }

// plan lists the renames of a commit: old files out, then the manifest, then
// new files in. Whenever it is cut short, the manifest covers the files in place.
func (d *Dir) plan() (moves []move, kept []string, err error) {
	in := func(name string) string { return filepath.Join(d.path, name) }
	out := func(name string) move { return move{in(name), filepath.Join(d.stage, ".old-"+name)} }
	has := func(entries []entry, name string) bool {
		return slices.ContainsFunc(entries, func(e entry) bool { return e.name == name })
	}
	old := readManifest(in(d.manifest))
	for _, e := range slices.Concat(old, d.files) {
		if folder, _, nested := strings.Cut(e.name, "/"); nested {
			if info, err := os.Lstat(in(folder)); err == nil && !info.IsDir() {
				return nil, nil, input.Errorf("%s: is in the way, and is not a folder; move it, or choose another --out", in(folder))
			}
		}
	}
	for _, e := range old {
		switch {
		case !exists(in(e.name)):
		case checksum(in(e.name)) == e.sum:
			moves = append(moves, out(e.name))
		case has(d.files, e.name):
			aside := e.name
			for exists(in(aside)) {
				aside = filepath.Join(filepath.Dir(aside), "edited-"+filepath.Base(aside))
			}
			moves, kept = append(moves, move{in(e.name), in(aside)}), append(kept, aside)
		default:
			kept = append(kept, e.name)
		}
	}
	if exists(in(d.manifest)) {
		moves = append(moves, out(d.manifest))
	}
	moves = append(moves, move{filepath.Join(d.stage, d.manifest), in(d.manifest)})
	var manifest strings.Builder
	for _, e := range d.files {
		if exists(in(e.name)) && !has(old, e.name) && checksum(in(e.name)) != e.sum {
			return nil, nil, input.Errorf("%s: is in the way, and was not written by this command; move it, or choose another --out", in(e.name))
		}
		fmt.Fprintln(&manifest, e.sum, e.name)
		moves = append(moves, move{filepath.Join(d.stage, e.name), in(e.name)})
	}
	return moves, kept, os.WriteFile(filepath.Join(d.stage, d.manifest), []byte(manifest.String()), 0o666)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func readManifest(path string) []entry {
	data, _ := os.ReadFile(path) // without one, no file is ours
	var entries []entry
	for line := range strings.Lines(string(data)) {
		if sum, name, _ := strings.Cut(strings.TrimSpace(line), " "); plain(name) {
			entries = append(entries, entry{name, sum})
		}
	}
	return entries
}

// checksum returns the checksum of a regular file, or "" for anything else.
func checksum(path string) string {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	sum := crc32.NewIEEE()
	if _, err := io.Copy(sum, f); err != nil {
		return ""
	}
	return fmt.Sprintf("%08x", sum.Sum32())
}
