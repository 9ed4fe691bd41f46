package testkit

import (
	"os"
	"slices"
	"testing"
)

// Fewer returns how many of n random cases to try: all, or a tenth under -short.
func Fewer(n int) int {
	if testing.Short() {
		return (n + 9) / 10
	}
	return n
}

// Affordable is [Collection], but without the larger files under -short.
func Affordable(t testing.TB, name string) []Published {
	const mostBytes = 12_000
	return slices.DeleteFunc(Collection(t, name), func(p Published) bool {
		return testing.Short() && Must(os.Stat(p.Path)).Size() > mostBytes
	})
}
