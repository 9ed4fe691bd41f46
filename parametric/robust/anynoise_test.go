package robust_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
)

var victims = flag.Int("victims", 300, "how many small random models the test of any noise draws")

// netUnder returns a line's net rate with the powers held and this noise, in mW per tone, added at its receiver.
func netUnder(m *channel.Model, sol *dsl.Solution, user int, noise []float64) float64 {
	bits := 0.0
	for k, n := range noise {
		v := k*len(m.Users) + user
		bits += m.Bits(sol.Power[v], sol.Floor[v]+n*m.Modem(user).Gap/m.Gain[v])
	}
	return m.NetMbps(user, bits)
}

// guarantees solves a model, and gives each line a share of its rate as its target.
func guarantees(t testing.TB, m *channel.Model, share float64) (*dsl.Solution, []robust.Margin, []robust.AnyNoise) {
	t.Helper()
	sol := testkit.Must(dsl.Solve(t.Context(), m, 0, nil))
	bits, _ := m.BitsPerSymbol(sol.Power, sol.Floor)
	targets := make([]robust.Margin, len(bits))
	for i := range targets {
		targets[i].TargetMbps = share * m.NetMbps(i, bits[i])
	}
	found, err := robust.AnyNoises(m, sol, targets)
	if err != nil {
		t.Fatal(err)
	}
	return sol, targets, found
}

// attack spends the guaranteed power on random spectra, and then moves noise between tones as long as that lowers the rate.
func attack(t *testing.T, r *rand.Rand, m *channel.Model, sol *dsl.Solution, user int, target float64, a robust.AnyNoise, tries int) {
	t.Helper()
	if got := netUnder(m, sol, user, a.Worst); !(math.Abs(got/target-1) < 1e-9) || slices.Min(a.Worst) < 0 {
		t.Fatalf("the worst spectrum gives %g, and the target is %g", got, target)
	}
	for shape := range 6 {
		noise, sum := make([]float64, len(m.Tones)), 0.0
		for k := range noise {
			v := k*len(m.Users) + user
			noise[k] = []float64{a.Worst[k], a.Worst[k] * (0.9 + 0.2*r.Float64()), 1, math.Exp(5 * r.NormFloat64()), m.Received(v, sol.Floor[v]), m.Received(v, sol.Power[v])}[shape]
			sum += noise[k]
		}
		for k := range noise {
			noise[k] *= a.Safe / sum
		}
		least := netUnder(m, sol, user, noise)
		for range tries {
			moved, from, to := slices.Clone(noise), r.IntN(len(noise)), r.IntN(len(noise))
			amount := noise[from] * min(1, 1.5*r.Float64())
			moved[from] -= amount
			moved[to] += amount
			if rate := netUnder(m, sol, user, moved); rate < least {
				noise, least = moved, rate
			}
		}
		if !(least >= target*(1-1e-11)) {
			t.Fatalf("line %d: noise of shape %d and %g mW gives %g, below the target %g", user, shape, a.Safe, least, target)
		}
	}
}

func TestNoSpectrumBeatsTheGuarantee(t *testing.T) {
	for seed := range *victims {
		r := rand.New(rand.NewPCG(uint64(seed), 3))
		m := testkit.Must(channel.NewModel(2, 1+r.IntN(10)))
		m.BitCap, m.Gain = []float64{0, 1, 4, 15}[seed%4], make([]float64, len(m.Noise))
		m.Modems = []channel.Modem{{Efficiency: 0.8, Gap: 20}, {Efficiency: 1, Gap: 3}}
		m.Budget = []float64{math.Exp(8 * r.NormFloat64()), 1}
		spread := []float64{0, 1, 6}[seed%3] // 0 makes all tones tie
		for v := range m.Noise {
			m.Noise[v], m.Gain[v] = 0.01*math.Exp(spread*r.NormFloat64()), 1e-3*math.Exp(spread*r.NormFloat64())
			m.Matrix(v / 2)[1] = 0.01
		}
		share := []float64{0.8, 0.5, 0.999, 1 - 1e-7, 0.01, 1e-8, 0.95}[seed%7]
		sol, targets, found := guarantees(t, m, share)
		for i, a := range found {
			attack(t, r, m, sol, i, targets[i].TargetMbps, a, 60)
			if m.BitCap == 0 && !(a.Safe >= a.Enough*(1-1e-10/(1-share))) {
				t.Errorf("seed %d: without a cap, the guarantee is %g and the worst noise %g", seed, a.Safe, a.Enough)
			}
		}
	}
}

