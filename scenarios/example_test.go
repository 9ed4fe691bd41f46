package scenarios_test

import (
	"fmt"

	"dslsim/scenarios"
)

func ExampleParse() {
	_, err := scenarios.Parse("s.toml", "[system]\nprofile = \"VDSL2 17a\"\n[[line]]\nlength_m = -300\ntarget = 20\n")
	fmt.Println(err)
	// Output:
	// s.toml:4: line[1].length_m: is -300, but cannot be negative
	// s.toml:5: line[1].target: unknown key; did you mean "target_mbps"?
}
