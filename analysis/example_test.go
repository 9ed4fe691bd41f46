package analysis_test

import (
	"context"
	"fmt"
	"log"

	"dslsim/analysis"
	"dslsim/scenarios"
)

func ExampleRun() {
	s, err := scenarios.Parse("one-line.toml", `
		[system]
		profile = "adsl2+"
		[[line]]
		length_m = 3000
		target_mbps = 10
		[perturbation]
		noise_db = 30`)
	if err != nil {
		log.Fatal(err)
	}
	result, err := analysis.Run(context.Background(), s, analysis.Options{DataOnly: true})
	if err != nil {
		log.Fatal(err)
	}
	margin := result.Margins[0]
	fmt.Printf("%.1f Mbit/s; below target at %+.1f dB of noise\n", margin.NominalMbps, s.Model.NoiseDB(0, margin.Adaptive))
	// Output:
	// 13.0 Mbit/s; below target at +8.8 dB of noise
}
