package analysis_test

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

var (
	binders   = flag.Int("binders", 27, "how many random binders TestSweep analyses")
	firstSeed = flag.Int("first", 0, "the seed of the first of them")
)

const (
	// fullEvery is how often a binder also gets the samples for its plots. It shares no
	// factor with the number of system kinds, so each kind has its turn.
	fullEvery = 4
	// slowestListed is how many seeds the sweep names.
	slowestListed = 10
)

// netWithGain returns a line's net rate if its own signal alone were stronger by so many dB.
func netWithGain(m *channel.Model, sol *dsl.Solution, line int, db float64) float64 {
	power := slices.Clone(sol.Power)
	for v := line; v < len(power); v += len(m.Users) {
		power[v] *= channel.FromDB(db)
	}
	return testkit.Bits(m, power, sol.Lambda, line) * m.SymbolRate / 1e6 * m.Modem(line).Efficiency
}

// checkResult checks a result against plain calculations from the model and the powers.
func checkResult(t *testing.T, r *analysis.Result) {
	const rateTol, nudge = 1e-6, 1e-9
	m := r.Path.Model
	if r.Stop != nil {
		t.Error(r.Stop)
	}
	for _, sol := range r.Solutions {
		if residual := testkit.Residual(m, sol.Power, sol.Lambda); !(residual <= dsl.Tolerance) {
			t.Errorf("at λ = %g the residual is %g", sol.Lambda, residual)
		}
	}
	for i, remedy := range r.Remedies {
		if remedy.Alone.Outcome == robust.Untraceable || remedy.Together.Outcome == robust.Untraceable {
			t.Errorf("a remedy for line %d could not be traced", i+1)
		}
	}
	for i, g := range r.Margins {
		design := m.Modem(i).MarginDB
		if math.Abs(g.SNRMarginDB) < math.Inf(1) && !testkit.Near(netWithGain(m, r.Nominal, i, design-g.SNRMarginDB)/g.TargetMbps, 1, rateTol) {
			t.Errorf("line %d does not meet its target with an SNR margin of %g dB", i+1, g.SNRMarginDB)
		}
		if i >= 3 { // each crossing costs two solutions
			continue
		}
		for gain, lambda := range map[float64]float64{0: g.Adaptive, design: g.Errors} {
			if !(lambda > 0) {
				continue
			}
			before := netWithGain(m, testkit.Must(r.Path.At(lambda*(1-nudge))), i, gain)
			after := netWithGain(m, testkit.Must(r.Path.At(min(r.Path.To, lambda*(1+nudge)))), i, gain)
			if before < g.TargetMbps*(1-rateTol) || after > g.TargetMbps*(1+rateTol) {
				t.Errorf("line %d with a gain of %g dB goes from %g to %g at λ = %g, and its target is %g", i+1, gain, before, after, lambda, g.TargetMbps)
			}
		}
	}
}

// A trial is what became of one random binder.
type trial struct {
	seed                           int
	took                           time.Duration // by parsing and analysis, without the checks
	transitions, jumps             int
	failed, unsettled              bool
	pathRestarted, remedyRestarted bool
}

// run takes the trial's binder through the whole analysis, and checks the result.
func (tr *trial) run(t *testing.T) {
	text := randomScenario(tr.seed)
	defer func() {
		tr.failed = t.Failed()
		if tr.failed {
			t.Log(text)
		}
	}()
	start := time.Now()
	s, err := scenarios.Parse("random.toml", text)
	if err != nil {
		t.Fatal(err)
	}
	s.Remedy.Asked = true
	r, err := analysis.Run(t.Context(), s, analysis.Options{DataOnly: tr.seed%fullEvery != 0})
	tr.took = time.Since(start)
	if err != nil {
		t.Fatal(err)
	}
	checkResult(t, r)
	tr.transitions, tr.jumps = len(r.Path.Transitions), len(r.Path.Jumps)
	tr.unsettled = strings.Contains(strings.Join(s.Warnings, ""), "does not settle")
	tr.pathRestarted = len(r.Path.Restarts) > 0
	tr.remedyRestarted = slices.ContainsFunc(r.Remedies, func(r robust.Remedy) bool { return r.Alone.Restarts+r.Together.Restarts > 0 })
}

