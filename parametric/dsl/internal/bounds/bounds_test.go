package bounds

import (
	"math"
	"math/rand/v2"
	"testing"

	"dslsim/channel"
)

func TestEnclosureHoldsThroughout(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for n := range 2000 {
		side := float64(1 - n%2*2)
		a, b := load{9 * r.Float64(), 1 + r.Float64()}, load{9 * r.Float64(), 1 + r.Float64()}
		sum := newEnclosureSum(&channel.Model{}, side)
		sum.line(a, b, load{})
		e := sum.enclosure()
		for x := 0.0; x <= 1; x += 0.0625 {
			bits := math.Log2(1 + (a.power+x*(b.power-a.power))/(a.floor+x*(b.floor-a.floor)))
			if side*(bits-e.boundA-x*(e.boundB-e.boundA)) < -1e-13 {
				t.Fatalf("%v to %v: %v bits at %v escape %+v", a, b, bits, x, e)
			}
		}
	}
}
