package main

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"sync/atomic"

	"dslsim/analysis"
	"dslsim/internal/numeric/mem"
)

// largeCouplings is the tones × lines² from which the heap is nearly all numbers.
const largeCouplings = 1e7

// softShare is the share of the process's limit at which the collector begins to work harder.
const softShare = 0.85

var processLimit = mem.ProcessLimit

// limitHeap reads the process's limit before any file or model takes of it, and has the collector keep within it.
func limitHeap() {
	if limit := processLimit(); os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(softShare * float64(limit.Bytes)))
	}
}

// admit refuses a model that the command could not work on in the memory that the process may have.
func (v *invocation) admit(lines, tones int) error {
	need, limit := analysis.Memory(lines, tones), processLimit()
	aside := ""
	switch v.command.name {
	case "check", "export":
		need, aside = analysis.ModelMemory(lines, tones), fmt.Sprintf(" (and a run about %s)", mem.Format(need))
	case "study", "vary", "plan": // one model, and a draw, a point or a binder on each core
		need = analysis.ModelMemory(lines, tones) + int64(runtime.GOMAXPROCS(0))*(need-analysis.ModelMemory(0, 0))
		aside = fmt.Sprintf(" on %d cores (GOMAXPROCS sets their number)", runtime.GOMAXPROCS(0))
	}
	if need > limit.Bytes {
		return fmt.Errorf("%d lines on %d tones need about %s of memory%s, but this process may have %s (%s); use fewer lines or narrower bands",
			lines, tones, mem.Format(need), aside, mem.Format(limit.Bytes), limit.Source)
	}
	if lines*lines*tones > largeCouplings {
		largeHeap.Store(true)
		paceCollection()
	}
	return nil
}

// largeHeap is set once the heap is nearly all numbers. Those cost the collector nothing, so it need not double first.
var largeHeap atomic.Bool

// releaseLargeHeap hands the garbage of a large run back to the system. The search for
// margins needs one large block, which would not fit in the gaps that the stages before it leave.
func releaseLargeHeap() {
	if largeHeap.Load() {
		debug.FreeOSMemory()
	}
}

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
		debug.SetGCPercent(10)
	default:
		debug.SetGCPercent(100)
	}
}
