package hold

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

func traced(t *testing.T, s *scenarios.Scenario) (*dsl.Path, *dsl.Solution, []robust.Margin) {
	p := testkit.Must(dsl.Trace(t.Context(), s.Model, s.From, s.To, nil))
	nominal := testkit.Must(p.At(0))
	return p, nominal, testkit.Must(robust.Margins(t.Context(), p, nominal, s.Targets, s.TargetShare))
}

// The answers beside these scenarios were worked out by a separate program.
func TestSuddenCases(t *testing.T) {
	for _, name := range []string{"background", "carrier", "interferer"} {
		path := filepath.Join(testkit.Root(t), "testdata", "sudden", name)
		var answers []struct {
			Lambda  *float64 `json:"lambda_sudden"`
			Raised  float64  `json:"sudden_mbps"`
			Virtual float64  `json:"virtual_noise_mbps_at_most"`
		}
		testkit.Must(0, json.Unmarshal(testkit.Must(os.ReadFile(path+".json")), &answers))
		p, nominal, margins := traced(t, testkit.Must(scenarios.Load(path+".toml")))
		for i, want := range answers {
			l := LineOf(p.Model, nominal, i)
			lambda, _, err := l.Limit(margins[i], p.To)
			if err != nil || math.IsNaN(lambda) != (want.Lambda == nil) || want.Lambda != nil && math.Abs(lambda / *want.Lambda - 1) > 1e-9 {
				t.Errorf("%s, line %d: the limit is %v, with error %v", name, i, lambda, err)
			}
			_, virtual := l.VirtualNoise(1, channel.Downstream)
			t.Logf("%s, line %d: virtual noise leaves %.4f of the most", name, i, virtual/want.Virtual)
			if raised := testkit.Must(l.RaisedMargin(1)); !testkit.Near(raised, want.Raised, 1e-9) || !(virtual <= want.Virtual*(1+1e-9) && virtual >= 0.97*want.Virtual) {
				t.Errorf("%s, line %d: %v Mbit/s with a raised margin and %v with virtual noise, want %+v", name, i, raised, virtual, want)
			}
		}
	}
}

// ragged returns one flat line whose noise has ripple and spikes, both now and at λ = 1.
func ragged(random *rand.Rand) *channel.Model {
	m := testkit.Must(channel.NewModel(1, 1+random.IntN(600)))
	m.SpacingHz, m.Gap, m.BitCap, m.Budget[0] = 4312.5, 20, 15, 1e3
	m.Modems = []channel.Modem{{Efficiency: 0.9, Gap: m.Gap, MarginDB: 6}}
	ripple, spikes := 6*random.Float64(), 0.1*random.Float64()
	for k := range m.Tones {
		m.Tones[k] += k / 200 * 50
		m.Mask[k], m.Noise[k] = 0.04, 0.04*channel.FromDB(-50+0.1*float64(k)+ripple*random.Float64())
		if m.DeltaNoise[k] = 4 * m.Noise[k] * random.Float64(); random.Float64() < spikes {
			m.DeltaNoise[k] *= channel.FromDB(70 * random.Float64())
		}
	}
	return m
}

func TestVirtualNoiseProtectsEveryLoadedTone(t *testing.T) {
	for seed := range uint64(60) {
		m, d := ragged(rand.New(rand.NewPCG(seed, 1))), channel.Direction(seed%2)
		nominal := testkit.Must(dsl.Solve(t.Context(), m, 0, nil))
		points, mbps := LineOf(m, nominal, 0).VirtualNoise(1, d)
		if len(points) == 0 || len(points) > []int{32, 16}[d] || slices.ContainsFunc(points, func(p channel.Breakpoint) bool { return p.Level < -140 || p.Level > -40 || math.Mod(p.Level, 0.5) != 0 }) {
			t.Fatalf("seed %d: the breakpoints are %v", seed, points)
		}
		sum := 0.0
		for k, p := range nominal.Power {
			n := max(1, slices.IndexFunc(points, func(b channel.Breakpoint) bool { return b.Hz >= m.Frequency(k) }))
			a, b := points[n-1], points[min(n, len(points)-1)]
			level := a.Level + (b.Level-a.Level)*(m.Frequency(k)-a.Hz)/max(1, b.Hz-a.Hz)
			bits := min(15, math.Log2(1+p/max(m.Noise[k], 20*4312.5*math.Pow(10, level/10))))
			if sum += bits; bits >= 1 && math.Log2(1+math.Pow(10, 0.6)*p/(m.Noise[k]+m.DeltaNoise[k])) < bits-1e-8 {
				t.Fatalf("seed %d: tone %d errs", seed, m.Tones[k])
			}
		}
		if !testkit.Near(mbps, sum*0.004*0.9, 1e-9) {
			t.Errorf("seed %d: %v Mbit/s, for %v bits", seed, mbps, sum)
		}
	}
}

