package qp

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/lcp"
)

// Tolerance is the largest residual of any reported solution or certificate.
const Tolerance = 1e-8

type sum = lcp.Sum

func term(x float64) sum { return sum{Value: x, Size: math.Abs(x)} }

// relative returns how much of a size an error is.
func relative(err, size float64) float64 {
	if err <= 0 {
		return 0
	}
	return err / size // NaN stays NaN
}

// negligible is the share of a vector's largest entry that is added to each entry's size.
// Without it, an equation whose terms should all be zero would have to hold exactly.
const negligible = 1e-6

// products returns Ax, and Qx − Aᵀy.
func (p *Problem) products(x, y []float64) (rows, columns []sum) {
	rows, columns = make([]sum, len(p.RowLower)), make([]sum, len(p.C))
	floorX, floorY := negligible*floats.Norm(x, math.Inf(1)), negligible*floats.Norm(y, math.Inf(1))
	add := func(s *sum, a, value, floor float64) {
		s.Add(a * value)
		s.Size += math.Abs(a) * floor
	}
	for _, e := range p.A {
		add(&rows[e.Row], e.Value, x[e.Col], floorX)
		add(&columns[e.Col], -e.Value, y[e.Row], floorY)
	}
	for _, e := range p.Q {
		if add(&columns[e.Row], e.Value, x[e.Col], floorX); e.Row != e.Col {
			add(&columns[e.Col], e.Value, x[e.Row], floorX)
		}
	}
	return rows, columns
}

// placement returns the relative error of a value against its bounds. A
// positive multiplier must hold it at the lower one, a negative one at the upper.
func placement(v sum, lower, upper, multiplier, slack float64) float64 {
	if multiplier > 0 {
		upper = min(upper, lower)
	} else if multiplier < 0 {
		lower = max(lower, upper)
	}
	size := v.Size + slack + math.Abs(max(lower, min(upper, v.Value)))
	return relative(max(lower-v.Value, v.Value-upper), min(size, math.MaxFloat64))
}

// residual returns the worst relative error of (x, y, s) in the optimality
// conditions of the problem at λ along a direction: the bounds, c + Qx = Aᵀy + s, and complementarity.
func (p *Problem) residual(d Direction, lambda float64, x, y, s []float64) (worst float64) {
	at := p.At(d, lambda)
	moved := func(change []float64, n int) float64 { // what rounding λ can do
		if change == nil {
			return 0
		}
		return math.Abs(lambda * change[n])
	}
	rows, columns := at.products(x, y)
	costFloor, rowFloor := negligible*floats.Norm(at.C, math.Inf(1)), 0.0
	for _, row := range rows {
		rowFloor = max(rowFloor, negligible*row.Size)
	}
	for i, row := range rows {
		worst = max(worst, placement(row, at.RowLower[i], at.RowUpper[i], p.sense()*y[i], rowFloor+moved(d.B, i)))
	}
	floor := negligible * floats.Norm(x, math.Inf(1))
	for j, gradient := range columns {
		gradient.Add(at.C[j])
		gradient.Add(-s[j])
		worst = max(worst, relative(math.Abs(gradient.Value), gradient.Size+costFloor+moved(d.C, j)))
		worst = max(worst, placement(term(x[j]), p.Lower[j], p.Upper[j], p.sense()*s[j], floor))
	}
	return worst
}

// Checker returns a function that checks a solution (x, y, s) of the problem at λ
// along a direction. It returns the worst relative error in the bounds, in
// c + Qx = Aᵀy + s and in complementarity, and an error unless that is within [Tolerance].
func (p *Problem) Checker(d Direction, lambda float64) func(x, y, s []float64) (residual float64, err error) {
	return func(x, y, s []float64) (residual float64, err error) {
		if residual = p.residual(d, lambda, x, y, s); !(residual <= Tolerance) {
			err = fmt.Errorf("the solution found at λ = %.12g fails its optimality conditions by %.2g", lambda, residual)
		}
		return residual, err
	}
}

// provesInfeasible reports whether yᵀAx, for x within its bounds, stays below the least that the rows' bounds allow.
func (p *Problem) provesInfeasible(y []float64) bool {
	var gap sum
	least := func(weight, lower, upper float64) {
		if weight > 0 {
			gap.Add(weight * lower)
		} else if weight < 0 {
			gap.Add(weight * upper)
		}
	}
	for i, weight := range y {
		least(weight, p.RowLower[i], p.RowUpper[i])
	}
	_, columns := p.products(make([]float64, len(p.C)), y)
	for j, c := range columns {
		if math.Abs(c.Value) > Tolerance/100*c.Size {
			least(c.Value, p.Lower[j], p.Upper[j])
		}
	}
	return gap.Value > 1e-14*gap.Size
}

// provesUnbounded reports whether x is feasible, stays so along the ray, and the objective improves linearly.
func (p *Problem) provesUnbounded(x, ray []float64) bool {
	zeros := make([]float64, len(p.RowLower))
	open := func(v sum, lower, upper float64) bool {
		return math.Abs(v.Value) <= Tolerance*v.Size || v.Value > 0 && math.IsInf(upper, 1) || v.Value < 0 && math.IsInf(lower, -1)
	}
	activity, _ := p.products(x, zeros)
	rows, curvature := p.products(ray, zeros)
	ok := true
	for i := range rows {
		ok = ok && open(rows[i], p.RowLower[i], p.RowUpper[i]) && placement(activity[i], p.RowLower[i], p.RowUpper[i], 0, 0) <= Tolerance
	}
	var slope sum
	for j, c := range curvature {
		slope.Add(p.sense() * p.C[j] * ray[j])
		ok = ok && math.Abs(c.Value) <= Tolerance*c.Size && open(term(ray[j]), p.Lower[j], p.Upper[j]) &&
			placement(term(x[j]), p.Lower[j], p.Upper[j], 0, 0) <= Tolerance
	}
	return ok && slope.Value < -1e-14*slope.Size
}
