package vec

import "math"

// These are the kernels in plain Go. Their callers have checked the lengths.

func plainDot(x, y []float64) float64 {
	var even, odd float64
	y = y[:len(x)]
	for i := 1; i < len(x); i += 2 {
		even += x[i-1] * y[i-1]
		odd += x[i] * y[i]
	}
	if last := len(x) - 1; last%2 == 0 {
		even += x[last] * y[last]
	}
	return even + odd
}

func plainAddOuter(a []float64, stride int, u, x []float64) {
	for i, scale := range u {
		row := a[i*stride:][:len(x)]
		for c, value := range x {
			row[c] += scale * value
		}
	}
}

func plainAddProducts(y, a []float64, stride int, scale float64, x []float64) {
	for i := range y {
		y[i] += scale * plainDot(x, a[i*stride:])
	}
}

func plainAddProductPairs(y1, y2, a []float64, stride int, scale float64, x1, x2 []float64) {
	plainAddProducts(y1, a, stride, scale, x1)
	plainAddProducts(y2, a, stride, scale, x2)
}

func plainAddOffDiagonal(y, a, x []float64) {
	for i := range y {
		row := a[i*len(y):]
		y[i] += plainDot(x[:i], row) + plainDot(x[i+1:], row[i+1:])
	}
}

func plainCombineRows(y, a []float64, scale float64, x []float64) {
	clear(y)
	for i, weight := range x {
		for c, value := range a[i*len(y):][:len(y)] {
			y[c] += weight * value
		}
	}
	for c := range y {
		y[c] *= scale
	}
}

func plainWeigh(w []float64, x []Quad) (first, second, firstSize, secondSize float64) {
	for c, weight := range w {
		q, size := &x[c], math.Abs(weight)
		first, second = first+weight*q[0], second+weight*q[1]
		firstSize, secondSize = firstSize+size*q[2], secondSize+size*q[3]
	}
	return first, second, firstSize, secondSize
}

func plainAddRowDots(y, a []float64, stride int, b []float64, length int) {
	for i := range y {
		y[i] += plainDot(b[i*length:][:length], a[i*stride:])
	}
}

func plainFill(floor, most []float64, reference, depth float64) (sum float64, open int) {
	for i, x := range floor {
		switch p := (reference - x) + depth; {
		case p >= most[i]:
			sum += most[i]
		case p >= 0:
			sum += p
			open++
		}
	}
	return sum, open
}

func plainWithin(x []float64, most float64) bool {
	for _, x := range x {
		if !(0 <= x && x <= most) {
			return false
		}
	}
	return true
}

func plainFiveThirds(y, a, x []float64) {
	for i, scale := range y {
		y[i] = 0
		for j, weight := range a[i*len(x):][:len(x)] {
			term := max(leastTerm, weight*x[j]*scale)
			y[i] += term * term * inverseCbrt(term)
		}
	}
}

// cbrtBias is a little under 4/3 of the bits of 1.
const cbrtBias = 0x553ef0ff289dd796

// inverseCbrt returns x^(-1/3) for a positive normal x. It needs no division, so it is several times faster than [math.Cbrt].
func inverseCbrt(x float64) float64 {
	// Dividing the bits by -3 does that to the exponent, and gives a guess within 4%.
	r := math.Float64frombits(cbrtBias - math.Float64bits(x)/3)
	for range 2 {
		miss := 1 - x*r*r*r // the root is r·(1 − miss)^(-1/3), which is taken to the third order
		r += r * miss * (1.0/3 + miss*(2.0/9+miss*(14.0/81)))
	}
	return r
}
