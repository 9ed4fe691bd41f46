package walk

import (
	"math/rand/v2"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl/internal/basis"
)

// Like lines cannot share a tone whose coupling is just past a threshold. As noise drives the one that
// has it away, the other's F is a thousandth of that power, and both reach zero together.
func TestLikeLinesLeaveAToneWithoutARestart(t *testing.T) {
	const users, tones = 2, 12
	r := rand.New(rand.NewPCG(5, 6))
	for draw := range 200 {
		m := testkit.Must(channel.NewModel(users, tones))
		m.Budget[0], m.Budget[1] = tones, tones
		for k := range tones {
			noise, rise, coupling := 1+r.Float64(), 0.0, 0.0
			if k == 0 {
				rise, coupling = 5, 1+1.0/(tones-1)+1e-3*r.Float64()
			}
			for i := range users {
				m.Noise[k*users+i], m.DeltaNoise[k*users+i], m.Matrix(k)[i*users+1-i] = noise, rise, coupling
			}
		}
		s := basis.New(m)
		start := testkit.Must(Equilibrium(t.Context(), s, 0, nil, true))
		result := testkit.Must(Follow(t.Context(), s, Plan{To: 1, Start: start}))
		if len(result.Restarts) > 0 || result.Last.Power[0]+result.Last.Power[1] != 0 {
			t.Errorf("draw %d: restarts %v, and powers %v left on the tone", draw, result.Restarts, result.Last.Power[:users])
		}
	}
}
