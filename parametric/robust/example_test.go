package robust_test

import (
	"context"
	"fmt"
	"log"

	"dslsim/channel"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
)

// A line of 4 bits per symbol must hold 3, while the noise on one of its two tones rises.
func ExampleMargins() {
	m, _ := channel.NewModel(1, 2)
	m.Budget[0], m.Noise, m.DeltaNoise = 6, []float64{1, 1}, []float64{10, 0}
	path, err := dsl.Trace(context.Background(), m, 0, 1, nil)
	if err != nil {
		log.Fatal(err)
	}
	nominal, _ := path.At(0)
	margins, _ := robust.Margins(context.Background(), path, nominal, []float64{m.Mbps(3)}, 0)
	fmt.Printf("fails at λ = %.4f if it adapts, and at %.4f if not\n", margins[0].Adaptive, margins[0].Frozen)
	// Output: fails at λ = 0.2343 if it adapts, and at 0.2000 if not
}
