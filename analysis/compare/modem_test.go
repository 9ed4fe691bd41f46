package compare

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

func compared(t *testing.T, text string) (*scenarios.Scenario, *Comparison) {
	t.Helper()
	s := testkit.Must(scenarios.Parse("s.toml", text))
	return s, testkit.Must(Run(t.Context(), s, Options{}))
}

// netMbps is a line's net rate with all its noise and crosstalk raised, from the definition.
func netMbps(m *channel.Model, power []float64, i int, efficiency, riseDB float64) (mbps float64) {
	n := len(m.Users)
	for k := range m.Tones {
		floor := m.Noise[k*n+i]
		for j := range n {
			if j != i {
				floor += m.Matrix(k)[i*n+j] * power[k*n+j]
			}
		}
		mbps += min(m.BitCap, math.Log2(1+power[k*n+i]/floor/math.Pow(10, riseDB/10))) * m.SymbolRate / 1e6 * efficiency
	}
	return mbps
}

const mixedBinder = `
[system]
profile = "adsl"
margin_db = 6
bands_khz = [[400, 700]]
[[line]]
name = "exchange"
length_m = 4000
efficiency = 0.8
target_mbps = 1
loading = "flat"
[[line]]
name = "narrow"
length_m = 3500
efficiency = 0.5
target_mbps = 0.25
bands_khz = [[400, 552]]
[[line]]
name = "remote"
start_m = 2500
length_m = 1500
efficiency = 0.9
target_mbps = 1.5
max_margin_db = 12
[compare]
group = ["exchange", "narrow"]
`

func TestNetRatesMarginsAndBands(t *testing.T) {
	skipIfShort(t)
	s, c := compared(t, mixedBinder)
	m, efficiency := s.Model, []float64{0.8, 0.5, 0.9}
	for _, method := range c.Methods {
		if method.Held == nil {
			t.Fatalf("%s cannot hold the group", method.Name)
		}
		points := []Point{method.Point, *method.Held}
		for _, p := range points {
			for i, target := range s.Targets {
				if got := netMbps(m, p.spectrum, i, efficiency[i], p.SNRMarginDB[i]-6); !math.IsInf(p.SNRMarginDB[i], -1) && !testkit.Near(got, target, 1e-8) {
					t.Errorf("%s: with its margin used up, line %d has %v Mbit/s, want %v", method.Name, i, got, target)
				}
			}
		}
		for _, p := range append(points, method.Region...) {
			net := func(i int) float64 { return netMbps(m, p.spectrum, i, efficiency[i], 0) }
			if !testkit.Near(m.Mbps(p.Group), net(0)+net(1), 1e-9) || !testkit.Near(m.Mbps(p.Others), net(2), 1e-9) {
				t.Fatalf("%s: the sums are %v and %v", method.Name, p.Group, p.Others)
			}
			for k := range m.Tones {
				if m.Frequency(k) > 552e3 && p.spectrum[3*k+1] != 0 {
					t.Fatalf("%s: the narrow line sends at %v Hz", method.Name, m.Frequency(k))
				}
			}
		}
		if got := m.Mbps(method.Held.Group); got < 1.25-1e-9 {
			t.Errorf("%s holds the group at %v Mbit/s, want 1.25", method.Name, got)
		}
	}
	if got := c.Methods[1].Point.SNRMarginDB[2]; !testkit.Near(got, 12, 1e-4) {
		t.Errorf("the trained line has a margin of %v dB in the equilibrium", got)
	}
}

func TestAnExportComparesAlike(t *testing.T) {
	skipIfShort(t)
	s, c := compared(t, mixedBinder)
	dir := t.TempDir()
	testkit.Must(0, s.Export(func(name string, write func(io.Writer) error) error {
		f := testkit.Must(os.Create(filepath.Join(dir, name)))
		defer f.Close()
		return write(f)
	}))
	again := testkit.Must(Run(t.Context(), testkit.Must(scenarios.Load(filepath.Join(dir, "scenario.toml"))), Options{}))
	for n, method := range c.Methods {
		a, b := method.Held, again.Methods[n].Held
		if !slices.Equal(method.Point.Bits, again.Methods[n].Point.Bits) || a.Others != b.Others || !slices.Equal(a.SNRMarginDB, b.SNRMarginDB) {
			t.Errorf("%s: %v, but the export gives %v", method.Name, method.Point.Bits, again.Methods[n].Point.Bits)
		}
	}
}

