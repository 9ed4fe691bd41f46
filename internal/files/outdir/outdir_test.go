package outdir

import (
	"context"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"dslsim/internal/testkit"
)

type files = map[string]string

func quiet(string) {}

func write(ctx context.Context, path string, contents files, fail error) error {
	d, err := Open(ctx, path, "test", quiet)
	if err != nil {
		return err
	}
	defer d.Discard()
	for name, text := range contents {
		err := d.Write(name, func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return errors.Join(err, fail)
		})
		if err != nil {
			return err
		}
	}
	_, err = d.Commit()
	return err
}

func expect(t *testing.T, path string, want files) {
	t.Helper()
	got := files{}
	for _, e := range testkit.Must(os.ReadDir(path)) {
		text, _ := os.ReadFile(filepath.Join(path, e.Name()))
		got[e.Name()] = string(text)
	}
	if delete(got, ".dslsim-test"); !maps.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}

func TestNothingIsLost(t *testing.T) {
	dir, ctx := t.TempDir(), t.Context()
	put := func(name, text string) { testkit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666)) }
	put("notes", "mine")
	testkit.Must(0, write(ctx, dir, files{"a": "1", "b": "1", "c": "1", "d": "1"}, nil))
	before := files{"notes": "mine", "a": "1", "b": "1", "c": "1", "d": "1"}

	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	for name, err := range map[string]error{
		"full disk": write(ctx, dir, files{"a": "2"}, syscall.ENOSPC), "interrupt": write(cancelled, dir, files{"a": "2"}, nil),
		"foreign file": write(ctx, dir, files{"a": "2", "notes": "2"}, nil), "escape": write(ctx, dir, files{"../a": "2"}, nil),
	} {
		if err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	expect(t, dir, before)

	put("c", "edited")
	put("d", "edited")
	testkit.Must(Open(ctx, dir, "test", quiet)).lock.Unlock() // as a killed run leaves it
	testkit.Must(0, write(ctx, dir, files{"a": "2", "c": "2"}, nil))
	expect(t, dir, files{"notes": "mine", "a": "2", "c": "2", "edited-c": "edited", "d": "edited"})
}

func TestASecondRunWaits(t *testing.T) {
	dir := t.TempDir()
	slow := testkit.Must(Open(t.Context(), dir, "test", quiet))
	impatient, cancel := context.WithCancel(t.Context())
	if _, err := Open(impatient, dir, "other", func(string) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Fatalf("an interrupted wait gave %v", err)
	}
	next := testkit.Must(Open(t.Context(), dir, "test", func(string) {
		testkit.Must(0, slow.Write("b", func(io.Writer) error { return nil }))
		testkit.Must(slow.Commit())
		slow.Discard()
	}))
	next.Discard()
	expect(t, dir, files{"b": ""})
}

// Each run removes the lock file and the empty folder as it leaves, while the others try to get in.
func TestOneRunAtATime(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	var inside atomic.Int32
	var runs sync.WaitGroup
	rounds := 200
	if testing.Short() {
		rounds = 20
	}
	for range 8 {
		runs.Go(func() {
			for range rounds {
				d, err := Open(t.Context(), dir, "test", quiet)
				if err != nil {
					t.Error(err)
					return
				}
				if inside.Add(1) != 1 {
					t.Error("two runs hold the folder")
				}
				runtime.Gosched()
				inside.Add(-1)
				d.Discard()
			}
		})
	}
	runs.Wait()
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestManifestCannotReachOutside(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "out")
	testkit.Must(0, errors.Join(os.Mkdir(dir, 0o777), os.WriteFile(filepath.Join(parent, "victim"), nil, 0o666), os.WriteFile(filepath.Join(dir, ".dslsim-test"), []byte("00000000 ../victim\n"), 0o666)))
	testkit.Must(0, write(t.Context(), dir, files{"a": "1"}, nil))
	expect(t, parent, files{"victim": "", "out": ""})
}
