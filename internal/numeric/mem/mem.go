// Package mem allocates large slices that are about to be filled, and finds how much memory the process may have.
package mem

import (
	"strings"
	"unsafe"
)

// large is the size in bytes from which a slice is worth special care.
const large = 256 << 10

// Make is make([]T, n), but asks the system to back a large slice with huge
// pages. On a virtual machine, first touching a model's memory page by page
// takes longer than computing its contents.
func Make[T any](n int) []T {
	s := make([]T, n)
	var item T
	if size := uintptr(n) * unsafe.Sizeof(item); size >= large {
		adviseHuge(uintptr(unsafe.Pointer(unsafe.SliceData(s))), size)
	}
	return s
}

// Uncleared is Make for numbers that are written before they are read: they may be anything.
// That spares a pass over the memory whenever the heap uses it again.
func Uncleared(n int) []float64 {
	size := n * int(unsafe.Sizeof(0.0))
	if size < large {
		return make([]float64, n)
	}
	var room strings.Builder // the only way that Go offers to memory that it has not cleared
	room.Grow(size)
	room.WriteByte(0)
	start := unsafe.Pointer(unsafe.StringData(room.String()))
	adviseHuge(uintptr(start), uintptr(size))
	return unsafe.Slice((*float64)(start), n)
}
