package mem

import "syscall"

// adviseHuge covers whole huge pages, so it may include the slice's neighbours
// on the heap. It is only advice, and a refusal changes nothing.
func adviseHuge(start, size uintptr) {
	const hugePage = 2 << 20
	from, to := start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1)
	syscall.Syscall(syscall.SYS_MADVISE, from, to-from, syscall.MADV_HUGEPAGE)
}
