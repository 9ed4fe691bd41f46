//go:build !purego

package vec

import "golang.org/x/sys/cpu"

// hasAVX2 is read by each kernel in kernels_amd64.s, which jumps to its plain twin if it is false.
var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasPOPCNT

//go:noescape
func dot(x, y []float64) float64

//go:noescape
func addOuter(a []float64, stride int, u, x []float64)

//go:noescape
func addProducts(y, a []float64, stride int, scale float64, x []float64)

//go:noescape
func addProductPairs(y1, y2, a []float64, stride int, scale float64, x1, x2 []float64)

//go:noescape
func addOffDiagonal(y, a, x []float64)

//go:noescape
func combineRows(y, a []float64, scale float64, x []float64)

//go:noescape
func weigh(w []float64, x []Quad) (first, second, firstSize, secondSize float64)

//go:noescape
func evaluate(a *Tableaux, values []Quad, rows []int32, x []Quad, t, direct float64)

//go:noescape
func addRowDots(y, a []float64, stride int, b []float64, length int)

// fill takes a multiple of four numbers.
//
//go:noescape
func fill(floor, most []float64, reference, depth float64) (sum float64, open int)

//go:noescape
func tile(c []float64, rows int, a []float64, stride int, b []float64)

// within takes a multiple of four numbers.
//
//go:noescape
func within(x []float64, most float64) bool

//go:noescape
func fiveThirds(y, a, x []float64)

//go:noescape
func prefetch(x []float64)
