package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync/atomic"
)

// largeHeap is set once the heap is nearly all numbers. Those cost the collector nothing, so it need not double first.
var largeHeap atomic.Bool

// deferCollection lets the heap grow to 128 MB before it is first collected, which most runs never reach.
func deferCollection() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(3200) // of the runtime's least heap, 4 MB
		runtime.AddCleanup(new([64]byte), func(struct{}) { paceCollection() }, struct{}{})
	}
}

func paceCollection() {
	switch {
	case os.Getenv("GOGC") != "":
	case largeHeap.Load():
		debug.SetGCPercent(20)
	default:
		debug.SetGCPercent(100)
	}
}
