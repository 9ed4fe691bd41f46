package channel_test

import (
	"fmt"
	"log"

	"dslsim/channel"
)

func ExampleBinder() {
	profile, _ := channel.ProfileByName("vdsl2-17a", channel.Upstream)
	cable, _ := channel.CableByName("awg24")
	b := channel.Binder{Profile: profile, FEXT: channel.FEXTANSI, Lines: []channel.Line{
		{Name: "near", Loop: channel.Loop{{Cable: cable, Length: 300}}, PowerDBm: 14.5},
		{Name: "far", Loop: channel.Loop{{Cable: cable, Length: 900}}, PowerDBm: 14.5},
	}}
	m, err := b.Model()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d tones; A on the first is %.2g; a QP: %v\n", len(m.Tones), m.Matrix(0), m.Structure().QP)
	// Output: 1147 tones; A on the first is [1 7.3e-06 0.57 1]; a QP: false
}
