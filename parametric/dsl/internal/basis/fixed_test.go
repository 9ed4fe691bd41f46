package basis

import (
	"math"
	"math/rand/v2"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

// An updated load must keep its digits, even when its largest term goes.
func TestUpdatedLoadsEqualFreshOnes(t *testing.T) {
	const users = 6
	r := rand.New(rand.NewPCG(3, 4))
	m := testkit.Must(channel.NewModel(users, 1))
	s, power := New(m), make([]float64, users)
	for round := range 5000 {
		if round%50 == 0 {
			for n := range m.Crosstalk {
				m.Crosstalk[n] = math.Pow(10, 12*r.Float64()-6)
			}
			s.Refactor()
		}
		for range r.IntN(3) {
			power[r.IntN(users)] = float64(r.IntN(2)) * math.Pow(10, 12*r.Float64()-6)
		}
		for i, got := range s.loads.of(0, m.Matrix(0), power) {
			want := 0.0
			for j, p := range power {
				want += m.Crosstalk[i*users+j] * p
			}
			if !(math.Abs(got-want) <= 2e-15*want) {
				t.Fatalf("round %d: the load on user %d is %v, want %v", round, i, got, want)
			}
		}
	}
}
