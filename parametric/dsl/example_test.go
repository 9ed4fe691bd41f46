package dsl_test

import (
	"context"
	"fmt"
	"log"

	"dslsim/channel"
	"dslsim/parametric/dsl"
)

// One user has two equal tones, and noise rises on the first until it is not worth using.
func ExampleTrace() {
	m, _ := channel.NewModel(1, 2)
	m.Budget[0], m.Noise, m.DeltaNoise = 2, []float64{1, 1}, []float64{4, 0}
	path, err := dsl.Trace(context.Background(), m, 0, 1, nil)
	if err != nil {
		log.Fatal(err)
	}
	sol, err := path.At(0.25)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\npowers %v, slopes %v\n", path.Transitions, sol.Power, sol.Slope)
	// Output:
	// [{Lambda:0.5 User:0 Tone:0 From:on To:off}]
	// powers [0.5 1.5], slopes [-2 2]
}
