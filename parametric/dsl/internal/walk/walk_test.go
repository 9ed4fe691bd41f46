package walk

import (
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl/internal/basis"
)

func TestWatchListsMissNoEvent(t *testing.T) {
	m := testkit.Step(testkit.Binder("vdsl2-8b", channel.Downstream, 900, 1500, 2200), 20, 0)
	s := basis.New(m)
	start := testkit.Must(Equilibrium(t.Context(), s, 0, nil, false))
	w := newWalker(t.Context(), s, 1, false)
	w.accept(start)
	steps := 0
	for done := false; !done; steps++ {
		horizon := 1 - s.Lambda()
		e := w.next(horizon)
		for v, mask := range m.Mask {
			if mask > 0 && timeTo(s, v, s.Now(v), horizon) < e.step {
				t.Fatalf("λ = %v: variable %d comes before %+v", s.Lambda(), v, e)
			}
		}
		done = testkit.Must(w.step())
	}
	if steps < 100 {
		t.Errorf("only %d steps were tested", steps)
	}
}
