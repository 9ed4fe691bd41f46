package walk

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/waterfill"
)

// drowned returns two users on tones whose noise, for the first, rises by 1% from one to the next and dwarfs its mask.
// Its budget fills a quarter of them at λ = 0, and changes by so many tones. The second user is healthy.
func drowned(tones int, change, coupling float64) *channel.Model {
	m := testkit.Must(channel.NewModel(2, tones))
	for k := range tones {
		m.Noise[2*k], m.Mask[2*k] = 1e4*math.Pow(1.01, float64(k*7%tones)), 1
		m.Noise[2*k+1] = 1 + float64(k%5)
		m.Matrix(k)[1], m.Matrix(k)[2] = coupling, coupling
	}
	m.Budget[0], m.DeltaBudget[0], m.Budget[1] = float64(tones)/4+0.5, change, 10*float64(tones)
	return m
}

func TestHandoversOutliveTheWatchLists(t *testing.T) {
	const tones = 1000
	for name, m := range map[string]*channel.Model{
		"filling":               drowned(tones, 600, 0.1),
		"emptying":              drowned(tones, -200, 0.1),
		"indefinite in between": drowned(tones, 600, 2),
	} {
		t.Run(name, func(t *testing.T) {
			s := basis.New(m)
			w := newWalker(t.Context(), s, 1, false)
			w.accept(testkit.Must(Equilibrium(t.Context(), s, 0, nil, true)))
			checkpoints, handovers, refills := 0, 0, 0
			w.progress = func(float64) { checkpoints++ }
			for done := false; !done; {
				e := w.next(1 - s.Lambda())
				for v := range m.Mask {
					if timeTo(s, v, s.Now(v), 1-s.Lambda()) < e.step {
						t.Fatalf("λ = %v: variable %d comes before %+v", s.Lambda(), v, e)
					}
				}
				done = testkit.Must(w.step())
				if e.user == 0 {
					handovers++
				}
				if w.watch.innermost() == 0 {
					refills++
				}
			}
			if want := int(math.Abs(m.DeltaBudget[0])); handovers != want || checkpoints > want/10 || refills > want/4 {
				t.Errorf("%d handovers took %d checkpoints and %d full refills; want %d, with few of either", handovers, checkpoints, refills, want)
			}
			if residual := testkit.Residual(m, w.good.solution.Power, 1); !(residual <= kkt.Tolerance) {
				t.Errorf("the residual is %g", residual)
			}
		})
	}
}

// A flat line whose budget falls gives up its dead tones one at a time, beside lines whose tones all crowd at one level.
func TestLeapingLevelsLeaveTheWatchListsSmall(t *testing.T) {
	b := testkit.Binder("vdsl2-35b", channel.Downstream, 778, 790, 461, 442, 863, 844, 471, 567, 173, 434)
	b.Profile.Mask = channel.Spectrum{}
	m := testkit.Step(b, 3, -3)
	for v := range m.Mask {
		m.Mask[v] = m.Budget[v%10] / float64(len(m.Tones))
	}
	s := basis.New(m)
	w := newWalker(t.Context(), s, 0.03, false)
	w.accept(testkit.Must(Equilibrium(t.Context(), s, 0, nil, true)))
	steps, watched := 0, 0
	for done := false; !done; steps++ {
		done = testkit.Must(w.step())
		watched += len(w.watch.lists[2].vars)
	}
	if want := w.watch.lists[2].want; steps < 1000 || watched/steps > want*5/2 {
		t.Errorf("over %d steps a list meant for %d variables held %d", steps, want, watched/steps)
	}
}

func TestGlideReachesTheOnlyEquilibrium(t *testing.T) {
	m := testkit.Step(testkit.Binder("vdsl2-8b", channel.Downstream, 600, 900, 1500, 2200), 20, 0)
	f, got := waterfill.New(m, 0.5, nil), kkt.NewSolution(m)
	f.Sweep(1)
	if !glide(t.Context(), basis.New(m), f, got) {
		t.Fatal("the glide failed")
	}
	if v := kkt.LargestMove(testkit.Waterfill(m, 0.5), got, 1e-7); v >= 0 {
		t.Errorf("variable %d differs from plain water-filling", v)
	}
}

// On equal G.fast lines crosstalk matches the signal on some tones, where water-filling crawls.
func TestGlideFinishesCrawlingWaterFilling(t *testing.T) {
	m := testkit.Step(testkit.Binder("gfast-212a", channel.Downstream, slices.Repeat([]float64{150}, 6)...), 10, 0)
	f, got := waterfill.New(m, 0, nil), kkt.NewSolution(m)
	for range nearbySweeps {
		f.Sweep(1)
	}
	if Polish(basis.New(m), f, got) {
		t.Fatal("Newton's method is enough here, so the case tests nothing")
	}
	if !glide(t.Context(), basis.New(m), f, got) || !(testkit.Residual(m, got.Power, 0) <= kkt.Tolerance) {
		t.Errorf("the glide ends with a residual of %g", testkit.Residual(m, got.Power, 0))
	}
}

// One user's budget falls and its noise rises, over tones whose floors differ far less than they rise.
func TestCrowdedTonesDoNotExhaustTheWatchLists(t *testing.T) {
	const tones = 7000
	m := testkit.Must(channel.NewModel(1, tones))
	for k := range tones {
		m.Noise[k], m.DeltaNoise[k], m.Mask[k] = 1e-3+1e-8*float64(k*11%tones), 0.5, 1
	}
	m.Budget[0], m.DeltaBudget[0] = tones-1e-4, -0.1
	s := basis.New(m)
	w := newWalker(t.Context(), s, 1, false)
	w.accept(testkit.Must(Equilibrium(t.Context(), s, 0, nil, false)))
	steps, refills, born := 0, 0, 0
	for done := false; !done; steps++ {
		done = testkit.Must(w.step())
		if w.watch.lists[1].born != born {
			refills, born = refills+1, w.watch.lists[1].born
		}
	}
	if steps < 1000 || refills > steps/15 {
		t.Errorf("%d steps refilled the outer list %d times", steps, refills)
	}
}
