package testkit

import "testing"

// Slow leaves a test that takes seconds to the full run.
func Slow(t testing.TB) {
	if testing.Short() {
		t.Skip("skipped: too slow for -short")
	}
}
