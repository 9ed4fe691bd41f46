package qp_test

import (
	"context"
	"fmt"
	"log"

	"dslsim/qp"
)

// Minimise ½(x₁² + x₂²) + x₂ + 2x₃ with x₁ + x₂ + x₃ = 1. The second column is in T: it and its reduced cost are both zero.
func ExampleSolve() {
	p := qp.Standard([]float64{0, 1, 2}, [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 0}}, [][]float64{{1, 1, 1}}, []float64{1})
	s, err := qp.Solve(context.Background(), p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4g at %.4g, T = %v\n", s.Status, s.Objective, s.X, qp.Members(s.Partition.Columns, 'T'))
	// Output: optimal 0.5 at [1 0 0], T = [1]
}
