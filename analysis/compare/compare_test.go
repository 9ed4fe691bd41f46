package compare

import (
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

func noProgress(float64) {}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("a whole comparison takes seconds")
	}
}

// Published point P1 (McKinley 2009, Table 4.1): with the exchange line held at
// 600 bits per symbol, the remote one gets 1050 by water-filling and 2178 by OSB.
func TestPublishedNearFarPoint(t *testing.T) {
	skipIfShort(t)
	b := testkit.Binder("adsl", channel.Downstream, 5000, 3000)
	b.Profile.GapDB, b.Profile.MarginDB, b.Profile.CodingGainDB = 9.95, 3, 0
	b.Profile.BitCap = 0
	b.Gains = &channel.GainTable{}
	for line := range strings.Lines(string(testkit.Must(os.ReadFile(testkit.Shared(t, "data/modem/nearfar-adsl-2line-gains.txt"))))) {
		if f := strings.Fields(line); len(f) == 5 && f[0] != "#" {
			b.Gains.Tones = append(b.Gains.Tones, 33+testkit.Must(strconv.Atoi(f[0])))
			for _, column := range []int{1, 3, 2, 4} { // the file puts the disturber first
				b.Gains.Gain = append(b.Gains.Gain, testkit.Must(strconv.ParseFloat(f[column], 64)))
			}
		}
	}
	m := testkit.Must(b.Model())
	m.Budget = []float64{110, 110}
	c := testkit.Must(compare(t.Context(), m, 0, nil, []float64{m.Mbps(600), math.NaN()}, noProgress))
	for n, want := range map[int]float64{1: 1050, 2: 2178} {
		held := c.Methods[n].Held
		t.Logf("%s: %.1f and %.1f bits", c.Methods[n].Name, held.Group, held.Others)
		if held.Group < 600 || !testkit.Near(held.Others, want, 0.02) {
			t.Errorf("%s gives %v and %v, want 600 and %v", c.Methods[n].Name, held.Group, held.Others, want)
		}
	}
	if full := c.Methods[1].Point; !testkit.Near(full.Group, 179.29, 1e-3) || !testkit.Near(full.Others, 2606.53, 1e-3) {
		t.Errorf("at full power: %v", full.Bits)
	}
}

// OSB is optimal among whole-bit loadings, so no point of a grid may load more whole bits than it gets.
func TestCoordinationBeatsAGridSearch(t *testing.T) {
	for seed := range 20 {
		r := rand.New(rand.NewPCG(uint64(seed), 37))
		m := testkit.Must(channel.NewModel(2, 2))
		m.Budget = []float64{100, 100}
		for v := range m.Noise {
			m.Noise[v], m.Crosstalk[2*v+1-v%2] = 0.01+r.Float64(), r.Float64()*r.Float64()
		}
		weights := []float64{1, 0.5 + r.Float64()}
		value := func(p []float64) float64 {
			return floats.Dot(weights, []float64{testkit.Bits(m, p, 0, 0), testkit.Bits(m, p, 0, 1)})
		}
		whole := func(p []float64) float64 {
			_, bits := m.BitsPerSymbol(p, m.Floors(p, 0))
			return floats.Dot(weights, bits)
		}
		start := testkit.Must((&Comparison{Model: m}).point(flat(m), nil))
		got := value(testkit.Must((&coordinator{t.Context(), m, newOSB(m), []Point{start}}).spectrum(weights)))
		for n := range 11 * 11 * 11 * 11 {
			p := []float64{float64(n % 11), float64(n / 11 % 11), float64(n / 121 % 11), float64(n / 1331)}
			if floats.Scale(10, p); p[0]+p[2] <= 100 && p[1]+p[3] <= 100 && whole(p) > got {
				t.Fatalf("seed %d: %v, but %v gives %v", seed, got, p, whole(p))
			}
		}
	}
}

func TestManyLinesGainFromCoordination(t *testing.T) {
	b := testkit.Binder("vdsl2-8b", channel.Upstream, 300, 300, 900, 900)
	b.Profile.Bands = b.Profile.Bands[1:]
	c := testkit.Must(compare(t.Context(), testkit.Must(b.Model()), 0, nil, []float64{1, 1, 3, 3}, noProgress))
	selfish, coordinated := c.Methods[1], c.Methods[2]
	gain := floats.Sum(floats.DivTo(make([]float64, 4), coordinated.Point.Bits, selfish.Point.Bits)) / 4
	if coordinated.Name != "iterative" || c.Group[0] != 2 || gain < 1.1 || coordinated.Held.Others < selfish.Held.Others*0.999 {
		t.Errorf("group %v, mean gain %v, held %+v against %+v", c.Group, gain, coordinated.Held, selfish.Held)
	}
}

// Under this much crosstalk, M equal lines do best with a share of 1/M of the tones each, to themselves.
func TestEqualLinesShareTheTones(t *testing.T) {
	skipIfShort(t)
	const tones, budget = 120, 6000
	for users := 2; users <= 5; users++ {
		m := testkit.Must(channel.NewModel(users, tones))
		targets := make([]float64, users)
		for v := range m.Noise {
			m.Noise[v], m.Budget[v%users] = 1, budget
			for j := range users {
				m.Crosstalk[v*users+j] = max(0.9, m.Crosstalk[v*users+j])
			}
		}
		bits := func(own float64) float64 { return own * math.Log2(1+budget/own) }
		targets[0] = m.Mbps(bits(30))
		best := testkit.Must(compare(t.Context(), m, 0, []int{0}, targets, noProgress)).Methods[2]
		if got, want := floats.Min(best.Point.Bits), bits(tones/float64(users)); got < 0.97*want {
			t.Errorf("%d lines get %v, want %v each", users, best.Point.Bits, want)
		}
		if want := float64(users-1) * bits(90/float64(users-1)); best.Held.Others < 0.95*want {
			t.Errorf("%d lines: with the first held, the others get %v, want %v", users, best.Held.Others, want)
		}
	}
}
