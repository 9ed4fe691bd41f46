// Package par spreads independent work over the cores.
//
// Work is always cut into the same parts, whatever the number of cores, so
// sums taken part by part round the same way on every machine.
package par

import (
	"runtime"
	"sync/atomic"
	"time"
)

// MaxParts is the most parts that Ranges cuts its work into.
const MaxParts = 32

// grain is the least work, in multiplications, that is worth a part of its own.
const grain = 40_000

// patience is how long Each polls.
const patience = 300 * time.Microsecond

// Each calls f(0) … f(n-1) on all cores and waits for them.
//
// Waking a core can take longer than a small job. So the caller never waits for a
// helper that has not begun, and polls for a moment before it sleeps on one that has.
func Each(n int, f func(i int)) {
	helpers := min(n, runtime.GOMAXPROCS(0)) - 1
	if helpers <= 0 {
		for i := range n {
			f(i)
		}
		return
	}
	var next, finished atomic.Int64
	done := make(chan struct{})
	work := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			if f(i); finished.Add(1) == int64(n) {
				close(done)
			}
		}
	}
	for range helpers {
		go work()
	}
	work()
	for start := time.Now(); time.Since(start) < patience; {
		if finished.Load() == int64(n) {
			return
		}
	}
	<-done
}

// Parts returns how many parts Ranges uses for n items of the given cost each.
func Parts(n, cost int) int {
	return max(1, min(MaxParts, n, n*cost/grain))
}

// Ranges cuts [0, n) into Parts(n, cost) ranges and calls f for each, on all cores.
func Ranges(n, cost int, f func(part, lo, hi int)) {
	parts := Parts(n, cost)
	if n*cost < 10*grain { // done before another core would wake
		for p := range parts {
			f(p, p*n/parts, (p+1)*n/parts)
		}
		return
	}
	Each(parts, func(p int) { f(p, p*n/parts, (p+1)*n/parts) })
}

// All runs the jobs on all cores and returns the error of the first that failed.
func All(jobs ...func() error) error {
	return Try(len(jobs), func(i int) error { return jobs[i]() })
}

// Try is [Each] for calls that can fail. It returns the error of the first that did.
func Try(n int, f func(i int) error) error {
	errs := make([]error, n)
	Each(n, func(i int) { errs[i] = f(i) })
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
