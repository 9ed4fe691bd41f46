package dsl_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

var models = flag.Int("models", 400, "how many small random models each property test draws")

// smallModel draws a model whose couplings are up to strength/(M-1). Half of the
// models are made of a few small integers, so that ties abound.
func smallModel(seed int, strength float64, symmetric bool) *channel.Model {
	r := rand.New(rand.NewPCG(uint64(seed), 7))
	users, tones := 1+r.IntN(4), 1+r.IntN(8)
	if r.IntN(8) == 0 {
		tones += 40
	}
	m := testkit.Must(channel.NewModel(users, tones))
	tied, masked, shared := r.IntN(2) == 0, r.IntN(2) == 0, r.IntN(2) == 0
	draw := func(low, high float64) float64 {
		if tied {
			return low + float64(r.IntN(int(high-low)+1))
		}
		return low + (high-low)*r.Float64()
	}
	for i := range users {
		m.Budget[i], m.DeltaBudget[i] = draw(0, 6), draw(-2, 3)
	}
	for v := range m.Noise {
		m.Noise[v], m.DeltaNoise[v] = draw(1, 4), draw(-1, 3)
		if shared && v%users > 0 {
			m.Noise[v], m.DeltaNoise[v] = m.Noise[v-1], m.DeltaNoise[v-1]
		}
		if masked && r.IntN(5) > 0 {
			m.Mask[v] = draw(0, 2)
		}
	}
	for k := range tones {
		a := m.Matrix(k)
		for n := range a {
			if i, j := n/users, n%users; i != j {
				a[n] = draw(0, 4) / 4 * strength / float64(users-1)
				if symmetric && j < i {
					a[n] = a[j*users+i]
				}
			}
		}
		if shared {
			copy(a, m.Matrix(0))
		}
	}
	return m
}

// inside returns a λ inside each interval of the path.
func inside(p *dsl.Path) []float64 {
	ends := []float64{p.From}
	for _, tr := range p.Transitions {
		if tr.Lambda != ends[len(ends)-1] {
			ends = append(ends, tr.Lambda)
		}
	}
	ends = append(ends, p.To)
	var points []float64
	for n, b := range ends[1:] {
		a := ends[n]
		if math.IsInf(a, 0) {
			a = min(b, 0) - 7
		}
		if math.IsInf(b, 0) {
			b = max(a, 0) + 7
		}
		points = append(points, a+0.4321*(b-a))
	}
	return points
}

func eachModel(t *testing.T, draw func(seed int) *channel.Model, check func(t *testing.T, p *dsl.Path)) {
	for seed := range *models {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p, err := dsl.Trace(t.Context(), draw(seed), math.Inf(-1), math.Inf(1), nil)
			if err != nil {
				t.Fatal(err)
			}
			check(t, p)
		})
	}
}

// checkEquilibria replays the transitions, and checks the states and the
// equilibrium conditions inside every interval and at every transition.
func checkEquilibria(t *testing.T, p *dsl.Path) {
	m := p.Model
	states, next := p.States(p.From), 0
	for _, lambda := range inside(p) {
		for ; next < len(p.Transitions) && p.Transitions[next].Lambda < lambda; next++ {
			tr := p.Transitions[next]
			v := tr.Tone*len(m.Users) + tr.User
			if states[v] != tr.From || tr.From == tr.To {
				t.Fatalf("transition %+v starts from %v", tr, states[v])
			}
			states[v] = tr.To
			checkAt(t, p, tr.Lambda)
		}
		from, to := p.Interval(lambda)
		for v, state := range checkAt(t, p, lambda).State {
			// In a sliver of an interval, a power is within rounding of its bound.
			if state != states[v] && to-from > 1e-9 {
				t.Fatalf("λ = %v: variable %d is %v, but the transitions leave it %v", lambda, v, state, states[v])
			}
		}
	}
}

