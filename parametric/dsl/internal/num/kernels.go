package num

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

// The rows of a tableau are too short for a call per row to pay, so these take a matrix at a time.
var kernels gonum.Implementation

// SubtractProducts subtracts from each y[i] the product of row i of a with x.
func SubtractProducts(y, a []float64, stride int, x []float64) {
	kernels.Dgemv(blas.NoTrans, len(y), len(x), -1, a, stride, x, 1, 1, y, 1)
}

// CombineRows sets y to the sum of scale·x[i] times row i of a.
func CombineRows(y, a []float64, scale float64, x []float64) {
	kernels.Dgemv(blas.Trans, len(x), len(y), scale, a, len(y), x, 1, 0, y, 1)
}

// AddOuter adds u[i]·x to each row i of a.
func AddOuter(a []float64, stride int, u, x []float64) {
	kernels.Dger(len(u), len(x), 1, u, 1, x, 1, a, stride)
}
