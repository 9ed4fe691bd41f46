package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// whole returns small whole numbers, whose sums are exact in any order. NaN follows
// them in memory, so that a kernel which reads too far gives itself away.
func whole(r *rand.Rand, n int) []float64 {
	x := slices.Repeat([]float64{math.NaN()}, n+4)[:n]
	for i := range x {
		x[i] = float64(r.IntN(201) - 100)
	}
	return x
}

// eachShape calls check on all small shapes. Check must draw the same data from the same seed.
func eachShape(check func(seed func() *rand.Rand, rows, columns, stride int)) {
	for rows := 1; rows <= 13; rows++ {
		for columns := range 38 {
			for _, gap := range []int{0, 1, 5} {
				seed := func() *rand.Rand { return rand.New(rand.NewPCG(uint64(rows), uint64(columns))) }
				check(seed, rows, columns, columns+gap)
			}
		}
	}
}

// kernels is one implementation.
type kernels struct {
	dot             func(x, y []float64) float64
	addOuter        func(a []float64, stride int, u, x []float64)
	addProducts     func(y, a []float64, stride int, scale float64, x []float64)
	addProductPairs func(y1, y2, a []float64, stride int, scale float64, x1, x2 []float64)
	addOffDiagonal  func(y, a, x []float64)
	combineRows     func(y, a []float64, scale float64, x []float64)
	weigh           func(w []float64, x []Quad) (a, b, c, d float64)
	addRowDots      func(y, a []float64, stride int, b []float64, length int)
	fill            func(floor, most []float64, reference, depth float64) (float64, int)
}

var exported = kernels{Dot, AddOuter, AddProducts, AddProductPairs, AddOffDiagonal, CombineRows, Weigh, AddRowDots, Fill}

func TestKernelsMatchTheirDefinitions(t *testing.T) {
	t.Run("exported", func(t *testing.T) {
		checkKernels(t, exported)
	})
	t.Run("plain", func(t *testing.T) {
		checkKernels(t, kernels{plainDot, plainAddOuter, plainAddProducts, plainAddProductPairs, plainAddOffDiagonal, plainCombineRows,
			plainWeigh, plainAddRowDots, plainFill})
	})
}

func checkKernels(t *testing.T, k kernels) {
	eachShape(func(seed func() *rand.Rand, rows, columns, stride int) {
		same := func(name string, got, want []float64) {
			if !slices.Equal(got, want) || cap(got) > len(got) && !math.IsNaN(got[:len(got)+1][len(got)]) {
				t.Fatalf("%s on %d × %d, stride %d:\n got %v\nwant %v", name, rows, columns, stride, got, want)
			}
		}
		r := seed()
		a, u, x, x2 := whole(r, rows*stride), whole(r, rows), whole(r, columns), whole(r, columns)
		y, y1, y2 := whole(seed(), rows), whole(seed(), rows), whole(r, rows)
		want1, want2, outer, combined := slices.Clone(y1), slices.Clone(y2), slices.Clone(a), make([]float64, columns)
		for i := range rows {
			for c := range columns {
				want1[i] -= 2 * a[i*stride+c] * x[c]
				want2[i] -= 2 * a[i*stride+c] * x2[c]
				outer[i*stride+c] += u[i] * x[c]
				combined[c] += 3 * u[i] * a[i*columns+c]
			}
		}
		k.addProducts(y, a, stride, -2, x)
		same("AddProducts", y, want1)
		k.addProductPairs(y1, y2, a, stride, -2, x, x2)
		same("AddProductPairs", y1, want1)
		same("AddProductPairs", y2, want2)
		y = whole(r, columns)
		k.combineRows(y, a, 3, u)
		same("CombineRows", y, combined)
		k.addOuter(a, stride, u, x)
		same("AddOuter", a, outer)

		square, offDiagonal, scaled, dot := whole(r, columns*columns), slices.Clone(y), slices.Clone(x2), 0.0
		quads := make([]Quad, columns)
		for i := range columns {
			square[i*columns+i] = 1e100
			for j := range columns {
				if j != i {
					offDiagonal[i] += square[i*columns+j] * x[j]
				}
			}
			scaled[i] += 7 * x[i]
			dot += x[i] * x2[i]
			quads[i] = Quad(whole(r, 4))
		}
		k.addOffDiagonal(y, square, x)
		same("AddOffDiagonal", y, offDiagonal)
		same("Dot", []float64{k.dot(x, x2)}, []float64{dot})
		AddScaled(x2, 7, x)
		same("AddScaled", x2, scaled)

		var got, weighed Quad
		for c, w := range x {
			for lane, weight := range []float64{w, w, math.Abs(w), math.Abs(w)} {
				weighed[lane] += weight * quads[c][lane]
			}
		}
		got[0], got[1], got[2], got[3] = k.weigh(x, quads)
		same("Weigh", got[:], weighed[:])

		b, dots := whole(r, rows*columns), whole(r, rows)
		wantDots := slices.Clone(dots)
		for i := range rows {
			wantDots[i] += k.dot(b[i*columns:][:columns], a[i*stride:])
		}
		k.addRowDots(dots, a, stride, b, columns)
		same("AddRowDots", dots, wantDots)

		floor, most, wantSum, wantOpen := whole(r, columns), whole(r, columns), 0.0, 0
		for c := range x {
			x[c] = math.Abs(x[c])
			floor[c], most[c] = math.Mod(floor[c], 6), []float64{0, 2, 4, math.Inf(1)}[r.IntN(4)]
			wantSum += max(0, min(most[c], 3-floor[c]))
			if 0 <= 3-floor[c] && 3-floor[c] < most[c] {
				wantOpen++
			}
		}
		sum, open := k.fill(floor, most, 1, 2)
		same("Fill", []float64{sum, float64(open)}, []float64{wantSum, float64(wantOpen)})
		for c := range x {
			for _, value := range []float64{-1e-300, 101, math.NaN(), math.Inf(1), 100, math.Copysign(0, -1)} {
				x[c] = value
				if Within(x, 100) != (value == 0 || value == 100) {
					t.Fatalf("Within is wrong on %v", x)
				}
			}
		}
	})
}

func TestAShortMatrixPanics(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a matrix one number short was accepted")
		}
	}()
	AddProducts(make([]float64, 3), make([]float64, 13), 5, 1, make([]float64, 4))
}
