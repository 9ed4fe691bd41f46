// Package testkit holds what the tests of several packages share: reference
// calculations that use none of the code under test, and access to third-party data.
package testkit

import (
	"math"
	"os"
	"path/filepath"
	"testing"
)

// Root returns the root of the repository.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for err == nil {
		if _, missing := os.Stat(filepath.Join(dir, "go.mod")); missing == nil {
			return dir
		}
		if filepath.Dir(dir) == dir {
			break
		}
		dir = filepath.Dir(dir)
	}
	t.Fatal("no go.mod above the working directory")
	return ""
}

// Shared returns the path of a third-party file, or skips the test if it is absent.
// Such files lie in $DSLSIM_SHARED, by default the folder "shared" beside the repository.
func Shared(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("DSLSIM_SHARED")
	if dir == "" {
		dir = filepath.Join(Root(t), "..", "shared")
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("skipped: the third-party file %s is absent", name)
	}
	return path
}

// Must returns the value, and panics on an error. It is for a test's set-up.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Near reports whether got is within tol·max(1, |want|) of want. Equal infinities are near.
func Near(got, want, tol float64) bool {
	return got == want || !math.IsInf(want, 0) && math.Abs(got-want) <= tol*max(1, math.Abs(want))
}
