package mem

import (
	"fmt"
	"os"
	"syscall"
)

// arena is the step in which the Go runtime reserves addresses for its heap. The last step must fit whole.
const arena = 64 << 20

// addressSpaceLeft returns the limit on virtual memory, less what is mapped
// already: the Go runtime reserves about a gigabyte before it allocates anything.
func addressSpaceLeft() (uint64, error) {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &limit); err != nil {
		return 0, err
	}
	var pages uint64
	if statm, err := os.ReadFile("/proc/self/statm"); err == nil {
		fmt.Sscan(string(statm), &pages) // without it, the whole limit counts as left
	}
	return limit.Cur - min(limit.Cur, pages*uint64(os.Getpagesize())+arena), nil
}
