package dsl_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

// flat returns a model of equal users on equal tones, coupled by a.
func flat(users, tones int, a float64) *channel.Model {
	m := testkit.Must(channel.NewModel(users, tones))
	for n := range m.Crosstalk {
		if n/users%users != n%users {
			m.Crosstalk[n] = a
		}
	}
	for v := range m.Noise {
		m.Noise[v], m.Budget[v%users] = 1, float64(tones)
	}
	return m
}

func TestHardBinders(t *testing.T) {
	skipIfShort(t)
	down := func(profile string, noiseDB, powerDB float64, lengths ...float64) *channel.Model {
		return testkit.Step(testkit.Binder(profile, channel.Downstream, lengths...), noiseDB, powerDB)
	}
	for name, build := range map[string]func() *channel.Model{
		"50 equal lines":       func() *channel.Model { return down("vdsl2-17a", 20, 1, testkit.Spread(50, 900, 900)...) },
		"equal G.fast lines":   func() *channel.Model { return down("gfast-212a", 30, 1, testkit.Spread(6, 120, 120)...) },
		"mostly dead tones":    func() *channel.Model { return down("vdsl2-35b", 60, 0, 300, 4000, 9000, 20000) },
		"budgets fall to zero": func() *channel.Model { return down("vdsl2-8b", 10, math.Inf(-1), 300, 900, 1500) },
		"noise far above every budget": func() *channel.Model {
			return testkit.Step(testkit.Binder("vdsl2-17a", channel.Upstream, 50, 1500, 5000, 12000), 60, 3)
		},
		"singular on every tone": func() *channel.Model {
			m := flat(4, 400, 1)
			for v := range m.Noise {
				m.Noise[v], m.DeltaNoise[v] = 1+float64(v/4)/50, float64(v/4%7)
			}
			m.DeltaBudget[0], m.DeltaBudget[1] = 300, -200
			return m
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := testkit.Must(dsl.Trace(t.Context(), build(), 0, 1, nil))
			if worst := spotCheck(t, p); worst > 1e-9 || p.To != 1 {
				t.Errorf("residual %g, traced to %v", worst, p.To)
			}
		})
	}
}

// Half of the tones get noise 1 + 8λ. With p on those and 2 − p on the others,
// (1 + 4a)·p + 8λ = (1 + 4a)·(2 − p), so all 5 users leave them at λ = (1 + 4a)/4.
func TestThousandsOfTies(t *testing.T) {
	const users, tones, a = 5, 4000, 0.1
	m := flat(users, tones, a)
	for v := range users * tones / 2 {
		m.DeltaNoise[v] = 8
	}
	p := testkit.Must(dsl.Trace(t.Context(), m, 0, math.Inf(1), nil))
	if len(p.Transitions) != users*tones/2 {
		t.Fatalf("%d transitions", len(p.Transitions))
	}
	for _, tr := range p.Transitions {
		if tr.Lambda != p.Transitions[0].Lambda || !testkit.Near(tr.Lambda, (1+4*a)/4, 1e-12) || tr.To != dsl.Off {
			t.Fatalf("transition %+v", tr)
		}
	}
}

func TestFoldsAreJumpsBetweenEquilibria(t *testing.T) {
	m := testkit.Step(testkit.Binder("gfast-212a", channel.Downstream, testkit.Spread(8, 50, 200)...), 20, 1)
	p := testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil))
	spotCheck(t, p)
	u := p.Uniqueness(t.Context())
	if p.Structure.QP || p.Value() != nil || len(p.Jumps) == 0 || u.Verdict != "no" {
		t.Fatalf("structure %+v, %d jumps, uniqueness %q", p.Structure, len(p.Jumps), u.Verdict)
	}
	checkWitnesses(t, m, u)
}

func checkWitnesses(t *testing.T, m *channel.Model, u dsl.Uniqueness) {
	t.Helper()
	apart := 0.0
	for v, p := range u.Witnesses[0].Power {
		apart = max(apart, math.Abs(p-u.Witnesses[1].Power[v])/u.Witnesses[0].Level[v%len(m.Users)])
	}
	for _, w := range u.Witnesses {
		if r := testkit.Residual(m, w.Power, u.Witnesses[0].Lambda); r > 1e-9 || apart < 1e-5 {
			t.Errorf("witnesses %g apart, with residual %g", apart, r)
		}
	}
}

