package framing

import (
	"math"
	"math/rand/v2"
	"testing"
)

// These are the figures that Broadcom modems printed on VDSL2 lines.
func TestNetRatesOfRealModems(t *testing.T) {
	for _, c := range []struct {
		kind                     Kind
		bits, inp, delayMs, kbps float64
	}{
		{Interleaved, 8920, 3.5, 8, 27000}, {Interleaved, 744, 1, 2, 2199}, {Interleaved, 22016, 5, 9, 63404}, {Interleaved, 9312, 3, 8, 29624},
		{Retransmission, 15353, 48, 13, 58121}, {Retransmission, 8408, 43, 12, 31829}, {Retransmission, 1474, 41, 12, 5517}, {Retransmission, 18161, 52, 17, 69441},
		{Fast, 5410, 0, 0, 20000}, {Fast, 1561, 0, 0, 5795},
	} {
		l, p := Line{System: SystemOf("vdsl2-17a"), Bits: c.bits}, Protection{Kind: c.kind, INP: c.inp, DelayMs: c.delayMs}
		if got := 4 * c.bits * l.Share(p); math.Abs(got/c.kbps-1) > 0.03 {
			t.Errorf("%+v: %.0f kbit/s", c, got)
		}
		fault, _ := l.System.Fault(p)
		if excess, _ := l.Excess(p); fault+excess != "" {
			t.Errorf("%+v is refused for %s", c, fault+excess)
		}
	}
}

func TestSyncGuardAndRepeatsAreCounted(t *testing.T) {
	plain, rein := Protection{Kind: Retransmission}, Protection{Kind: Retransmission, INPRein: 2}
	for _, c := range []struct {
		profile  string
		p        Protection
		hz, want float64
	}{
		{"adsl2+", plain, 0, 1}, {"vdsl2-17a", plain, 0, 256.0 / 257}, {"gfast-106a", plain, 0, 35.0 / 36},
		{"adsl2+", rein, 0, 1 - 300.0/4000}, {"adsl2+", rein, 120, 1 - 360.0/4000}, {"vdsl2-30a", rein, 100, 256.0 / 257 * (1 - 300.0/8000)},
	} {
		if got := (Line{System: SystemOf(c.profile), Impulses: []Impulse{{RepeatHz: c.hz}}}).Share(c.p) / payloadShare; math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%+v: %v", c, got)
		}
	}
}

func TestSurvival(t *testing.T) {
	for _, c := range []struct {
		profile     string
		p           Protection
		ms, hz, hit float64
		survives    bool
	}{
		{"adsl", Protection{}, 0.1, 0, 2, false},
		{"adsl", Protection{Kind: Fast}, 0.1, 0, 2, false},
		{"vdsl2-17a", Protection{Interleaved, 2, 0, 8}, 0.25, 100, 2, true},
		{"vdsl2-17a", Protection{Interleaved, 2, 0, 8}, 0.26, 0, 3, false},
		{"vdsl2-17a", Protection{Interleaved, 2, 0, 8}, 0.1, 120, 2, false},
		{"vdsl2-17a", Protection{Interleaved, 2, 0, 7}, 0.1, 120, 2, true},
		{"vdsl2-17a", Protection{Interleaved, 3, 0, 16}, 0.1, 100, 2, false},
		{"vdsl2-17a", Protection{Interleaved, 4, 0, 16}, 0.1, 100, 2, true},
		{"vdsl2-17a", Protection{Retransmission, 41, 0, 16}, 10, 0, 41, true},
		{"vdsl2-17a", Protection{Retransmission, 41, 1, 16}, 0.1, 100, 2, false},
		{"vdsl2-17a", Protection{Retransmission, 41, 7, 16}, 0.1, 300, 2, false},
		{"vdsl2-30a", Protection{Retransmission, 41, 0, 16}, 10, 0, 81, false},
		{"gfast-106a", Protection{Retransmission, 41, 6, 16}, 0.1, 300, 6, true},
	} {
		s, x := SystemOf(c.profile), Impulse{BurstMs: c.ms, RepeatHz: c.hz}
		if s.SymbolsHit(x) != c.hit || s.Survives(c.p, x) != c.survives {
			t.Errorf("%+v: %g symbols, %v", c, s.SymbolsHit(x), s.Survives(c.p, x))
		}
	}
}

func TestNoAllowedProtectionBeatsTheBest(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		l := Line{System: SystemOf([]string{"adsl2+", "vdsl2-8b", "vdsl2-17a", "vdsl2-30a"}[random.IntN(4)]), Bits: 40000 * random.Float64()}
		for range 1 + random.IntN(2) {
			hz := []float64{0, 0, 50, 100, 120, 300}[random.IntN(6)]
			l.Impulses = append(l.Impulses, Impulse{BurstMs: 20 * math.Pow(random.Float64(), 3) / (1 + hz/20), RepeatHz: hz})
		}
		share := func(p Protection) float64 {
			if fault, _ := l.System.Fault(p); fault != "" || !l.System.Survives(p, l.Impulses...) {
				return 0
			}
			if excess, _ := l.Excess(p); excess != "" {
				return 0
			}
			return l.Share(p)
		}
		most := 0.0
		for inp := range 17 {
			most = max(most, share(Protection{Retransmission, l.System.mostINP, float64(inp), 63}))
			for ms := range 64 {
				most = max(most, share(Protection{Interleaved, float64(inp), 0, float64(ms)}))
			}
		}
		if best := l.Best(l.Impulses...); share(best) != most {
			t.Errorf("%+v: %v leaves %g, and another %g", l, best, share(best), most)
		}
	}
}
