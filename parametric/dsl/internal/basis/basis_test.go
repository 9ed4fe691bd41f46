package basis

import (
	"math/rand/v2"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

// A pivot made in place must leave what factoring the new basis afresh gives.
func TestPivotsEqualRebuild(t *testing.T) {
	const users, tones = 3, 8
	r := rand.New(rand.NewPCG(1, 2))
	m := testkit.Must(channel.NewModel(users, tones))
	for v := range m.Noise {
		m.Noise[v], m.DeltaNoise[v], m.Mask[v], m.Budget[v%users] = 1+r.Float64(), r.Float64(), 3, 9
		m.Crosstalk[v*users+(v+1)%users] = 0.4 * r.Float64()
	}
	s, fresh := New(m), New(m)
	s.Factor(slices.Repeat([]kkt.State{kkt.On}, users*tones))
	if err := s.Rebuild(num.Wide{}); err != nil {
		t.Fatal(err)
	}
	var p Pivot
	for range 200 {
		v, to := users+r.IntN(users*(tones-1)), kkt.On // the first tone stays basic
		if s.State(v) == kkt.On {
			to = []kkt.State{kkt.Off, kkt.Mask}[r.IntN(2)]
		}
		s.Advance(0.01)
		s.Prepare(&p, v)
		if !testkit.Must(s.Apply(&p, to)) {
			t.Fatal("a regular pivot caused a rebuild")
		}
		fresh.Reset(s.AppendStates(nil))
		if err := fresh.Rebuild(s.Here()); err != nil {
			t.Fatal(err)
		}
		for v := range s.Variables() {
			got, want := s.Now(v), fresh.Now(v)
			if !testkit.Near(got.Value, want.Value, 1e-10) || !testkit.Near(got.Slope, want.Slope, 1e-10) {
				t.Fatalf("variable %d is %+v, want %+v", v, got, want)
			}
		}
	}
}