func TestUniqueness(t *testing.T) {
	three := flat(2, 2, 2)
	three.Budget, three.DeltaNoise[0], three.DeltaNoise[1] = []float64{1, 1}, 4, 4
	nearFar := flat(2, 2, 0.01)
	nearFar.Crosstalk[2], nearFar.Crosstalk[6] = 50, 50
	// Strong crosstalk, but only on a tone that nobody can afford.
	unused := flat(2, 2, 0.1)
	unused.Crosstalk[5], unused.Crosstalk[6], unused.Noise[2], unused.Noise[3] = 9, 9, 1e3, 1e3
	for name, c := range map[string]struct {
		m    *channel.Model
		want string
	}{
		"three equilibria": {three, "no"}, "singular": {flat(2, 3, 1), "no"},
		"near-far": {nearFar, "proven"}, "unused tone": {unused, "proven"},
	} {
		u := testkit.Must(dsl.Trace(t.Context(), c.m, 0, 1, nil)).Uniqueness(t.Context())
		if u.Verdict != c.want {
			t.Errorf("%s: %+v, want %s", name, u, c.want)
		} else if u.Verdict == "no" {
			checkWitnesses(t, c.m, u)
		}
	}
}

func TestResultsDoNotDependOnCores(t *testing.T) {
	trace := func(cores int) ([]dsl.Transition, []float64, []float64) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		m := testkit.Step(testkit.Binder("vdsl2-17a", channel.Downstream, testkit.Spread(12, 300, 1500)...), 20, 1)
		p := testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil))
		sol := checkAt(t, p, 0.3)
		targets, _ := m.BitsPerSymbol(sol.Power, sol.Floor)
		return p.Transitions, sol.Power, testkit.Must(p.FirstBelow(t.Context(), targets))[6:]
	}
	t1, p1, c1 := trace(1)
	t7, p7, c7 := trace(7)
	if !reflect.DeepEqual(t1, t7) || !reflect.DeepEqual(p1, p7) || !reflect.DeepEqual(c1, c7) {
		t.Error("one core and seven give different results")
	}
}

func TestRanges(t *testing.T) {
	m := flat(1, 2, 0)
	m.DeltaNoise[0], m.DeltaBudget[0] = 4, -1 // tone 1 goes off at λ = 0.4; σ ≥ 0 from −0.25, P ≥ 0 up to 2
	for _, c := range []struct {
		from, to, wantFrom, wantTo float64
		transitions                int
	}{{math.Inf(-1), math.Inf(1), -0.25, 2, 1}, {0.5, 1, 0.5, 1, 0}, {0, 0.4, 0, 0.4, 0}, {-0.2, -0.1, -0.2, -0.1, 0}, {0, 0, 0, 0, 0}} {
		p := testkit.Must(dsl.Trace(t.Context(), m, c.from, c.to, nil))
		if p.From != c.wantFrom || p.To != c.wantTo || len(p.Transitions) != c.transitions {
			t.Errorf("%+v: traced [%v, %v] with %v", c, p.From, p.To, p.Transitions)
		}
		checkValue(t, p)
	}
	if _, err := dsl.Trace(t.Context(), m, 3, 4, nil); err == nil {
		t.Error("a range outside the domain was traced")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := dsl.Trace(ctx, m, 0, 1, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled trace gave %v", err)
	}
}

// Each range ends within rounding of a transition.
func TestTransitionsAtAnEndAreNotInside(t *testing.T) {
	for seed := range *models {
		m := smallModel(seed, 0.75, false)
		whole := testkit.Must(dsl.Trace(t.Context(), m, -1, 1, nil))
		if n := len(whole.Transitions); n > 0 && whole.Transitions[n/2].Lambda != 0 {
			at := whole.Transitions[n/2].Lambda
			for _, span := range [][2]float64{{at - 1e-14*math.Abs(at), 1}, {-1, at + 1e-14*math.Abs(at)}} {
				p := testkit.Must(dsl.Trace(t.Context(), m, span[0], span[1], nil))
				checkEquilibria(t, p)
				for _, tr := range p.Transitions {
					if math.Abs(tr.Lambda/at-1) < 1e-13 {
						t.Fatalf("seed %d: %+v is listed in %v", seed, tr, span)
					}
				}
			}
		}
	}
}

// Where several equilibria exist, the one that a jump reaches can depend on when the system was last rebuilt.
// Stored studies go on only if their draws come out the same, so this path must stay on the branch of the first release.
func TestJumpsKeepTheReleasedBranch(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	m := testkit.Step(testkit.Binder("gfast-212a", channel.Downstream, testkit.Spread(24, 50, 200)...), 20, 1)
	p := testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil))
	if len(p.Transitions) != 23478 || len(p.Jumps) != 1506 {
		t.Errorf("%d transitions and %d jumps, want 23478 and 1506", len(p.Transitions), len(p.Jumps))
	}
}
