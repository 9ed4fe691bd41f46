package mem

import (
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// A Limit is the most memory that this process may have, and what sets it.
type Limit struct {
	Bytes  int64
	Source string
}

// ProcessLimit returns the least of the physical memory, the cgroup's limit and what was
// left of the address space when it was first called. It is math.MaxInt64 if none is known.
var ProcessLimit = sync.OnceValue(readLimit)

// Room returns the process's limit less what its heap holds. If that is less than the need, it first collects the garbage.
func Room(need int64) Limit {
	left := func() int64 {
		held := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
		metrics.Read(held)
		return max(0, ProcessLimit().Bytes-int64(held[0].Value.Uint64()))
	}
	if left() < need {
		runtime.GC()
	}
	return Limit{left(), ProcessLimit().Source}
}

func readLimit() Limit {
	least := Limit{math.MaxInt64, "no known limit"}
	for _, limit := range []struct {
		source string
		read   func() (uint64, error)
	}{
		{"the machine's physical memory", memlimit.FromSystem},
		{"the limit of its cgroup", memlimit.FromCgroup},
		{"what is left under ulimit -v", addressSpaceLeft},
	} {
		bytes, err := limit.read()
		if err == nil && bytes < uint64(least.Bytes) {
			least = Limit{int64(bytes), limit.source}
		}
	}
	return least
}

// Format writes a number of bytes as MB or GB.
func Format(bytes int64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", float64(bytes)/1e6)
	}
	return fmt.Sprintf("%.1f GB", float64(bytes)/1e9)
}
