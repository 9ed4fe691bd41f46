package symbolic

import (
	"math"
	"testing"
)

func TestNumbersMeanWhatTheySay(t *testing.T) {
	for x, want := range map[float64]string{
		0.1: "1/10", 0.30000000000000004: "3/10", -1.0 / 3: "-1/3", 0.33333333: "33333333/100000000",
		1 + 0x1p-30: "1073741825/1073741824", 1e19: "10000000000000000000/1",
	} {
		if got, short := Number(x); got.String() != want || !short {
			t.Errorf("%v is %v, short %v", x, got, short)
		}
	}
	if _, short := Number(math.Pi); short {
		t.Error("π is short")
	}
}
