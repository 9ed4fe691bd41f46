package dsl_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

// checkSplit compares the path that two walks trace with the one that a single walk traced.
func checkSplit(t *testing.T, whole *dsl.Path, split float64) {
	t.Helper()
	const tol = 1e-9
	p, err := dsl.Trace(t.Context(), whole.Model, whole.From, whole.To, &dsl.Options{Split: split})
	if err != nil {
		t.Fatalf("split at %v: %v", split, err)
	}
	same := func(a, b dsl.Transition) bool {
		near := math.Abs(a.Lambda-b.Lambda) <= tol*(1+math.Abs(a.Lambda))
		a.Lambda = b.Lambda
		return near && a == b
	}
	if !slices.EqualFunc(p.Transitions, whole.Transitions, same) || len(p.Restarts) != len(whole.Restarts) || len(p.Value()) != len(whole.Value()) {
		t.Fatalf("split at %v: %d restarts, and the transitions\n%v\nwant\n%v", split, len(p.Restarts), p.Transitions, whole.Transitions)
	}
	for n, piece := range p.Value() {
		if want := whole.Value()[n]; math.Abs(piece.C2-want.C2) > tol*(1+math.Abs(want.C2)) {
			t.Errorf("split at %v: piece %d of the value has the curvature %v, want %v", split, n, piece.C2, want.C2)
		}
	}
	bits, _ := p.Model.BitsPerSymbol(checkAt(t, p, 0).Power, checkAt(t, p, 0).Floor)
	for i := range bits {
		bits[i] *= 0.77
	}
	want := testkit.Must(whole.FirstBelow(t.Context(), bits))
	for i, got := range testkit.Must(p.FirstBelow(t.Context(), bits)) {
		if math.IsNaN(got) != math.IsNaN(want[i]) || math.Abs(got-want[i]) > tol*(1+got) {
			t.Errorf("split at %v: user %d falls below its target at %v, want %v", split, i, got, want[i])
		}
	}
}

// The splits lie inside pieces, on transitions, and outside the range. Strong couplings make models that cannot be split.
func TestASplitLeavesThePathAsItIs(t *testing.T) {
	eachModel(t, func(seed int) *channel.Model { return smallModel(seed, []float64{0.75, 3}[seed%4/3], seed%3 == 0) }, func(t *testing.T, p *dsl.Path) {
		splits := []float64{-1, 0.4321, 1, p.To, math.NaN()}
		if n := len(p.Transitions); n > 0 {
			last := p.Transitions[n-1].Lambda
			splits = append(splits, last, last*(1-1e-13), last*(1+1e-13))
		}
		for _, split := range splits {
			checkSplit(t, p, split)
		}
	})
}

// A split at the tracer's resolution from a tie may part its transitions by that much. The equilibria must still hold.
func TestASplitBesideATie(t *testing.T) {
	eachModel(t, func(seed int) *channel.Model { return smallModel(seed, 0.75, seed%3 == 0) }, func(t *testing.T, p *dsl.Path) {
		for _, tr := range p.Transitions[max(0, len(p.Transitions)-1):] {
			for _, off := range []float64{-2e-12, 2e-12} {
				checkEquilibria(t, testkit.Must(dsl.Trace(t.Context(), p.Model, p.From, p.To, &dsl.Options{Split: tr.Lambda * (1 + off)})))
			}
		}
	})
}

func TestSplitBinders(t *testing.T) {
	for _, lengths := range [][]float64{testkit.Spread(5, 300, 1500), {900, 900, 900}, {300, 4000, 9000}} {
		t.Run(fmt.Sprint(lengths), func(t *testing.T) {
			m := testkit.Step(testkit.Binder("vdsl2-8b", channel.Downstream, lengths...), 20, 1)
			checkSplit(t, testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil)), 0.1)
		})
	}
}
