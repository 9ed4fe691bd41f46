package compare_test

import (
	"context"
	"fmt"
	"log"

	"dslsim/analysis/compare"
	"dslsim/scenarios"
)

// Two lines that disturb each other strongly do better with a tone each.
func ExampleRun() {
	s, err := scenarios.Parse("pair.toml", `
[model]
budget = [30, 30]
noise = [2, 2]
crosstalk = [[1, 0.9], [0.9, 1]]`)
	if err != nil {
		log.Fatal(err)
	}
	c, err := compare.Run(context.Background(), s, compare.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, method := range c.Methods {
		fmt.Printf("%s: %.2f bits per symbol\n", method.Name, method.Point.Bits)
	}
	// Output:
	// flat: [1.95 1.95] bits per symbol
	// selfish: [1.95 1.95] bits per symbol
	// osb: [4.00 4.00] bits per symbol
}
