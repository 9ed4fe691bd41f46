package verify

import (
	"math"

	"dslsim/internal/engine/sparse"
)

const (
	// cancelled is the share of its own terms within which a sum in a certificate counts as zero.
	cancelled = 1e-12
	// decisive is the share of its terms that a certificate's margin must pass.
	decisive = 1e-14
)

func (s *sum) isZero() bool { return math.Abs(s.value()) <= cancelled*s.size }

// A margin is the sum whose sign decides a certificate, and its rate of change with λ.
type margin struct{ at, rate sum }

// proves reports whether the margin is positive: at λ if way is 0,
// and else everywhere beyond λ, to rounding, on the side that way points to.
func (m *margin) proves(way float64) bool {
	if way == 0 {
		return m.at.value() > decisive*m.at.size
	}
	return m.at.value() >= -cancelled*m.at.size && way*m.rate.value() > decisive*m.rate.size
}

// Infeasible reports whether the rows' bounds force yᵀAx above the most that the columns' bounds allow.
// With a way of 1 or −1 the claim is about every λ beyond this one; A must then not move.
func (p At) Infeasible(y []float64, way float64) bool {
	var gap margin
	side := func(weight, lower, upper float64) float64 {
		if weight > 0 {
			return lower
		}
		return upper
	}
	for i, weight := range y {
		if weight != 0 {
			gap.at.addTerm(weight, side(weight, p.RowLower[i], p.RowUpper[i]))
			gap.at.addTerm(weight, p.Lambda*entry(p.Direction.B, i))
			gap.rate.addTerm(weight, entry(p.Direction.B, i))
		}
	}
	columns := make([]sum, len(p.C))
	p.eachOfA(func(e sparse.Entry) { columns[e.Col].addTerm(-e.Value, y[e.Row]) })
	for j, column := range columns {
		// What is left of a cancelled column still counts where its bounds keep x away from zero.
		bound := max(p.Lower[j], min(p.Upper[j], 0))
		if !column.isZero() {
			bound = side(column.value(), p.Lower[j], p.Upper[j])
		}
		gap.at.add(column.value(), bound)
		gap.at.size += column.size * math.Abs(bound)
	}
	return gap.proves(way) // an infinite bound has made it NaN
}

// Feasible reports whether x meets every bound and row to within [Tolerance].
func (p At) Feasible(x []float64) bool {
	costless, y, s := p.Costless()
	_, err := costless.Optimal(x, y, s)
	return err == nil
}

// Costless returns the problem without its objective, and the multipliers with which any feasible x solves that.
func (p At) Costless() (costless At, y, s []float64) {
	problem := *p.Problem
	problem.C, problem.Q = make([]float64, len(p.C)), nil
	p.Problem, p.Direction.C = &problem, nil
	return p, make([]float64, len(p.RowLower)), problem.C
}

// Improves reports whether a feasible point stays so along the ray, and the objective improves linearly.
// With a way of 1 or −1 the claim is about every λ beyond this one; A must then not move.
func (p At) Improves(ray []float64, way float64) bool {
	open := func(rate, lower, upper float64) bool {
		return rate == 0 || rate > 0 && math.IsInf(upper, 1) || rate < 0 && math.IsInf(lower, -1)
	}
	rows, curvature := make([]sum, len(p.RowLower)), make([]sum, len(p.C))
	p.eachOfA(func(e sparse.Entry) { rows[e.Row].addTerm(e.Value, ray[e.Col]) })
	for _, e := range p.Q {
		curvature[e.Row].addTerm(e.Value, ray[e.Col])
		if e.Row != e.Col {
			curvature[e.Col].addTerm(e.Value, ray[e.Row])
		}
	}
	for i, row := range rows {
		if !row.isZero() && !open(row.value(), p.RowLower[i], p.RowUpper[i]) {
			return false
		}
	}
	var gain margin
	for j, rate := range ray {
		if !curvature[j].isZero() || !open(rate, p.Lower[j], p.Upper[j]) {
			return false
		}
		rate *= -p.sense()
		gain.at.addTerm(rate, p.C[j])
		gain.at.addTerm(rate, p.Lambda*entry(p.Direction.C, j))
		gain.rate.addTerm(rate, entry(p.Direction.C, j))
	}
	return gain.proves(way)
}

// Endless reports whether the optimal (x, y, s) stays optimal for every λ on the side that way
// points to, if it changes by (dx, dy, ds) per unit of distance. A must not move.
//
// That is so if the changes solve the problem whose costs and finite bounds are those of the direction,
// keep to every bound that has a multiplier, and shrink no multiplier. The solution must be one from beyond the last transition.
func (p At) Endless(y, s, dx, dy, ds []float64, way float64) bool {
	cone := func(lower, upper, multipliers []float64) (from, to []float64) {
		from, to = make([]float64, len(lower)), make([]float64, len(lower))
		for n := range lower {
			if multipliers[n] == 0 && math.IsInf(lower[n], 0) {
				from[n] = lower[n]
			}
			if multipliers[n] == 0 && math.IsInf(upper[n], 0) {
				to[n] = upper[n]
			}
		}
		return from, to
	}
	// A multiplier that shrinks would change its sign in the end, which only an equation allows.
	// One that grows is already nonzero beyond the last transition.
	keepsSign := func(lower, upper, multipliers, rates []float64) bool {
		for n, rate := range rates {
			if lower[n] != upper[n] && rate != 0 && !(rate*multipliers[n] > 0) {
				return false
			}
		}
		return true
	}
	far := *p.Problem
	far.C, far.Offset = make([]float64, len(p.C)), 0
	far.Lower, far.Upper = cone(p.Lower, p.Upper, s)
	far.RowLower, far.RowUpper = cone(p.RowLower, p.RowUpper, y)
	_, err := At{&far, p.Direction, way}.Optimal(dx, dy, ds)
	return err == nil && keepsSign(p.Lower, p.Upper, s, ds) && keepsSign(p.RowLower, p.RowUpper, y, dy)
}
