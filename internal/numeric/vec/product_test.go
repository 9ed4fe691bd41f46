package vec

import (
	"math/rand/v2"
	"testing"
)

// checkProduct uses small whole numbers, whose products are exact in any order.
func checkProduct(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = float64(r.IntN(19) - 9)
		}
		return x
	}
	for range 100 {
		rows, cols, depth := TileRows*(1+r.IntN(3)), TileCols*(1+r.IntN(3)), 1+r.IntN(9)
		stride := 1 + r.IntN(50)
		c, a, b := draw(rows*cols), draw((depth-1)*stride+rows), draw(depth*cols)
		Product(c, a, stride, b, rows, cols, depth)
		for n, got := range c {
			i, j, want := n%rows, n/rows, 0.0
			for k := range depth {
				want += a[k*stride+i] * b[(j/TileCols*depth+k)*TileCols+j%TileCols]
			}
			if got != want {
				t.Fatalf("%d × %d × %d: entry (%d, %d) is %v, want %v", rows, depth, cols, i, j, got, want)
			}
		}
	}
}

func TestProduct(t *testing.T) { checkProduct(t) }

func TestTheTileAgreesWithItsPlainTwin(t *testing.T) {
	const depth = 3
	a, b := make([]float64, depth*TileRows), make([]float64, depth*TileCols)
	for i := range a {
		a[i], b[i%len(b)] = float64(i%7-3), float64(i%5-2)
	}
	var got, want [TileRows * TileCols]float64
	tile(got[:], TileRows, a, TileRows, b)
	plainTile(want[:], TileRows, a, TileRows, b)
	if got != want {
		t.Errorf("%v, want %v", got, want)
	}
}
