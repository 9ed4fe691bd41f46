package matrix_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"dslsim/parametric/matrix"
	"dslsim/qp"
)

// Example 1 of Mehanfar and Ghaffari-Hadigheh.
func ExampleTrace() {
	p := qp.Standard([]float64{-1, -1, 0}, nil, [][]float64{{1, 1, 1}}, []float64{1})
	d := qp.Direction{A: qp.Entries([][]float64{{1, -1, 0}}), B: []float64{1}}
	path, err := matrix.Trace(context.Background(), p, d, math.Inf(-1), math.Inf(1))
	if err != nil {
		log.Fatal(err)
	}
	for _, piece := range path.Pieces {
		if piece.IsPoint() {
			fmt.Println(piece.From, piece.Kind)
		} else {
			fmt.Println(piece.From, "to", piece.To, piece.Z)
		}
	}
	// Output:
	// -1 to 0 -1
	// 0 both
	// 0 to 1 (1 + λ)/(-1 + λ)
}
