package capture_test

import (
	"fmt"
	"log"

	"dslsim/scenarios/capture"
)

func ExampleRead() {
	const text = `Mode: VDSL2 Annex B
VDSL2 Profile: Profile 17a
SNR (dB): 6.1 7.0
DS: (100,102)
Tone number      SNR
  100   41.5000
  101   0.0000
  102   40.0000
`
	c, err := capture.Read("modem.txt", text, capture.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(c.Format, c.Profile, c.MarginDB, c.SNR[100:])
	// Output: a Broadcom transcript vdsl2-17a 6.1 [41.5 NaN 40]
}
