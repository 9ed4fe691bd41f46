package study

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

func trainedScenario() *scenarios.Scenario {
	return testkit.Must(scenarios.Parse("s.toml", `
[system]
profile = "adsl"
margin_db = 6
efficiency = 0.8
[[line]]
length_m = 2000
target_mbps = 4
max_margin_db = 9
[[line]]
length_m = 3500
target_mbps = 3
efficiency = 0.6
loading = "flat"
[perturbation]
noise_db = 50
[study]
length_spread = 0.2
`))
}

// netMbps is a line's net rate in the equilibrium at λ, with all its noise and crosstalk then raised, from the definition.
func netMbps(t *testing.T, m *channel.Model, lambda float64, i int, efficiency, riseDB float64) (mbps float64) {
	power := testkit.Must(dsl.Solve(t.Context(), m, lambda, nil)).Power
	for k := range m.Tones {
		v, other := 2*k+i, 1-i
		floor := m.Noise[v] + lambda*m.DeltaNoise[v] + m.Matrix(k)[2*i+other]*power[2*k+other]
		mbps += min(m.BitCap, math.Log2(1+power[v]/floor/math.Pow(10, riseDB/10))) * m.SymbolRate / 1e6 * efficiency
	}
	return mbps
}

func TestDrawsAreTrainedAndNet(t *testing.T) {
	s := trainedScenario()
	plan := testkit.Must(NewPlan(s, Options{Seed: 3, Draws: 5}))
	var draws []Draw
	var margins []float64
	for d := range Trace(t.Context(), s, plan, 1) {
		if d.Cause != "" || d.Unsettled() || !testkit.Near(d.Lines[0].SNRMarginDB, 9, 1e-4) {
			t.Fatalf("draw %d is not trained to 9 dB: %+v", d.Number, d)
		}
		m, _, err := s.Build(t.Context(), randomBinder(s, 3, d.Number))
		testkit.Must(0, err)
		for i, efficiency := range []float64{0.8, 0.6} {
			o := d.Lines[i]
			for name, pair := range map[string][2]float64{
				"nominal rate": {o.NominalMbps, netMbps(t, m, 0, i, efficiency, 0)},
				"later rate":   {o.Mbps[9], netMbps(t, m, plan.Lambdas[9], i, efficiency, 0)},
				"SNR margin":   {netMbps(t, m, 0, i, efficiency, o.SNRMarginDB-6), s.Targets[i]},
				"errors":       {netMbps(t, m, o.Errors, i, efficiency, -6), s.Targets[i]},
				"errors in dB": {o.ErrorsDB, 10 * math.Log10(1+o.Errors*(1e5-1))},
			} {
				if !testkit.Near(pair[0], pair[1], 1e-6) {
					t.Errorf("draw %d, line %d, %s: %v against %v", d.Number, i, name, pair[0], pair[1])
				}
			}
		}
		draws, margins = append(draws, d), append(margins, d.Lines[1].SNRMarginDB)
	}
	draws[2].Lines[0].UnsettledDB = 0.5
	slices.Sort(margins)
	sum := testkit.Must(Summarise(t.Context(), plan, sequence(draws)))
	if median := sum.Lines[1].SNRMarginDB[3].Value; median != margins[2] || sum.Unsettled != 1 || sum.Traced != 5 {
		t.Errorf("a median of %v among %v, with %d of %d unsettled", median, margins, sum.Unsettled, sum.Traced)
	}
}

func TestFingerprintCoversTheModems(t *testing.T) {
	for want, change := range map[string]func(m *channel.Model){
		"Modems.Efficiency": func(m *channel.Model) { m.Modems[1].Efficiency *= 1.0001 },
		"Modems.Gap":        func(m *channel.Model) { m.Modems[0].Gap *= 1.0001 },
		"Modems.MarginDB":   func(m *channel.Model) { m.Modems[0].MarginDB = 0 },
		"Modems.Flat":       func(m *channel.Model) { m.Modems[1].Flat = false },
		"Modems.Trained":    func(m *channel.Model) { m.Modems[1].Trained = true },
		"UntrainedMask":     func(m *channel.Model) { m.UntrainedMask[40] *= 1.0001 },
	} {
		m := trainedScenario().Model
		before := fingerprintOf(m)
		change(m)
		if got := fingerprintOf(m).Differences(before); !slices.Equal(got, []string{want}) {
			t.Errorf("a change in %s shows as %v", want, got)
		}
	}
}

// Two lines share one tone, with targets just beyond what their crosstalk allows, so that they outbid each other ever so slowly.
func TestADrawSaysThatItsTrainingDidNotSettle(t *testing.T) {
	s := testkit.Must(scenarios.Parse("s.toml", `
[system]
profile = "adsl"
bands_khz = [[1000, 1001]]
mask = "none"
bit_cap = 0
margin_db = 6
max_margin_db = 6
[[line]]
length_m = 300
count = 2
[perturbation]
noise_db = 10
`))
	m := testkit.Must(randomBinder(s, 1, 1).Model())
	target := m.Mbps(math.Log2(1 + 1.001/m.Crosstalk[1]))
	s.Targets = []float64{target, target}
	sum := testkit.Must(Run(t.Context(), s, Options{Seed: 1, Draws: 1}))
	if sum.Traced != 1 || sum.Unsettled != 1 {
		t.Errorf("%d traced, %d unsettled, failures %v", sum.Traced, sum.Unsettled, sum.Failures)
	}
}