func checkAt(t *testing.T, p *dsl.Path, lambda float64) *dsl.Solution {
	t.Helper()
	sol, err := p.At(lambda)
	if err != nil {
		t.Fatal(err)
	}
	if r := testkit.Residual(p.Model, sol.Power, lambda); !(r < 1e-9) {
		t.Fatalf("λ = %v: residual %g", lambda, r)
	}
	return sol
}

func TestPathEqualsWaterfilling(t *testing.T) {
	eachModel(t, func(seed int) *channel.Model { return smallModel(seed, 0.75, seed%3 == 0) }, func(t *testing.T, p *dsl.Path) {
		checkEquilibria(t, p)
		if u := p.Uniqueness(t.Context()); u.Verdict != "proven" || len(p.Jumps) > 0 {
			t.Fatalf("weak crosstalk gave %+v and %d jumps", u, len(p.Jumps))
		}
		for _, lambda := range inside(p) {
			sol, want := checkAt(t, p, lambda), testkit.Waterfill(p.Model, lambda)
			from, to := p.Interval(lambda)
			step := min(1, lambda-from, to-lambda) / 2
			ahead := checkAt(t, p, lambda+step)
			for v, power := range sol.Power {
				if math.Abs(power-want[v]) > 1e-9*(1+math.Abs(lambda)) {
					t.Fatalf("λ = %v: power %d is %v, water-filling gives %v", lambda, v, power, want[v])
				}
				if !testkit.Near(power+step*sol.Slope[v], ahead.Power[v], 1e-9) {
					t.Fatalf("λ = %v: slope %d is %v", lambda, v, sol.Slope[v])
				}
			}
		}
	})
}

func checkValue(t *testing.T, p *dsl.Path) {
	m, pieces := p.Model, p.Value()
	if pieces[0].From != p.From || pieces[len(pieces)-1].To != p.To {
		t.Fatalf("φ does not cover the range: %+v", pieces)
	}
	users := len(m.Users)
	for _, piece := range pieces {
		for _, lambda := range []float64{piece.From, (piece.From + piece.To) / 2, piece.To} {
			if math.IsInf(lambda, 0) || math.IsNaN(lambda) {
				lambda = max(piece.From, min(piece.To, math.Copysign(1e3, lambda)))
			}
			power, want := checkAt(t, p, lambda).Power, 0.0
			for v, x := range power {
				want += x * (m.Noise[v] + lambda*m.DeltaNoise[v])
				for j := range users {
					want += x * m.Crosstalk[v*users+j] * power[v-v%users+j] / 2
				}
			}
			got, slope := piece.At(lambda)
			if !testkit.Near(got, want, 1e-9) || !testkit.Near(piece.C0+lambda*(piece.C1+lambda*piece.C2), want, 1e-9) ||
				!testkit.Near(slope, piece.C1+2*lambda*piece.C2, 1e-9) {
				t.Fatalf("φ(%v) = %v on %+v, want %v", lambda, got, piece, want)
			}
		}
	}
}

func TestValueEqualsObjective(t *testing.T) {
	eachModel(t, func(seed int) *channel.Model { return smallModel(seed, 0.9, true) }, checkValue)
}

func TestStrongCrosstalkGivesEquilibria(t *testing.T) {
	eachModel(t, func(seed int) *channel.Model { return smallModel(seed, 4, seed%2 == 0) }, checkEquilibria)
}

// Users in one group couple with 1, so A_k is singular and positive semidefinite.
func TestSingularCrosstalk(t *testing.T) {
	eachModel(t, func(seed int) *channel.Model {
		m := smallModel(seed, 0, true)
		users, groups := len(m.Users), 1+seed%2
		for n := range m.Crosstalk {
			if m.Crosstalk[n] = 0.25; n/users%users%groups == n%users%groups {
				m.Crosstalk[n] = 1
			}
		}
		return m
	}, func(t *testing.T, p *dsl.Path) {
		checkEquilibria(t, p)
		checkValue(t, p)
	})
}
