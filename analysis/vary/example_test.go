package vary_test

import (
	"context"
	"fmt"
	"log"

	"dslsim/analysis/vary"
	"dslsim/scenarios"
)

func ExampleRun() {
	source := vary.Source{Name: "farm", Load: func(settings []scenarios.Setting) (*scenarios.Scenario, error) {
		return scenarios.Options{Set: settings}.Parse("farm.toml", "[system]\nprofile = 'adsl2+'\n[[line]]\ntarget_mbps = 10")
	}}
	axis, err := scenarios.ParseAxis("line.*.length_m=1000:5000:1000")
	if err != nil {
		log.Fatal(err)
	}
	result, err := vary.Run(context.Background(), []vary.Source{source}, vary.Options{Axes: []scenarios.Axis{axis}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("reach at 10 Mbit/s: %.1f km\n", result.Series[0].Limits[0].Value/1000)
	// Output: reach at 10 Mbit/s: 3.5 km
}
