package outdir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"dslsim/internal/files/input"
)

const (
	// lockName is the file that a run locks while it writes the folder. The lock is the operating
	// system's and ends with the process, so the file that a killed run leaves stops nobody.
	lockName = ".dslsim-lock"
	// lockPoll is how often a waiting run tries the lock.
	lockPoll = 20 * time.Millisecond
	// maxVanishings is how often the folder may vanish under a run before that counts as an error.
	// A run that fails removes the folder that it created, perhaps just as another arrives.
	maxVanishings = 20
)

// acquire creates the folder if need be, and waits until no other run is writing it.
func (d *Dir) acquire(notify func(message string)) error {
	waiting, vanishings := false, 0
	for {
		err := d.tryLock()
		switch {
		case d.lock != nil:
			return nil
		case errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK):
			os.Remove(filepath.Join(d.path, lockName))
			notify(fmt.Sprintf("the file system of %s has no locks, so see that no other run writes there", d.path))
			return nil
		case (errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrExist)) && vanishings < maxVanishings:
			vanishings++
			continue
		case err != nil:
			return err
		}
		if !waiting {
			waiting = true
			notify(fmt.Sprintf("another run is writing to %s; waiting for it to finish", d.path))
		}
		select {
		case <-d.ctx.Done():
			return d.ctx.Err()
		case <-time.After(lockPoll):
		}
	}
}

// tryLock sets d.lock, unless another run has the folder.
func (d *Dir) tryLock() error {
	info, err := os.Stat(d.path)
	if err == nil && !info.IsDir() {
		return input.Errorf("%s: is a file, not a folder; choose another --out", d.path)
	}
	d.created = d.created || err != nil
	if err := os.MkdirAll(d.path, 0o777); err != nil {
		return err
	}
	// NFS locks only a file that is open for writing, but another user's file may only be readable.
	path := filepath.Join(d.path, lockName)
	lock := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	locked, err := lock.TryLock()
	if errors.Is(err, fs.ErrPermission) {
		lock = flock.New(path, flock.SetPermissions(0o666))
		locked, err = lock.TryLock()
	}
	if !locked {
		return err
	}
	// The last holder removes the file. A lock on a file that was opened just before that guards nothing.
	held, heldErr := lock.Stat()
	current, currentErr := os.Stat(path)
	if heldErr != nil || currentErr != nil || !os.SameFile(held, current) {
		return lock.Unlock()
	}
	d.lock = lock
	return nil
}

// release removes the lock file and lets the next run in.
func (d *Dir) release() {
	if d.lock == nil {
		return
	}
	if runtime.GOOS == "windows" {
		// Windows removes no file that is open, so this cannot take the file from the next holder.
		d.lock.Unlock()
		os.Remove(d.lock.Path())
	} else {
		os.Remove(d.lock.Path())
		d.lock.Unlock()
	}
	d.lock = nil
}
