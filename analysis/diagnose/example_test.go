package diagnose_test

import (
	"context"
	"fmt"
	"log"

	"dslsim/analysis/diagnose"
	"dslsim/channel"
)

func ExampleRun() {
	// A scenario read from a capture would serve as well as this made-up one.
	s := measured(1, channel.Measurement{Hlog: hlog(40), QLN: noise(30)})
	lines, err := diagnose.Run(context.Background(), s)
	if err != nil {
		log.Fatal(err)
	}
	for _, tap := range lines[0].Fit.Taps {
		fmt.Printf("a tap of %.0f m\n", tap.Length)
	}
	for _, peak := range lines[0].Peaks {
		fmt.Printf("%.0f dB at %.1f MHz: %s\n", peak.HeightDB, peak.Hz/1e6, peak.Radio)
	}
	// Output:
	// a tap of 40 m
	// 30 dB at 7.1 MHz: amateur radio
}
