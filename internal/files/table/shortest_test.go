package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestShortestMatchesStrconv(t *testing.T) {
	var got, want []byte
	check := func(x float64) {
		for _, x := range []float64{x, -x, math.Nextafter(x, 0), math.Nextafter(x, math.Inf(1))} {
			got, want = appendShortest(got[:0], x), strconv.AppendFloat(want[:0], x, 'g', -1, 64)
			if string(got) != string(want) {
				t.Fatalf("got %s, want %s", got, want)
			}
		}
	}
	for e := -60; e < 60; e++ {
		check(math.Pow10(e))
		check(math.Ldexp(1, e))
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		x := math.Ldexp(1+r.Float64(), r.IntN(64)-41)
		check(x)
		short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', r.IntN(17), 64), 64)
		check(short)
		zeros := r.IntN(53) // few bits give ties in the last digit
		check(math.Float64frombits(math.Float64bits(x) >> zeros << zeros))
	}
}

func TestDecibelsHaveSixDecimals(t *testing.T) {
	for _, x := range []float64{0, 9.000001, -0.25, 10.5, -99.999999, 100.012345, -123456.654321} {
		if got, want := string(new(Rows).Decibels(x).Bytes()), fmt.Sprintf("%.6f,", x); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
