package table

import (
	"fmt"
	"testing"
)

func TestDecibelsHaveSixDecimals(t *testing.T) {
	for _, x := range []float64{0, 9.000001, -0.25, 10.5, -99.999999, 100.012345, -123456.654321} {
		if got, want := string(new(Rows).Decibels(x).Bytes()), fmt.Sprintf("%.6f,", x); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
