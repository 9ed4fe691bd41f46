package dsl

// The rows of a tableau are too short for a call per row into gonum's kernels
// to pay, so these loops take four rows at a time.

// subtractProducts subtracts from each y[i] the product of row i of a with x.
func subtractProducts(y, a []float64, stride int, x []float64) {
	i, n := 0, len(x)
	for ; i+4 <= len(y); i += 4 {
		a0, a1, a2, a3 := a[i*stride:][:n], a[(i+1)*stride:][:n], a[(i+2)*stride:][:n], a[(i+3)*stride:][:n]
		var s0, s1, s2, s3 float64
		for c, v := range x {
			s0 += a0[c] * v
			s1 += a1[c] * v
			s2 += a2[c] * v
			s3 += a3[c] * v
		}
		y[i] -= s0
		y[i+1] -= s1
		y[i+2] -= s2
		y[i+3] -= s3
	}
	for ; i < len(y); i++ {
		row, sum := a[i*stride:][:n], 0.0
		for c, v := range x {
			sum += row[c] * v
		}
		y[i] -= sum
	}
}

// addOuter adds u[i]·x to each row i of a.
func addOuter(a []float64, stride int, u, x []float64) {
	i, n := 0, len(x)
	for ; i+4 <= len(u); i += 4 {
		a0, a1, a2, a3 := a[i*stride:][:n], a[(i+1)*stride:][:n], a[(i+2)*stride:][:n], a[(i+3)*stride:][:n]
		u0, u1, u2, u3 := u[i], u[i+1], u[i+2], u[i+3]
		for c, v := range x {
			a0[c] += u0 * v
			a1[c] += u1 * v
			a2[c] += u2 * v
			a3[c] += u3 * v
		}
	}
	for ; i < len(u); i++ {
		row, scale := a[i*stride:][:n], u[i]
		for c, v := range x {
			row[c] += scale * v
		}
	}
}

// dotPairs returns the products of a row with the values and with the slopes.
func dotPairs(row []float64, x []affine) (value, slope float64) {
	x = x[:len(row)]
	for c, t := range row {
		value += t * x[c].value
		slope += t * x[c].slope
	}
	return value, slope
}

// subtractPairs subtracts from each y[i] the products of row i of a with the values and with the slopes.
func subtractPairs(y []affine, a []float64, stride int, x []affine) {
	i, n := 0, len(x)
	for ; i+4 <= len(y); i += 4 {
		a0, a1, a2, a3 := a[i*stride:][:n], a[(i+1)*stride:][:n], a[(i+2)*stride:][:n], a[(i+3)*stride:][:n]
		y0, y1, y2, y3 := y[i], y[i+1], y[i+2], y[i+3]
		for c, v := range x {
			y0 = affine{y0.value - a0[c]*v.value, y0.slope - a0[c]*v.slope}
			y1 = affine{y1.value - a1[c]*v.value, y1.slope - a1[c]*v.slope}
			y2 = affine{y2.value - a2[c]*v.value, y2.slope - a2[c]*v.slope}
			y3 = affine{y3.value - a3[c]*v.value, y3.slope - a3[c]*v.slope}
		}
		y[i], y[i+1], y[i+2], y[i+3] = y0, y1, y2, y3
	}
	for ; i < len(y); i++ {
		value, slope := dotPairs(a[i*stride:][:n], x)
		y[i] = affine{y[i].value - value, y[i].slope - slope}
	}
}
