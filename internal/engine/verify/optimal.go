package verify

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/sparse"
)

// Tolerance is the largest residual that passes.
const Tolerance = 1e-8

// A Verdict is what the check of a solution found.
type Verdict struct {
	// Residual is the worst relative error in the bounds, in c + Qx = Aᵀy + s, in complementarity and in the objective.
	Residual float64
	// Objective is the value at x, and Size what an error in it is compared with.
	Objective, Size float64
}

// Optimal checks that (x, y, s) meets the optimality conditions to within [Tolerance].
func (p At) Optimal(x, y, s []float64) (Verdict, error) {
	if len(x) != len(p.C) || len(s) != len(p.C) || len(y) != len(p.RowLower) {
		return Verdict{Residual: math.NaN()}, fmt.Errorf("the solution does not fit %d rows and %d columns", len(p.RowLower), len(p.C))
	}
	v := p.judge(x, y, s, 1, 1, 1)
	if !(v.Residual <= Tolerance) {
		if unitX, unitY := p.units(); discount*max(unitX, unitY) > 1 {
			v = p.judge(x, y, s, discounted(unitX), discounted(unitY), 1)
		}
	}
	if !(v.Residual <= Tolerance) {
		return v, fmt.Errorf("the solution found at λ = %.12g fails its optimality conditions by %.2g", p.Lambda, v.Residual)
	}
	return v, nil
}

// Check is [At.Optimal] for a caller that wants only the residual.
func (p At) Check(x, y, s []float64) (residual float64, err error) {
	v, err := p.Optimal(x, y, s)
	return v.Residual, err
}

// Backward returns the residual of a solution with every term counted in full, and in an equation without a constant
// every unknown as the largest. The solution is exact for data that differ by about that share.
func (p At) Backward(x, y, s []float64) float64 {
	const beyondAll = 1e200
	return p.judge(x, y, s, beyondAll, beyondAll, 1/speck).Residual
}

// Swamps reports whether x is so large beside the problem's smallest numbers that it may pass the check,
// and yet have lost a small value that decides its partition, or the digits of a transition.
func (p At) Swamps(x []float64) bool {
	const limit = 1e9
	largest := floats.Norm(x, math.Inf(1))
	if largest < limit {
		return false
	}
	unit, _ := p.units()
	return largest >= limit*unit
}

// units returns the sizes up to which x and y are not large. They are 1, unless even the smallest
// bound, or the smallest cost, asks for more: the problem is then merely written in small units.
func (p At) units() (x, y float64) {
	rows, columns := make([]float64, len(p.RowLower)), make([]float64, len(p.C))
	p.eachOfA(func(e sparse.Entry) {
		rows[e.Row], columns[e.Col] = max(rows[e.Row], math.Abs(e.Value)), max(columns[e.Col], math.Abs(e.Value))
	})
	x, y = math.Inf(1), math.Inf(1)
	lower := func(unit *float64, datum, change, coefficient float64) {
		if size := math.Abs(datum) + math.Abs(p.Lambda*change); size > 0 {
			*unit = min(*unit, size/coefficient)
		}
	}
	for i, largest := range rows {
		lower(&x, p.RowLower[i], entry(p.Direction.B, i), largest)
		lower(&x, p.RowUpper[i], entry(p.Direction.B, i), largest)
	}
	curvature := 0.0
	for _, e := range p.Q {
		curvature = max(curvature, math.Abs(e.Value))
	}
	for j, largest := range columns {
		lower(&x, p.C[j], entry(p.Direction.C, j), curvature) // where Qx outweighs a cost
		lower(&x, p.Lower[j], 0, 1)
		lower(&x, p.Upper[j], 0, 1)
		lower(&y, p.C[j], entry(p.Direction.C, j), largest)
	}
	settle := func(unit float64) float64 {
		if math.IsInf(unit, 0) {
			return 1
		}
		return max(1, unit)
	}
	return settle(x), settle(y)
}

// eachOfA calls f for the entries of A and of λ·ΔA.
func (p At) eachOfA(f func(sparse.Entry)) {
	for _, e := range p.A {
		f(e)
	}
	for _, e := range p.Direction.A {
		e.Value *= p.Lambda
		f(e)
	}
}

// An equation is the sum of a row or column, with the sum of the magnitudes of its coefficients.
type equation struct {
	sum
	norm float64
}

func (e *equation) addUnknown(coefficient, value, weight float64) {
	magnitude := math.Abs(coefficient)
	e.norm += magnitude
	if value != 0 {
		e.add(coefficient, value)
		e.size += magnitude * weight
	}
}

