package study_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"dslsim/analysis/study"
	"dslsim/scenarios"
)

func ExampleRun() {
	s, err := scenarios.Parse("street.toml", `
[system]
profile = "adsl"
[[line]]
length_m = 3000
count = 3
[perturbation]
noise_db = 30`)
	if err != nil {
		log.Fatal(err)
	}
	summary, err := study.Run(context.Background(), s, study.Options{Draws: 20, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	median, rates := slices.Index(study.Percents[:], 50), summary.Lines[0].Mbps
	fmt.Printf("Over %d binders, the median rate falls from %.1f to %.1f Mbit/s.\n",
		summary.Traced, rates[0][median].Value, rates[len(rates)-1][median].Value)
	// Output: Over 20 binders, the median rate falls from 11.1 to 3.7 Mbit/s.
}
