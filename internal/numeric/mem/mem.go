// Package mem allocates large slices that are about to be filled, and finds how much memory the process may have.
package mem

import "unsafe"

// Make is make([]T, n), but asks the system to back a large slice with huge
// pages. On a virtual machine, first touching a model's memory page by page
// takes longer than computing its contents.
func Make[T any](n int) []T {
	s := make([]T, n)
	var item T
	if size := uintptr(n) * unsafe.Sizeof(item); size >= 256<<10 {
		adviseHuge(uintptr(unsafe.Pointer(unsafe.SliceData(s))), size)
	}
	return s
}