func TestFlatLinesStayFlatUntilCoordinated(t *testing.T) {
	skipIfShort(t)
	const binder = "[system]\nprofile='adsl'\nmask='none'\nloading=%q\n[[line]]\nlength_m=5000\n[[line]]\nstart_m=4000\nlength_m=3000"
	_, c := compared(t, fmt.Sprintf(binder, "flat"))
	for _, p := range c.Methods[1].Region {
		for i := range 2 {
			if own := c.Model.Column(p.spectrum, i); floats.Min(own) < floats.Max(own)*(1-1e-9) {
				t.Fatalf("line %d sends from %v to %v mW on a tone", i, floats.Min(own), floats.Max(own))
			}
		}
	}
	_, free := compared(t, fmt.Sprintf(binder, "waterfill"))
	if got, want := floats.Prod(c.Methods[2].Point.Bits), floats.Prod(free.Methods[2].Point.Bits); !testkit.Near(got, want, 0.005) {
		t.Errorf("coordination reaches a product of %v, and %v if the lines water-fill", got, want)
	}
}

// Two lines jam each other on one tone. The second carries more bits there, but the first more net bits.
func TestCoordinationWeighsNetRates(t *testing.T) {
	m := testkit.Must(channel.NewModel(2, 1))
	m.Budget, m.Noise, m.Crosstalk = []float64{15, 63}, []float64{1, 1}, []float64{1, 100, 100, 1}
	m.Modems = []channel.Modem{{Efficiency: 1, Gap: 1}, {Efficiency: 0.5, Gap: 1}}
	c := &Comparison{Model: m, Group: []int{0}}
	co := &coordinator{t.Context(), m, newOSB(m), []Point{testkit.Must(c.point(flat(m), nil))}}
	if p := testkit.Must(c.point(co.spectrum(c.weights(0)))); !testkit.Near(p.Group, 4, 1e-6) || p.Others > 1e-6 {
		t.Errorf("the best sum is %v + %v, want 4 + 0", p.Group, p.Others)
	}
}

// McKinley 2009, Table 3.7: with the exchange line held at 356 bits per symbol, OSB gives the remote one 2466.
func TestPublishedPointFromGeometry(t *testing.T) {
	skipIfShort(t)
	_, c := compared(t, `
[system]
profile = "adsl"
fext = "bt"
noise_dbm_hz = -133.98
gap_db = 9.95
margin_db = 3
coding_gain_db = 0
mask = "none"
bit_cap = 0
[[line]]
length_m = 5000
target_mbps = 1.424 # 356 bits per symbol
[[line]]
start_m = 4000
length_m = 3000
`)
	held := c.Methods[2].Held
	t.Logf("%.1f and %.1f bits", held.Group, held.Others)
	if held.Group < 356-1e-9 || !testkit.Near(held.Others, 2466, 0.05) {
		t.Errorf("OSB gives %v and %v, want 356 and 2466", held.Group, held.Others)
	}
}

// Cendrillon and others 2006, Table II: under upstream back-off, lines of 600 m get 13.1 Mbit/s and lines of 1200 m get 2.7.
func TestPublishedBackoffPoint(t *testing.T) {
	s := testkit.Must(scenarios.Parse("s.toml", `
[system]
profile = "vdsl2-12a"
direction = "upstream"
bands_khz = [[3750, 5200], [8500, 12000]]
power_dbm = 11.5
mask = [[3750, -60], [12000, -60]]
notches_khz = "amateur"
fext = "etsi"
bit_cap = 0
backoff = "etsi-a"
[[line]]
length_m = 600
count = 4
[[line]]
length_m = 1200
count = 4
`))
	p := testkit.Must((&Comparison{Model: s.Model}).point(flat(s.Model), nil))
	for i, want := range map[int]float64{0: 13.1, 4: 2.7} {
		got := s.Model.NetMbps(i, p.Bits[i])
		t.Logf("%.2f Mbit/s, published %v", got, want)
		if !testkit.Near(got, want, 0.05) {
			t.Errorf("line %d gets %v Mbit/s, want %v", i, got, want)
		}
	}
}
