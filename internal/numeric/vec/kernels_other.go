//go:build !amd64 || purego

package vec

func dot(x, y []float64) float64 {
	return plainDot(x, y)
}

func addOuter(a []float64, stride int, u, x []float64) {
	plainAddOuter(a, stride, u, x)
}

func addProducts(y, a []float64, stride int, scale float64, x []float64) {
	plainAddProducts(y, a, stride, scale, x)
}

func addProductPairs(y1, y2, a []float64, stride int, scale float64, x1, x2 []float64) {
	plainAddProductPairs(y1, y2, a, stride, scale, x1, x2)
}

func addOffDiagonal(y, a, x []float64) {
	plainAddOffDiagonal(y, a, x)
}

func combineRows(y, a []float64, scale float64, x []float64) {
	plainCombineRows(y, a, scale, x)
}

func weigh(w []float64, x []Quad) (first, second, firstSize, secondSize float64) {
	return plainWeigh(w, x)
}

func evaluate(a *Tableaux, values []Quad, rows []int32, x []Quad, t, direct float64) {
	plainEvaluate(a, values, rows, x, t, direct)
}

func addRowDots(y, a []float64, stride int, b []float64, length int) {
	plainAddRowDots(y, a, stride, b, length)
}

func fill(floor, most []float64, reference, depth float64) (sum float64, open int) {
	return plainFill(floor, most, reference, depth)
}

func tile(c []float64, rows int, a []float64, stride int, b []float64) {
	plainTile(c, rows, a, stride, b)
}

func within(x []float64, most float64) bool {
	return plainWithin(x, most)
}

func fiveThirds(y, a, x []float64) {
	plainFiveThirds(y, a, x)
}

func prefetch([]float64) {}