func TestTheGuaranteeIsTightOnBinders(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 4))
	for _, lengths := range [][]float64{{50}, {100, 400, 1500}} {
		for _, bitCap := range []float64{0, 8, 15} {
			for _, share := range []float64{0.3, 0.8, 0.98} {
				m := testkit.Step(testkit.Binder("vdsl2-17a", channel.Downstream, lengths...), 10, 0)
				m.BitCap = bitCap
				sol, targets, found := guarantees(t, m, share)
				for i, a := range found {
					attack(t, r, m, sol, i, targets[i].TargetMbps, a, 2)
					// Duality loses at most the noise of the one tone that is leaving the cap.
					if gap := channel.ToDB(a.Enough / a.Safe); !(gap < 0.02 && a.Enough-a.Safe <= slices.Max(a.Worst)) {
						t.Errorf("%v m, cap %g, share %g: line %d's bound is %g dB below its worst noise", lengths, bitCap, share, i, gap)
					}
				}
			}
		}
	}
}

func TestAnyNoiseByHand(t *testing.T) {
	m := testkit.Must(channel.NewModel(4, 1))
	m.Budget, m.Noise = []float64{15, 15, 15, 0}, []float64{1, 1, 1, 1}
	sol := testkit.Must(dsl.Solve(t.Context(), m, 0, nil))
	targets := []robust.Margin{{TargetMbps: m.Mbps(2)}, {TargetMbps: m.Mbps(4)}, {TargetMbps: m.Mbps(5)}, {}}
	if found := testkit.Must(robust.AnyNoises(m, sol, targets)); found != nil {
		t.Errorf("a model without gains has %v", found)
	}
	// 15/(1 + 4) carries 2 bits, and a normalised noise of 4 is 4 · 0.5/10 mW.
	m.Gain, m.Gap = []float64{0.5, 0.5, 0.5, 0.5}, 10
	found := testkit.Must(robust.AnyNoises(m, sol, targets))
	if !testkit.Near(found[0].Safe, 0.2, 1e-11) || found[1].Safe != 0 || found[2].Safe != 0 || !math.IsNaN(found[3].Safe) {
		t.Errorf("got %v", found)
	}
}

func BenchmarkAnyNoises(b *testing.B) {
	for name, bitCap := range map[string]float64{"no cap": 0, "cap 15": 15, "cap 6": 6} {
		b.Run(name, func(b *testing.B) {
			m := testkit.Step(testkit.Binder("vdsl2-17a", channel.Downstream, testkit.Spread(25, 300, 1500)...), 20, 1)
			m.BitCap = bitCap
			sol, targets, _ := guarantees(b, m, 0.8)
			for b.Loop() {
				testkit.Must(robust.AnyNoises(m, sol, targets))
			}
		})
	}
}

func TestAnyNoiseOnANoiselessTone(t *testing.T) {
	for _, bitCap := range []float64{0, 15} {
		m := testkit.Must(channel.NewModel(1, 1))
		m.Budget, m.Gain, m.BitCap = []float64{15}, []float64{1}, bitCap
		sol := testkit.Must(dsl.Solve(t.Context(), m, 0, nil))
		a := testkit.Must(robust.AnyNoises(m, sol, []robust.Margin{{TargetMbps: m.Mbps(2)}}))[0]
		if !testkit.Near(a.Safe, 5, 1e-9) {
			t.Errorf("cap %g: got %v", bitCap, a)
		}
	}
}
