package store_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"dslsim/analysis/study"
	"dslsim/analysis/study/store"
	"dslsim/scenarios"
)

// The second run finds the first one's draws in the folder.
func ExampleRun() {
	s, err := scenarios.Parse("street.toml", "[system]\nprofile = 'adsl'\n[[line]]\nlength_m = 3000\ncount = 3\n[perturbation]\nnoise_db = 30")
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "study")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	ctx := context.Background()
	opt := store.Options{Options: study.Options{Draws: 5, Seed: 1}, Note: func(message string) { fmt.Println(message) }}
	for range 2 {
		source, err := store.Run(ctx, folder, s, opt)
		if err != nil {
			log.Fatal(err)
		}
		summary, err := study.Summarise(ctx, source.Plan, source.Draws)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(summary.Traced, "traced")
	}
	// Output:
	// 5 traced
	// resuming after 5 draws
	// 5 traced
}
