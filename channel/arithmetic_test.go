package channel

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestThreeFifths(t *testing.T) {
	for x := 1.0 / MaxUsers; x <= 2; x *= 1.001 {
		if miss := threeFifths(x)/math.Pow(x, 0.6) - 1; !(math.Abs(miss) < 2e-15) {
			t.Fatalf("at %g it is off by %g", x, miss)
		}
	}
}

func TestSummedBitsMatchTheBitsOfEachTone(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, bitCap := range []float64{0, 15, 2.5, 2000} {
		for _, tones := range []int{1, 2, 7, 5001} {
			// The users have tiny, usual and huge ratios, and ratios on the edge of a whole bit.
			ratios := []func() float64{
				func() float64 { return 1e-20 * r.Float64() },
				func() float64 { return FromDB(80*r.Float64()-20) * float64(r.IntN(3)) },
				func() float64 { return FromDB(990 * r.Float64()) },
				func() float64 {
					return (math.Exp2(float64(r.IntN(18))) - 1) * (1 - []float64{0, 1e-14, 1e-10}[r.IntN(3)])
				},
			}
			m, _ := NewModel(len(ratios), tones)
			m.BitCap = bitCap
			power, floor := make([]float64, len(m.Noise)), make([]float64, len(m.Noise))
			want, wantWhole := make([]float64, len(ratios)), make([]float64, len(ratios))
			for v := range power {
				i := v % len(ratios)
				power[v], floor[v] = 2*ratios[i](), 2
				want[i] += m.Bits(power[v], floor[v])
				wantWhole[i] += WholeBits(m.Bits(power[v], floor[v]))
			}
			bits, whole := m.BitsPerSymbol(power, floor)
			for i := range ratios {
				byRatios := m.RatioBits(m.Column(power, i), 0.5)
				if !(max(math.Abs(bits[i]-want[i]), math.Abs(byRatios-want[i])) <= 1e-12*want[i]) || whole[i] != wantWhole[i] {
					t.Errorf("cap %g, %d tones, user %d: %v and %v bits, %v whole; want %v, %v whole", bitCap, tones, i, bits[i], byRatios, whole[i], want[i], wantWhole[i])
				}
			}
		}
	}
}

func TestDefiniteMatchesTheEigenvalues(t *testing.T) {
	r, seen := rand.New(rand.NewPCG(3, 4)), map[bool]int{}
	for range 500 {
		n, strength := 1+r.IntN(14), 2*r.Float64()
		a, symmetric := make([]float64, n*n), mat.NewSymDense(n, nil)
		for i := range n {
			for j := range i {
				a[i*n+j], a[j*n+i] = strength*r.Float64(), strength*r.Float64()
				symmetric.SetSym(i, j, (a[i*n+j]+a[j*n+i])/2)
			}
			a[i*n+i] = 1
			symmetric.SetSym(i, i, 1)
		}
		var eigen mat.EigenSym
		eigen.Factorize(symmetric, false)
		want := eigen.Values(nil)[0] > 0
		seen[want]++
		if newDefiniteTest(n).definite(a, 0) != want {
			t.Fatalf("the least eigenvalue of %v is %g", a, eigen.Values(nil)[0])
		}
	}
	if min(seen[true], seen[false]) < 50 {
		t.Errorf("too few of one kind: %v", seen)
	}
}
