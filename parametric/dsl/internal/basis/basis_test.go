package basis

import (
	"math"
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
		if !s.InPlace(&p, to) {
			t.Fatal("a regular pivot cannot be made in place")
		}
		s.Apply(&p, to)
		fresh.Reset(slices.Clone(s.States()))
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

// drownedPair returns two healthy users, and two whose floors are 10⁸ times the healthy powers and who disturb those.
func drownedPair(r *rand.Rand, tones int) *channel.Model {
	const users, exposure = 4, 1e8
	m := testkit.Must(channel.NewModel(users, tones))
	for v := range m.Noise {
		i := v % users
		m.Noise[v], m.DeltaNoise[v], m.Mask[v], m.Budget[i], m.DeltaBudget[i] = 1+r.Float64(), r.Float64(), 3, 9, 1
		m.Crosstalk[v*users+(i+1)%2] = 0.4 * r.Float64()
		if i >= 2 {
			m.Noise[v] *= exposure
			m.Crosstalk[v*users+i-2] = exposure * (1 + r.Float64())
		} else {
			m.Crosstalk[v*users+i+2] = 0.01 * r.Float64()
		}
	}
	return m
}

// Replacements, among pivots in place, must leave what factoring the new basis afresh gives, and must not rebuild.
func TestReplacementsEqualRebuild(t *testing.T) {
	const users, tones = 4, 5 * blockTones / 2
	r := rand.New(rand.NewPCG(5, 6))
	m := drownedPair(r, tones)
	s, fresh := New(m), New(m)
	states := slices.Repeat([]kkt.State{kkt.On, kkt.On, kkt.Off, kkt.Off}, tones)
	states[2], states[3] = kkt.On, kkt.On
	s.Factor(states)
	if err := s.Rebuild(num.Wide{}); err != nil {
		t.Fatal(err)
	}
	var p Pivot
	replaced, withExtras := 0, 0
	for range 300 {
		s.Advance(0.01)
		v := users + r.IntN(users*(tones-1)) // the healthy users stay basic on the first tone
		bound := []kkt.State{kkt.Off, kkt.Mask}[r.IntN(2)]
		moves := []Move{{v, kkt.On}}
		switch _, i := s.Split(v); {
		case i < 2 && s.State(v) == kkt.On:
			moves[0].To = bound
		case i >= 2 && s.State(v) == kkt.On:
			continue
		case i >= 2:
			moves = append(moves, Move{s.SoleBasic(i), bound})
		}
		s.Prepare(&p, v)
		if len(moves) == 1 && s.InPlace(&p, moves[0].To) {
			s.Apply(&p, moves[0].To)
		} else if replaced++; testkit.Must(s.Replace(moves...)).Rebuilt {
			t.Fatal("a replacement rebuilt the system")
		}
		if len(s.Unknowns()) > users {
			withExtras++
		}
		fresh.Reset(slices.Clone(s.States()))
		if err := fresh.Rebuild(s.Here()); err != nil {
			t.Fatal(err)
		}
		for v := range s.Variables() {
			got, want := s.Now(v), fresh.Now(v)
			if miss := math.Abs(got.Value-want.Value) + math.Abs(got.Slope-want.Slope); !(miss <= num.TieTol*(want.Size+want.SlopeSize)) { // over a unit step of λ
				t.Fatalf("variable %d is %+v, want %+v", v, got, want)
			}
		}
	}
	if replaced < 100 || withExtras < 100 {
		t.Errorf("only %d replacements, and %d bases with extras, were tried", replaced, withExtras)
	}
}
