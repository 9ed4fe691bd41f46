package training_test

import (
	"context"
	"fmt"
	"log"

	"dslsim/channel"
	"dslsim/parametric/training"
)

// Two bits on a tone with a noise of 1 take a power of 3. With 10 dB to spare they take 30.
func ExampleTrain() {
	m, _ := channel.NewModel(1, 1)
	m.Budget[0], m.Noise[0] = 100, 1
	outcome, err := training.Train(context.Background(), m, []float64{10}, []float64{m.Mbps(2)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("settled: %v; budget %.4g\n", outcome.Settled, m.Budget[0])
	// Output: settled: true; budget 30
}
