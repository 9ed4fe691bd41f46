package par

import (
	"runtime"
	"slices"
	"testing"
)

func TestEveryItemIsDoneOnceOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 2, 9} {
		runtime.GOMAXPROCS(cores)
		for _, n := range []int{0, 1, 3, 100, 5000} {
			done := make([]int, 3*n)
			Each(3, func(outer int) {
				Ranges(n, 1000, func(_, lo, hi int) {
					for i := lo; i < hi; i++ {
						done[outer*n+i]++
					}
				})
			})
			if !slices.Equal(done, slices.Repeat([]int{1}, 3*n)) {
				t.Errorf("%d items on %d cores were not each done once", n, cores)
			}
		}
	}
}
