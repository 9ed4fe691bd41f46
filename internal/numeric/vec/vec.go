// Package vec holds the loops over short rows in which the tracer spends its time, and the matrix product of the LDLᵀ.
//
// They use AVX2 and FMA where the processor has them, and plain Go elsewhere or under the
// build tag purego. The two agree to rounding, and neither depends on where its data lies in memory.
//
// A matrix is stored by rows, each a stride after the last. Rows are too short
// for a call per row to pay, so most kernels take a matrix at a time.
// What a kernel writes must not overlap what it reads through another argument.
package vec

// A Quad is two numbers and two sizes. A weighted sum of Quads weights
// the numbers by w and the sizes by |w|, so that sizes bound errors.
type Quad [4]float64

// Dot returns the sum of x[i]·y[i] over x.
func Dot(x, y []float64) float64 { return dot(x, y[:len(x)]) }

// AddScaled adds scale·x[i] to each y[i].
func AddScaled(y []float64, scale float64, x []float64) {
	u := [1]float64{scale}
	addOuter(y, 0, u[:], x[:len(y)])
}

// AddOuter adds u[i]·x to each row i of a.
func AddOuter(a []float64, stride int, u, x []float64) {
	if len(u) > 0 && len(x) > 0 {
		addOuter(rows(a, len(u), len(x), stride), stride, u, x)
	}
}

// AddProducts adds to each y[i] scale times the product of row i of a with x.
func AddProducts(y, a []float64, stride int, scale float64, x []float64) {
	if len(y) > 0 && len(x) > 0 {
		addProducts(y, rows(a, len(y), len(x), stride), stride, scale, x)
	}
}

// AddProductPairs is AddProducts from x1 to y1 and from x2 to y2, in one pass over a.
func AddProductPairs(y1, y2, a []float64, stride int, scale float64, x1, x2 []float64) {
	if len(y1) > 0 && len(x1) > 0 {
		addProductPairs(y1, y2[:len(y1)], rows(a, len(y1), len(x1), stride), stride, scale, x1, x2[:len(x1)])
	}
}

// AddOffDiagonal adds to each y[i] the sum of a[i][j]·x[j] over j ≠ i, for a square a. The diagonal
// term is never formed, so it cannot cancel the digits of the others.
func AddOffDiagonal(y, a, x []float64) { addOffDiagonal(y, a[:len(y)*len(y)], x[:len(y)]) }

// CombineRows sets y to the sum of scale·x[i] times row i of a, whose stride is len(y).
func CombineRows(y, a []float64, scale float64, x []float64) {
	combineRows(y, a[:len(x)*len(y)], scale, x)
}

// Weigh returns the sum of x[c] weighted by w[c], over w.
func Weigh(w []float64, x []Quad) (first, second, firstSize, secondSize float64) {
	return weigh(w, x[:len(w)])
}

// AddRowDots adds to each y[i] the product of row i of a with row i of b, whose stride is their length.
func AddRowDots(y, a []float64, stride int, b []float64, length int) {
	if len(y) > 0 {
		addRowDots(y, rows(a, len(y), length, stride), stride, b[:len(y)*length], length)
	}
}

// Fill returns the sum over floor of p = (reference − floor[i]) + depth, each cut to lie
// from 0 to most[i], and how many have 0 ≤ p < most[i]. No most[i] may be negative.
func Fill(floor, most []float64, reference, depth float64) (sum float64, open int) {
	whole := len(floor) &^ 3
	sum, open = fill(floor[:whole], most[:whole], reference, depth)
	lastSum, lastOpen := plainFill(floor[whole:], most[whole:], reference, depth)
	return sum + lastSum, open + lastOpen
}

// Within reports whether every x[i] is a number from 0 to most.
func Within(x []float64, most float64) bool {
	whole := len(x) &^ 3
	return within(x[:whole], most) && plainWithin(x[whole:], most)
}

// leastTerm is what a smaller term of [FiveThirds] counts as. It is lost in the rounding of a sum near 1.
const leastTerm = 1e-30

// FiveThirds replaces each y[i] by the sum over j of (y[i]·a[i][j]·x[j])^(5/3), to a few rounding steps.
// The stride of a is len(x). Each y[i] should scale its row's terms to about 1.
func FiveThirds(y, a, x []float64) {
	if len(y) > 0 && len(x) > 0 {
		fiveThirds(y, a[:len(y)*len(x)], x)
	}
}

// Prefetch asks for x to be brought into the cache, and does not wait for it.
func Prefetch(x []float64) { prefetch(x) }

// Line is how many numbers the processor fetches from memory at a time.
const Line = 8

// rows returns the part of a that n rows cover, and so panics if a is too short.
func rows(a []float64, n, length, stride int) []float64 { return a[: (n-1)*stride+length : len(a)] }
