package ranging_test

import (
	"context"
	"fmt"
	"log"

	"dslsim/parametric/ranging"
	"dslsim/qp"
)

// A demand of 2 exactly uses up the cheap source, so it has two shadow prices.
func ExampleRanges() {
	p := qp.Standard([]float64{1, 3}, nil, [][]float64{{1, 1}}, []float64{2})
	p.Upper[0] = 2
	result, err := ranging.Ranges(context.Background(), p, ranging.Exact)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", result.Rows[0])
	// Output: {From:-2 To:+Inf Left:1 Right:3}
}
