package dsl_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

// checkCrossing checks that rate is on the right side of the target before
// the crossing, and on the wrong side just after it.
func checkCrossing(t *testing.T, rate func(float64) float64, side, target, crossing, end float64, probes []float64) {
	t.Helper()
	before := math.Inf(1)
	if !math.IsNaN(crossing) {
		before = crossing * (1 - 1e-9)
		after := min(end, crossing*(1+1e-9)+1e-25)
		if got := rate(after); !(side*(got-target) < 1e-12*target) {
			t.Errorf("crossing at %v, but the rate after it is %v and the target %v", crossing, got, target)
		}
		probes = append(slices.Clip(probes), math.Nextafter(before, 0))
	}
	for _, lambda := range probes {
		if lambda >= 0 && lambda < before && lambda <= end {
			if got := rate(lambda); side*(got-target) < -1e-12*target {
				t.Errorf("crossing at %v, but the rate at %v is already %v and the target %v", crossing, lambda, got, target)
			}
		}
	}
}

func checkCrossings(t *testing.T, p *dsl.Path, probes []float64, users []int) {
	m, nominal := p.Model, checkAt(t, p, 0)
	random := rand.New(rand.NewPCG(uint64(len(p.Transitions)), 5))
	solutions := map[float64][]float64{}
	adaptive := func(lambda float64) []float64 {
		if solutions[lambda] == nil {
			solutions[lambda] = checkAt(t, p, lambda).Power
		}
		return solutions[lambda]
	}
	for _, side := range []float64{1, -1} {
		targets := slices.Repeat([]float64{math.NaN()}, len(m.Users))
		for _, i := range users {
			// Just inside a rate that is reached somewhere, so that dips are narrow.
			lambda := max(0, probes[random.IntN(len(probes))])
			if bits := testkit.Bits(m, adaptive(lambda), lambda, i); bits > 1e-6 && bits < 1e9 {
				targets[i] = bits * (1 + side*1e-6)
			}
		}
		find := p.FirstBelow
		if side < 0 {
			find = p.FirstAbove
		}
		crossings, frozen := testkit.Must(find(t.Context(), targets)), p.FirstBelowFrozen(nominal, targets)
		for i, target := range targets {
			if !math.IsNaN(target) {
				checkCrossing(t, func(l float64) float64 { return testkit.Bits(m, adaptive(l), l, i) }, side, target, crossings[i], p.To, probes)
				checkCrossing(t, func(l float64) float64 { return testkit.Bits(m, nominal.Power, l, i) }, 1, target, frozen[i], p.To, probes)
			}
		}
	}
}

func TestFirstCrossings(t *testing.T) {
	eachModel(t, func(seed int) *channel.Model {
		m := smallModel(seed, []float64{0.8, 0.8, 1, 3}[seed%4], seed%2 == 0)
		m.BitCap = float64(seed % 3)
		return m
	}, func(t *testing.T, p *dsl.Path) {
		probes := inside(p)
		for _, tr := range p.Transitions {
			if len(p.Jumps) == 0 {
				probes = append(probes, tr.Lambda)
			}
		}
		checkCrossings(t, p, probes, []int{0, len(p.Model.Users) - 1})
	})
}

func TestFirstCrossingsOnBinders(t *testing.T) {
	for seed := range *binders / 3 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			m, _, _, about := randomBinder(seed)
			t.Log(about)
			p := testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil))
			points := inside(p)
			var probes []float64
			for n := range 12 {
				probes = append(probes, points[n*(len(points)-1)/11])
			}
			checkCrossings(t, p, probes, []int{0, 1})
		})
	}
}

// The last line's level is some 1e25, so a load on the tone that it fills is lost in the rounding of its terms.
func TestASilentNeighbourInventsNoCrossing(t *testing.T) {
	seeds := uint64(40)
	if testing.Short() {
		seeds = 2
	}
	for seed := range seeds {
		r := rand.New(rand.NewPCG(seed, 5))
		b := testkit.Binder("adsl2+", channel.Downstream, 1500, 3500, 2500, 17000+4000*r.Float64())
		b.Profile, _ = channel.ProfileByName("adsl2+", channel.Downstream)
		b.FEXT *= channel.FromDB(-20 * r.Float64())
		m := testkit.Step(b, 30, -3)
		p := testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil))
		end := testkit.Must(p.At(1))
		for _, share := range []float64{0.9995, 1.0005} { // rates fall throughout
			targets := []float64{share * testkit.Bits(m, end.Power, 1, 0), share * testkit.Bits(m, end.Power, 1, 1), math.NaN(), math.NaN()}
			for i, lambda := range testkit.Must(p.FirstBelow(t.Context(), targets))[:2] {
				if math.IsNaN(lambda) != (share < 1) || share > 1 && !testkit.Near(testkit.Bits(m, testkit.Must(p.At(lambda)).Power, lambda, i), targets[i], 1e-9) {
					t.Errorf("seed %d: line %d crosses %g of its last rate at λ = %g", seed, i, share, lambda)
				}
			}
		}
	}
}
