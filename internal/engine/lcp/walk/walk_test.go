package walk

import (
	"errors"
	"math"
	"testing"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
	"dslsim/internal/engine/sparse"
)

var inf = math.Inf(1)

// stairs starts a walk on min Σ ½x_j² + (j − λ)·x_j for j = 1, 2, 3 and x ≥ 0, in which x_j leaves zero at λ = j.
func stairs(t *testing.T) (*Walk, *Stretch) {
	p := &lcp.Problem{
		C: []float64{1, 2, 3}, Lower: []float64{0, 0, 0}, Upper: []float64{inf, inf, inf},
		Q: []sparse.Entry{{Value: 1}, {Row: 1, Col: 1, Value: 1}, {Row: 2, Col: 2, Value: 1}},
	}
	d := lcp.Direction{C: []float64{-1, -1, -1}}
	b, _, err := pivot.Start(t.Context(), lcp.NewForm(p, d), 0)
	if err != nil {
		t.Fatal(err)
	}
	w := New(b, d, 0, p.Checks(d, false))
	s, _, err := w.Turn()
	if err != nil {
		t.Fatal(err)
	}
	return w, s
}

func TestOnlyTheLastStretchIsEndless(t *testing.T) {
	w, s := stairs(t)
	for n, end := range []float64{1, 2, 3, inf} {
		inside, err := w.At(float64(n) + 0.5)
		if err != nil || (w.ProveEndless(w.Problem, inside) == nil) != (end == inf) {
			t.Errorf("stretch %d is misjudged: %v", n, err)
		}
		if w.Advance(s, inf); w.Lambda != end || s.Second != -float64(n) {
			t.Fatalf("stretch %d ends at %v, with the second derivative %v", n, w.Lambda, s.Second)
		}
		if end < inf {
			s, _, _ = w.Turn()
		}
	}
}

func TestASolutionThatFailsItsCheckIsRefused(t *testing.T) {
	w, _ := stairs(t)
	w.check = func(float64) lcp.Check { return refuse }
	if _, err := w.At(0.5); err == nil {
		t.Error("the check was not heeded")
	}
}

func refuse(_, _, _ []float64) (float64, error) { return 1, errors.New("refused") }

func TestARunIsKeptOnlyIfItsChecksPass(t *testing.T) {
	w, s := stairs(t)
	passed, _ := w.Run(s, inf, w.check)
	if len(passed) != 3 || passed[2].Lambda != 3 || passed[2].Value != -2.5 || passed[2].First != -3 {
		t.Errorf("the run passed %+v", passed)
	}
	w, s = stairs(t)
	if passed, _ = w.Run(s, inf, func(float64) lcp.Check { return refuse }); len(passed) > 0 || w.Lambda != 0 {
		t.Errorf("the refused run passed %+v", passed)
	}
}
