package symbolic

import (
	"errors"
	"math"
	"math/big"
	"testing"

	"dslsim/qp"
)

var inf = math.Inf(1)

// hyperbola is min x with (0.3 + 0.1·λ)·x = 1 and x ≥ 0. Its value is 10/(3 + λ), for λ > −3.
func hyperbola() (*qp.Problem, qp.Direction) {
	return &qp.Problem{
		C: []float64{1}, Lower: []float64{0}, Upper: []float64{inf},
		RowLower: []float64{1}, RowUpper: []float64{1}, A: []qp.Entry{{Value: 0.3}},
	}, qp.Direction{A: []qp.Entry{{Value: 0.1}}}
}

func TestATraceEndsExactlyAtAPole(t *testing.T) {
	p, d := hyperbola()
	for side, far := range map[int]float64{1: inf, -1: -3} {
		leg, err := Trace(t.Context(), p, d, side, math.Inf(side), 1e9)
		if err != nil || len(leg.Pieces) != 2 || leg.End == "" {
			t.Fatalf("side %d: %+v, %v", side, leg, err)
		}
		start, interval := leg.Pieces[0], leg.Pieces[1]
		if start.Value != 10.0/3 || interval.Far != far || interval.Columns[0] != qp.Inside {
			t.Errorf("side %d: the pieces are %+v and %+v", side, start, interval)
		}
		if at := big.NewRat(-1, 1); interval.Z.At(at) != 5 || interval.Z.Slope(at) != -2.5 {
			t.Errorf("side %d: Z is %v", side, interval.Z)
		}
	}
}

func TestATraceKeepsToItsWork(t *testing.T) {
	p, d := hyperbola()
	if _, err := Trace(t.Context(), p, d, 1, inf, 1); !errors.Is(err, ErrTooLarge) {
		t.Errorf("no work gives %v", err)
	}
}

func TestOnlyComputedNumbersAreShaken(t *testing.T) {
	p, d := hyperbola()
	if _, _, moved := Shaken(p, d, 1); moved {
		t.Error("a written number was moved")
	}
	p.C[0], p.Lower[0] = math.Pi, -math.Pi
	q, _, moved := Shaken(p, d, 1)
	if change := math.Abs(q.C[0]/p.C[0] - 1); !moved || change == 0 || change > shakeSize || q.Lower[0] != -q.C[0] {
		t.Errorf("±π became %v and %v", q.C[0], q.Lower[0])
	}
}