func TestNoVirtualNoiseProtectsALineFarAboveItsLimit(t *testing.T) {
	m := testkit.Must(channel.NewModel(1, 2))
	m.SpacingHz, m.Budget[0], m.Noise, m.DeltaNoise = 4312.5, 1000, []float64{1e-6, 1e-6}, []float64{100, 0} // it sends -9 dBm/Hz
	if points, mbps := LineOf(m, testkit.Must(dsl.Solve(t.Context(), m, 0, nil)), 0).VirtualNoise(1, channel.Downstream); points != nil || !math.IsNaN(mbps) {
		t.Errorf("%v are said to leave %v Mbit/s", points, mbps)
	}
}

func TestALineWithoutMarginErrsAtOnce(t *testing.T) {
	p, nominal, margins := traced(t, testkit.Must(scenarios.Parse("s", "[model]\nbudget = [1]\nnoise = [1]\ndelta_noise = [-1]\ntarget_mbps = [0.005]")))
	if lambda, _, err := LineOf(p.Model, nominal, 0).Limit(margins[0], 1); lambda != 0 || err != nil {
		t.Errorf("the limit is %v, with error %v", lambda, err)
	}
}

// Noise and budgets move both ways here, so many rates are least inside the range.
func TestSafeRatesAreTheLeastOnThePath(t *testing.T) {
	dips := 0
	for seed := range uint64(60) {
		random, m := rand.New(rand.NewPCG(seed, 2)), testkit.Must(channel.NewModel(3, 4))
		for v := range m.Noise {
			m.Noise[v] = 0.02 + random.Float64()
			m.DeltaNoise[v] = 0.02 + random.Float64()*random.Float64() - m.Noise[v]
			m.Budget[v%3], m.DeltaBudget[v%3], m.Crosstalk[3*v+(v+1)%3] = 2, random.Float64()-0.5, 0.4*random.Float64()
		}
		whole := testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil))
		// Every other path ends before the remedy's λ.
		lambda, p := 0.8, testkit.Must(dsl.Trace(t.Context(), m, 0, []float64{1, 0.5}[seed%2], nil))
		s := &scenarios.Scenario{Targets: make([]float64, 3), Remedy: scenarios.Remedy{Lambda: lambda}}
		for i, safe := range testkit.Must(Take(t.Context(), s, p)).SafeMbps {
			var rates []float64
			for n := range 201 {
				sol := testkit.Must(whole.At(lambda * float64(n) / 200))
				bits, _ := m.BitsPerSymbol(sol.Power, sol.Floor)
				rates = append(rates, m.NetMbps(i, bits[i]))
			}
			least := slices.Min(rates)
			if safe > least || safe < 0.999*least {
				t.Errorf("seed %d, line %d: %v is called safe, and the least rate is %v", seed, i, safe, least)
			}
			if least < 0.99*min(rates[0], rates[200]) {
				dips++
			}
		}
	}
	if dips < 5 {
		t.Errorf("only %d rates dip", dips)
	}
}

func TestALineWithoutNoiseHasNoSafeRate(t *testing.T) {
	s := testkit.Must(scenarios.Parse("s", "[model]\nbudget = [4]\nnoise = [0, 2]"))
	if safe := testkit.Must(Take(t.Context(), s, testkit.Must(dsl.Trace(t.Context(), s.Model, 0, 1, nil)))).SafeMbps[0]; !math.IsNaN(safe) {
		t.Errorf("%v Mbit/s are called safe", safe)
	}
}