// held returns the bounds that a multiplier leaves: a positive one holds
// a value at the lower bound, and a negative one at the upper.
func held(lower, upper, multiplier float64) (float64, float64) {
	if multiplier > 0 {
		return lower, min(lower, upper)
	} else if multiplier < 0 {
		return max(lower, upper), upper
	}
	return lower, upper
}

// place returns x moved onto its bounds, and the worst relative move. The rows are judged
// at the moved point, so that a slight excess over a huge bound cannot mend one of them.
func (p At) place(x, s []float64) (placed []float64, worst float64) {
	placed = make([]float64, len(x))
	for j, value := range x {
		lower, upper := held(p.Lower[j], p.Upper[j], p.sense()*s[j])
		if placed[j] = value; !(lower <= value && value <= upper) {
			placed[j] = max(lower, min(upper, value))
			worst = max(worst, relative(max(lower-value, value-upper), math.Abs(placed[j])))
		}
	}
	return placed, worst
}

// excess returns by how much a row's activity passes one of its bounds, upward if way is 1 and
// downward if it is −1, and the size to compare that with. An infinite bound is passed only from the wrong side.
func (p At) excess(i int, row equation, bound, way, speck float64) (excess, size float64) {
	if math.IsInf(bound, 0) {
		return -way * bound, 1
	}
	change := entry(p.Direction.B, i)
	row.addDatum(-1, bound)
	if change != 0 {
		row.addDatum(-p.Lambda, change)
	}
	if bound == 0 && p.Lambda*change == 0 {
		row.size += speck * row.norm
	}
	return way*row.value() + row.doubt(), row.size
}

// judge takes the units of x and y, and how many specks each unknown counts in an equation without a constant.
func (p At) judge(x, y, s []float64, unitX, unitY, specks float64) (v Verdict) {
	x, v.Residual = p.place(x, s)
	note := func(err, size float64) {
		if !(err <= v.Residual*size) {
			v.Residual = max(v.Residual, relative(err, size))
		}
	}
	weightX, speckX := weights(x, unitX)
	weightY, speckY := weights(y, unitY)
	speckX, speckY = specks*speckX, specks*speckY
	rows, columns := make([]equation, len(y)), make([]equation, len(x))
	for _, e := range p.Q {
		columns[e.Row].addUnknown(e.Value, x[e.Col], weightX[e.Col])
		if e.Row != e.Col {
			columns[e.Col].addUnknown(e.Value, x[e.Row], weightX[e.Row])
		}
	}
	var objective sum
	objective.add(1, p.Offset)
	for j := range columns {
		column, cost, change := &columns[j], p.C[j], entry(p.Direction.C, j)
		if x[j] != 0 {
			rate := sum{high: column.high / 2, low: column.low / 2}
			rate.add(1, cost)
			rate.add(p.Lambda, change)
			objective.add(rate.high, x[j])
			objective.low += rate.low * x[j]
		}
		column.addDatum(1, cost)
		if change != 0 {
			column.addDatum(p.Lambda, change)
		}
		if cost == 0 && p.Lambda*change == 0 {
			column.size += speckX * column.norm
		}
		column.norm = 0 // from here on it is that of A's column
	}
	p.eachOfA(func(e sparse.Entry) {
		rows[e.Row].addUnknown(e.Value, x[e.Col], weightX[e.Col])
		columns[e.Col].addUnknown(-e.Value, y[e.Row], weightY[e.Row])
	})

	// To first order the objective is off by each row's error times its multiplier.
	gap := 0.0
	for i, row := range rows {
		lower, upper := held(p.RowLower[i], p.RowUpper[i], p.sense()*y[i])
		note(p.excess(i, row, lower, -1, speckX))
		excess, size := p.excess(i, row, upper, 1, speckX)
		note(excess, size)
		if y[i] != 0 {
			gap += y[i] * excess
			v.Size += weightY[i] * size
		}
	}
	for j := range columns {
		column := &columns[j]
		if p.C[j] == 0 && p.Lambda*entry(p.Direction.C, j) == 0 {
			column.size += speckY * column.norm
		}
		v.Size += weightX[j] * column.size
		if s[j] != 0 {
			column.addTerm(-1, s[j])
		}
		note(math.Abs(column.value())+column.doubt(), column.size)
	}
	v.Objective = objective.value()
	v.Size += math.Abs(v.Objective)
	note(math.Abs(gap)+objective.doubt(), v.Size)
	return v
}
