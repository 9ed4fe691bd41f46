package symbolic

import (
	"errors"
	"math/big"

	"dslsim/parametric/matrix/internal/poly"
	"dslsim/qp"
)

var errCheck = errors.New("a solution in exact arithmetic fails its optimality conditions")

// multiplier returns a variable's reduced cost, times det.
func (t *tableau) multiplier(v int) poly.Poly {
	if t.held[v] == nil {
		return nil
	}
	return t.rate(t.objective(), v)
}

// check holds the solution and its multipliers against the model's own rows, which no pivot has touched.
// The equations must hold as polynomials, so for every λ.
func (t *tableau) check() error {
	x := make([]poly.Poly, t.n+1)
	for j := range t.n {
		x[j] = t.value(j)
	}
	x[t.n] = t.det.Scaled(t.unit)
	for i, row := range t.start {
		rest := t.value(t.n + i)
		for j, a := range row {
			if len(a) > 0 {
				rest = rest.Plus(big.NewInt(-1), a.Times(x[j]))
			}
		}
		if len(rest) > 0 {
			return errCheck
		}
	}
	for j := range t.n {
		sum := t.multiplier(j)
		for i, row := range t.start[:t.m] {
			if len(row[j]) > 0 {
				sum = sum.Plus(big.NewInt(1), row[j].Times(t.multiplier(t.n+i)))
			}
		}
		if !sum.Equal(t.start[t.m][j].Times(t.det)) {
			return errCheck
		}
	}
	for v := range t.objective() {
		pull := -t.signOver(t.multiplier(v))
		for _, way := range [2]int{-1, 1} {
			side := -way // of the bound, that the variable is on
			if bound := t.bound(v, way); bound != nil {
				side = t.signOver(t.excess(v, bound))
			}
			if side == way || side != 0 && pull == way {
				return errCheck
			}
		}
	}
	return nil
}

// optimalValue returns the objective in the problem's own terms.
func (t *tableau) optimalValue() Fraction {
	return Fraction{t.value(t.objective()).Signed(t.sense), t.det.Scaled(t.unit).Scaled(t.scale[t.m])}
}

// solution returns the basic solution at the tableau's place, which is a point, rounded.
func (t *tableau) solution() *qp.Solution {
	z := t.optimalValue()
	s := &qp.Solution{Status: qp.Optimal, Objective: t.lambda.Ratio(z.Top, z.Bottom), Y: make([]float64, t.m)}
	primal, dual := t.det.Scaled(t.unit), t.det.Scaled(t.scale[t.m]).Signed(t.sense)
	for j := range t.n {
		s.X, s.S = append(s.X, t.lambda.Ratio(t.value(j), primal)), append(s.S, t.lambda.Ratio(t.multiplier(j), dual))
	}
	for i := range s.Y {
		s.Y[i] = t.lambda.Ratio(t.multiplier(t.n+i).Scaled(t.scale[i]), dual)
	}
	return s
}
