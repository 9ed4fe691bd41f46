package written

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestNumbersMeanWhatTheySay(t *testing.T) {
	for _, c := range []struct {
		x     float64
		want  string
		short bool
	}{
		{0.1, "1/10", true}, {0.30000000000000004, "3/10", true}, {0.33333333, "0.33333333", true},
		{-1.0 / 3, "-1/3", true}, {1 + 0x1p-30, "1073741825/1073741824", true}, {1e23, "1e23", true},
		{1<<53 - 1, "9007199254740991", true}, {0.12345678901234, "0.12345678901234", true},
		{0.333333333333333, "0.333333333333333", false}, {math.Pi, "884279719003555/281474976710656", false},
	} {
		want, _ := new(big.Rat).SetString(c.want)
		if got := Number(c.x); got.Cmp(want) != 0 || IsShort(c.x) != c.short {
			t.Errorf("%v is %v, short %v", c.x, got, IsShort(c.x))
		}
	}
	if Number(math.Inf(-1)) != nil {
		t.Error("infinity is a number")
	}
}

func TestSimpleFractionsAreFound(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		want := big.NewRat(r.Int64N(1e6)>>r.IntN(20), 1+r.Int64N(simpleDenominator))
		x, _ := want.Float64()
		// A few are as close to a short decimal or binary fraction, which comes first.
		if got := read(x); !got.short || got.bottom > 1 && Number(x).Cmp(want) != 0 {
			t.Fatalf("%v is read as %+v", want, got)
		}
	}
}

func TestLacksAgreesWithNumber(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		decimal, _ := new(big.Rat).Mul(big.NewRat(r.Int64N(1e15)/int64(math.Pow10(r.IntN(15))), 1), Decimal(math.Pow10(r.IntN(60)-40))).Float64()
		for _, x := range []float64{decimal, -decimal, math.Nextafter(decimal, 1), float64(r.IntN(99)) / 7, r.NormFloat64()} {
			want, _ := new(big.Rat).Sub(Number(x), new(big.Rat).SetFloat64(x)).Float64()
			if got := Lacks(x); math.Abs(got-want) > 1e-31*math.Abs(x) {
				t.Fatalf("%v lacks %g, want %g", x, got, want)
			}
		}
	}
}
