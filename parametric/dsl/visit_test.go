package dsl_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

// checkVisit compares Visit with At, and checks its solutions by a separate calculation.
func checkVisit(t *testing.T, p *dsl.Path, lambdas []float64) {
	m := p.Model
	var seen []float64
	err := p.Visit(t.Context(), lambdas, func(sol *dsl.Solution) {
		seen = append(seen, sol.Lambda)
		if r := testkit.Residual(m, sol.Power, sol.Lambda); !(r < dsl.Tolerance) {
			t.Errorf("λ = %v: residual %g", sol.Lambda, r)
		}
		want := testkit.Must(p.At(sol.Lambda))
		for v, power := range want.Power {
			budget := m.BudgetAt(v%len(m.Users), sol.Lambda)
			if math.Abs(sol.Power[v]-power) > 1e-9*budget || math.Abs(sol.Floor[v]-want.Floor[v]) > 1e-9*(budget+want.Floor[v]) {
				t.Fatalf("λ = %v: variable %d has %v over %v, want %v over %v", sol.Lambda, v, sol.Power[v], sol.Floor[v], power, want.Floor[v])
			}
		}
	})
	if err != nil || !slices.Equal(seen, lambdas) {
		t.Fatalf("visited %v of %v: %v", seen, lambdas, err)
	}
}

// Strong couplings bring singular tones and jumps.
func TestVisitEqualsAt(t *testing.T) {
	eachModel(t, func(seed int) *channel.Model { return smallModel(seed, []float64{0.75, 3}[seed%2], seed%3 == 0) }, func(t *testing.T, p *dsl.Path) {
		lambdas := inside(p)
		for _, tr := range p.Transitions { // these make the list fall back as well
			lambdas = append(lambdas, tr.Lambda)
		}
		checkVisit(t, p, lambdas)
	})
}

// The powers of a line that is drowned in noise are lost in its water level.
func TestVisitWithDrownedLines(t *testing.T) {
	m := testkit.Step(testkit.Binder("vdsl2-17a", channel.Upstream, 50, 1500, 5000, 12000), 60, 3)
	checkVisit(t, testkit.Must(dsl.Trace(t.Context(), m, 0, 1, nil)), testkit.Spread(9, 0, 1))
}

func TestVisitStops(t *testing.T) {
	p := testkit.Must(dsl.Trace(t.Context(), flat(2, 3, 0.1), 0, 1, nil))
	never := func(sol *dsl.Solution) { t.Errorf("λ = %v was visited", sol.Lambda) }
	if err := p.Visit(t.Context(), nil, never); err != nil {
		t.Error(err)
	}
	if p.Visit(t.Context(), []float64{2}, never) == nil {
		t.Error("a λ outside the range was accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := p.Visit(ctx, []float64{0.5}, never); !errors.Is(err, context.Canceled) {
		t.Errorf("after a cancel the error is %v", err)
	}
}
