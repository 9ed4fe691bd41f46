package vec

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFiveThirds(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 3000 {
		n := 1 + trial%11
		a, x := make([]float64, 2*n), make([]float64, n)
		scales, want := [2]float64{r.Float64(), 1e-9}, [2]float64{}
		for j := range x {
			x[j] = math.Pow(10, -9*r.Float64())
			for i, scale := range scales {
				a[i*n+j] = float64(r.IntN(3) + 1/(j+1))
				term := scale * a[i*n+j] * x[j]
				want[i] += term * term / math.Cbrt(max(term, leastTerm))
			}
		}
		for _, kernel := range []func(y, a, x []float64){FiveThirds, plainFiveThirds} {
			got := scales
			if kernel(got[:], a, x); !(math.Abs(got[0]/want[0]-1)+math.Abs(got[1]/want[1]-1) < 1e-14) {
				t.Fatalf("trial %d: %v, want %v", trial, got, want)
			}
		}
	}
}

func TestWithinSeesEveryPlace(t *testing.T) {
	for at := range 11 {
		for value, want := range map[float64]bool{math.Copysign(0, -1): true, 2: true, 2.1: false, -1e-300: false, math.NaN(): false, math.Inf(1): false} {
			x := make([]float64, 11)
			if x[at] = value; Within(x, 2) != want {
				t.Errorf("%g at %d", value, at)
			}
		}
	}
}
