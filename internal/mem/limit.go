package mem

import (
	"fmt"
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// A Limit is the most memory that this process may have, and what sets it.
type Limit struct {
	Bytes  int64
	Source string
}

// ProcessLimit returns the least of the physical memory, the cgroup's limit and
// what is left of the address space. It is math.MaxInt64 if none is known.
func ProcessLimit() Limit {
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
