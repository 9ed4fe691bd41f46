package parametric_test

import (
	"context"
	"fmt"
	"log"

	"dslsim/parametric"
	"dslsim/qp"
)

// The Pareto front of two objectives, x₁ and x₂, after Holder (2010). Each interval of c + λ(d − c) is one of its vertices.
func ExampleTrace() {
	p := qp.Standard([]float64{1, 0, 0, 0, 0}, nil, [][]float64{{3, 1, -1, 0, 0}, {1, 1, 0, -1, 0}, {1, 3, 0, 0, -1}}, []float64{6, 4, 6})
	path, err := parametric.Trace(context.Background(), p, qp.Direction{C: []float64{-1, 1, 0, 0, 0}}, 0, 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, piece := range path.Pieces {
		if !piece.IsPoint() {
			fmt.Printf("weights %.2f to %.2f: (%.4g, %.4g)\n", piece.From, piece.To, piece.C0, piece.C0+piece.C1)
		}
	}
	// Output:
	// weights 0.00 to 0.25: (0, 6)
	// weights 0.25 to 0.50: (1, 3)
	// weights 0.50 to 0.75: (3, 1)
	// weights 0.75 to 1.00: (6, 0)
}