// summarise logs the totals of a sweep, and the seeds that are worth a look.
func summarise(t *testing.T, trials []trial) {
	var took time.Duration
	var transitions, jumps, unsettled int
	var failed, pathRestarted, remedyRestarted []int
	for _, tr := range trials {
		took, transitions, jumps = took+tr.took, transitions+tr.transitions, jumps+tr.jumps
		if tr.failed {
			failed = append(failed, tr.seed)
		}
		if tr.pathRestarted {
			pathRestarted = append(pathRestarted, tr.seed)
		}
		if tr.remedyRestarted {
			remedyRestarted = append(remedyRestarted, tr.seed)
		}
		if tr.unsettled {
			unsettled++
		}
	}
	t.Logf("%d binders in %.1f s, with %d transitions and %d jumps; training did not settle on %d", len(trials), took.Seconds(), transitions, jumps, unsettled)
	t.Logf("failures: %d %v", len(failed), failed)
	t.Logf("binders with a restart on the path: %d %v", len(pathRestarted), pathRestarted)
	t.Logf("binders with a restart in a remedy: %d %v", len(remedyRestarted), remedyRestarted)
	slices.SortFunc(trials, func(a, b trial) int { return cmp.Compare(b.took, a.took) })
	for _, tr := range trials[:min(slowestListed, len(trials))] {
		t.Logf("seed %d took %.2f s", tr.seed, tr.took.Seconds())
	}
}

// TestSweep analyses random binders. It reports their times, but does not judge them.
func TestSweep(t *testing.T) {
	testkit.Slow(t)
	var mu sync.Mutex
	var trials []trial
	t.Cleanup(func() { summarise(t, trials) })
	for seed := *firstSeed; seed < *firstSeed+*binders; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			tr := trial{seed: seed}
			defer func() {
				mu.Lock()
				defer mu.Unlock()
				trials = append(trials, tr)
			}()
			tr.run(t)
		})
	}
}

// Binder 8057 has two drowned lines, whose water levels are 10¹¹ times the others'.
// The last digits of those levels then decide whether a neighbour's tone seems to carry 1 bit or 15.
func TestCrossingBesideDrownedLines(t *testing.T) {
	(&trial{seed: 8057}).run(t)
}

// In binder 3290 a drowned line's transitions are so close that the recorded basis just misses its check at some of them.
// Water-filling drifts away from the equilibrium there, so the solution must be found from that basis.
func TestSolutionsAtCloseTransitions(t *testing.T) {
	testkit.Slow(t)
	s := testkit.Must(scenarios.Parse("random.toml", randomScenario(3290)))
	path := testkit.Must(dsl.Trace(t.Context(), s.Model, 0, 0.73, nil))
	tried := 0
	for _, tr := range path.Transitions {
		if math.Abs(tr.Lambda-0.7235) > 1e-3 {
			continue
		}
		tried++
		sol, err := path.At(tr.Lambda)
		if err != nil {
			t.Fatal(err)
		}
		if residual := testkit.Residual(s.Model, sol.Power, sol.Lambda); !(residual <= dsl.Tolerance) {
			t.Errorf("at λ = %v the residual is %g", tr.Lambda, residual)
		}
	}
	if tried == 0 {
		t.Error("no transition was tried")
	}
}

// hardBinders are seeds of kinds that are slow if each of their events costs a pass over all tones.
var hardBinders = []struct {
	kind string
	seed int
}{
	{"handovers on shifted tones", 17255},
	{"jumps that change a line's only tone", 10835},
	{"noise that vanishes", 20004},
	{"loads lost in rounding, with no bit cap", 15419},
	{"shifted tones in a remedy, with no bit cap", 18598},
	{"loads whose terms cancel", 3290},
}

func TestHardBinders(t *testing.T) {
	testkit.Slow(t)
	for _, b := range hardBinders {
		t.Run(b.kind, func(t *testing.T) {
			t.Parallel()
			tr := trial{seed: b.seed}
			tr.run(t)
			if tr.pathRestarted || tr.remedyRestarted {
				t.Error("the tracer restarted")
			}
		})
	}
}
