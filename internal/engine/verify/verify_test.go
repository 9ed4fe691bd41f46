package verify

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"dslsim/internal/engine/sparse"
)

var inf = math.Inf(1)

func TestASumIsWithinItsDoubt(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var s sum
		want := new(big.Rat)
		add := func(a, b float64) {
			s.add(a, b)
			want.Add(want, new(big.Rat).Mul(new(big.Rat).SetFloat64(a), new(big.Rat).SetFloat64(b)))
		}
		var terms [][2]float64
		for range 10 {
			terms = append(terms, [2]float64{r.NormFloat64(), math.Pow(10, 30*r.Float64())})
			add(terms[len(terms)-1][0], terms[len(terms)-1][1])
		}
		add(1, 3)
		for _, term := range terms {
			add(-term[0], term[1])
		}
		if exact, _ := want.Float64(); exact != 3 || math.Abs(s.value()-3) > s.doubt()+1e-15 || s.doubt() > 1e3 {
			t.Fatalf("the sum is %v, with a doubt of %v; want %v", s.value(), s.doubt(), exact)
		}
	}
}

// twoRows has the rows lower[i] ≤ x1 + x2 ≤ upper[i], and both columns within ±box.
func twoRows(lower, upper [2]float64, box float64) At {
	return At{Problem: &Problem{
		C: []float64{1, 1}, Lower: []float64{-box, -box}, Upper: []float64{box, box}, RowLower: lower[:], RowUpper: upper[:],
		A: []sparse.Entry{{Row: 0, Col: 0, Value: 1}, {Row: 0, Col: 1, Value: 1}, {Row: 1, Col: 0, Value: 1}, {Row: 1, Col: 1, Value: 1}},
	}}
}

func TestContradictoryRowsPassInNoBox(t *testing.T) {
	for box := 1.0; box < 1e40; box *= 10 {
		p := twoRows([2]float64{3, -inf}, [2]float64{inf, 2.9999}, 3*box)
		if _, err := p.Optimal([]float64{box, 3 - box}, []float64{1, 0}, []float64{0, 0}); err == nil || p.Feasible([]float64{box, 3 - box}) {
			t.Errorf("a solution of size %g passes", box)
		}
		if !p.Infeasible([]float64{1, -1}, 0) || p.Infeasible([]float64{-1, 1}, 0) || p.Infeasible([]float64{1, 0}, 0) || p.Infeasible([]float64{0, 0}, 0) {
			t.Errorf("in a box of %g the certificates are misjudged", box)
		}
	}
}

func TestAnExcessOverAHugeBoundMendsNoRow(t *testing.T) {
	p := twoRows([2]float64{2e10 + 1, -inf}, [2]float64{inf, inf}, 1e10)
	if p.Feasible([]float64{1e10 + 1, 1e10}) {
		t.Error("an excess of 1 passes")
	}
}

func TestAProblemInSmallUnitsIsNotHuge(t *testing.T) {
	// x1 = 1e15/3, and 0.1·x1 = 0.7·x2 to rounding.
	p := At{Problem: &Problem{
		C: []float64{0, 0}, Lower: []float64{0, 0}, Upper: []float64{inf, inf}, RowLower: []float64{1e15, 0}, RowUpper: []float64{1e15, 0},
		A: []sparse.Entry{{Row: 0, Col: 0, Value: 3}, {Row: 1, Col: 0, Value: 0.1}, {Row: 1, Col: 1, Value: -0.7}},
	}}
	if x := []float64{1e15 / 3, 1e15 / 21}; !p.Feasible(x) || p.Swamps(x) || p.Feasible([]float64{1e15 / 3, 1.000001e15 / 21}) {
		t.Error("the solution is misjudged")
	}
}

func TestAHugeBoxHidesNoCost(t *testing.T) {
	// min x1 + x2 + ½(x1 − x2)² falls all the way to the box's corner.
	p := twoRows([2]float64{-inf, -inf}, [2]float64{inf, inf}, 1e19)
	p.Q = []sparse.Entry{{Row: 0, Col: 0, Value: 1}, {Row: 1, Col: 0, Value: -1}, {Row: 1, Col: 1, Value: 1}}
	zero := []float64{0, 0}
	if _, err := p.Optimal([]float64{-5e18, -5e18}, zero, zero); err == nil {
		t.Error("half the way passes")
	}
	if _, err := p.Optimal([]float64{-1e19, -1e19}, zero, []float64{1, 1}); err != nil {
		t.Error(err)
	}
}

func TestEndsOfATrace(t *testing.T) {
	// 3 + λ ≤ x1 + x2 ≤ 5 is infeasible beyond λ = 2.
	p := twoRows([2]float64{3, -inf}, [2]float64{inf, 5}, inf)
	p.Direction.B = []float64{1, 0}
	for _, c := range []struct {
		lambda, way float64
		want        bool
	}{{2, 1, true}, {2, -1, false}, {2, 0, false}, {2 - 1e-9, 1, false}, {2 + 1e-9, 0, true}} {
		if p.Lambda = c.lambda; p.Infeasible([]float64{1, -1}, c.way) != c.want {
			t.Errorf("infeasible: %+v is misjudged", c)
		}
	}
	// With costs (1, 1 + λ), the ray (1, −1) improves beyond λ = 0, unless a bound stops it.
	for _, box := range []float64{inf, 1e30} {
		p = twoRows([2]float64{3, -inf}, [2]float64{inf, 5}, box)
		p.Direction.C = []float64{0, 1}
		if ray := []float64{1, -1}; p.Improves(ray, 1) != (box == inf) || p.Improves(ray, -1) || p.Improves(ray, 0) || p.Improves([]float64{1, -1.001}, 1) {
			t.Errorf("in a box of %g the ray is misjudged", box)
		}
		// With 3 + λ ≤ x1 + x2 alone, x1 grows without end, unless a bound stops it.
		p = twoRows([2]float64{3, -inf}, [2]float64{inf, inf}, box)
		p.Direction.B = []float64{1, 0}
		y, zero := []float64{1, 0}, []float64{0, 0}
		if p.Endless(y, zero, []float64{1, 0}, zero, zero, 1) != (box == inf) || p.Endless(y, zero, []float64{2, 0}, zero, zero, 1) {
			t.Errorf("in a box of %g the endless interval is misjudged", box)
		}
	}
}

func TestTheObjectiveKeepsWhatHugeTermsLeave(t *testing.T) {
	p := twoRows([2]float64{-inf, -inf}, [2]float64{inf, inf}, inf)
	p.Offset, p.Q = 0.25, []sparse.Entry{{Row: 0, Col: 0, Value: 0.1}, {Row: 1, Col: 0, Value: 0.1}, {Row: 1, Col: 1, Value: 0.1}}
	if value, size := p.Objective([]float64{1e10 + 3, -1e10}); math.Abs(value-3.7) > 1e-11 || size > 1e5 {
		t.Errorf("the objective is %v, of size %v", value, size)
	}
}
