package lcp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A strictly complementary solution proves the partition: it shows that one half of each pair can be
// positive, and so the other is zero in every solution. These limits say when a computed point counts as one.
// Values are scaled to about 1.
const (
	// strictResidual is the error allowed in each equation, relative to its terms. It is less than
	// ZeroTol, so the point tells apart all that a basis would.
	strictResidual = ZeroTol / 4
	// lastDigit is the error in an equation below which refinement no longer changes a double.
	lastDigit = 1e-16
	// clearValue is the least value that proves a half positive, and clearShare its least share of the terms of
	// its equations. Both are so far above strictResidual that rounding cannot have made the value.
	clearValue = 1e-9
	clearShare = 1e-11
	// speck is the size below which a value is tried as zero, and freeFloor the least size that a free
	// variable has in the terms of an equation. Otherwise an equation whose terms should all be zero would have to hold exactly.
	speck     = 1e-15
	freeFloor = 1e-3
	// clearRate is the least difference in the shares by which the predicted move changes the halves of a pair.
	// It tends to 1 if some solution has a positive half, and otherwise to 0.
	clearRate = 0.3
)

// prove follows the path until it leads to a strictly complementary solution that is accepted, or to a disproof,
// and reports whether it did. After a solution, the guess is its support. Small problems are left to pivots.
func (f *Form) prove(ctx context.Context, accept func(Point) bool) (a approach, disproof *Disproof, settled bool) {
	m := f.newInterior(f.Q)
	if len(f.Free) < manyPairs {
		return m.follow(ctx, roughEnd, func(float64) bool { return false }), nil, false
	}
	var proved []Side
	var weights, ray []float64
	a = m.follow(ctx, fineEnd, func(err float64) bool {
		if m.headsForRay() {
			if weights = m.impossibleRows(); weights == nil {
				ray = m.improvingRay()
			}
		} else if err < nearlyOptimal {
			p, support, ok := m.strictSolution()
			if ok && accept(p) {
				proved = support
			}
		}
		return proved != nil || weights != nil || ray != nil
	})
	switch {
	case proved != nil:
		a.guess = proved
	case weights != nil:
		disproof = &Disproof{Weights: weights}
	case m.headsForRay():
		var more int
		disproof, more = f.disprove(ctx, ray)
		a.iterations += more
	}
	return a, disproof, proved != nil || disproof != nil
}

// indicated returns the half of each pair that the predicted move keeps, and how many pairs it leaves in doubt.
func (m *interior) indicated() (support []Side, doubts int) {
	support = slices.Repeat([]Side{SideZ}, len(m.Z))
	for _, i := range m.signed {
		z, w := m.move.Z[i]/m.Z[i], m.move.W[i]/m.W[i]
		if w > z {
			support[i] = SideW
		}
		if !(math.Abs(z-w) >= clearRate) {
			doubts++
		}
	}
	return support, doubts
}

// predicted returns where the predicted move leads on a support, before the division by τ.
func (m *interior) predicted(support []Side) []float64 {
	z := make([]float64, len(support))
	for i, side := range support {
		if side == SideZ {
			z[i] = (1+m.move.tau)*m.Z[i] + m.move.Z[i]
		}
	}
	return z
}

// projectPrediction projects the end of the predicted move onto the face of a support.
func (m *interior) projectPrediction(support []Side) (p Point, terms []float64, ok bool) {
	z := m.predicted(support)
	floats.Scale(1/(1+m.move.tau), z)
	return m.project(m.q, z, support, span{})
}

// strictSolution returns a solution that is clearly positive on one half of each pair, and those halves, if it finds one.
func (m *interior) strictSolution() (p Point, support []Side, ok bool) {
	support, doubts := m.indicated()
	if doubts > 0 {
		return p, nil, false
	}
	p, terms, ok := m.projectPrediction(support)
	return p, support, ok && !slices.ContainsFunc(m.signed, func(i int) bool { return !m.clear(p, terms, i) })
}

// clear reports whether a half of a pair is positive beyond doubt: it is well above the rounding of an
// equation that it is in, and it is the value that the central path was leading to.
func (m *interior) clear(p Point, terms []float64, pair int) bool {
	if p.Z[pair] == 0 {
		return p.W[pair] > max(clearValue, clearShare*terms[pair], m.W[pair]/10)
	}
	rows, values := m.M.Column(pair)
	felt := len(rows) == 0
	for k, i := range rows {
		felt = felt || math.Abs(values[k])*p.Z[pair] >= clearShare*terms[i]
	}
	return felt && p.Z[pair] > max(clearValue, m.Z[pair]/10)
}

// project moves z, which is zero outside a support and on the held pairs, until w = q + Mz is zero on the support.
// It returns the point and the size of each equation's terms, and reports whether they all hold to rounding.
//
// The Newton equations hardly move a half that is near zero, so their factors serve for this too.
// If their diagonal is too uneven for that, another is factored for the while.
func (m *interior) project(q Vector, z []float64, support []Side, held span) (p Point, terms []float64, ok bool) {
	const attempts, steps = 6, 20
	n := len(z)
	p, terms = Point{z, make([]float64, n)}, make([]float64, n)
	change, face := make([]float64, n), system{weight: make([]float64, n), steps: steps, held: held}
	low := make([]float64, n) // what rounding dropped from z. Without it, large values would pass their errors to small ones.
	evened := false
	for attempt, before := 0, math.Inf(1); ; attempt++ {
		for i := range z {
			if math.Abs(z[i]) < speck {
				z[i], low[i] = 0, 0
			}
		}
		worst := 0.0
		for i, side := range support {
			p.W[i], terms[i] = m.row(i, q, z, low)
			if side == SideZ {
				m.rhs[i], p.W[i], face.weight[i] = -p.W[i], 0, 1/(lastDigit*(terms[i]+speck))
				worst = max(worst, math.Abs(m.rhs[i])/max(terms[i], math.SmallestNonzeroFloat64))
			}
		}
		if worst > strictResidual && slices.ContainsFunc(m.signed, func(i int) bool { return p.Z[i] < 0 || p.W[i] < 0 }) {
			return p, terms, false
		}
		// Refinement goes on past strictResidual while it gains, since ill-conditioned values are still moving there.
		stalled := !(worst < before/4)
		if worst <= lastDigit || attempt == attempts || stalled && (evened || worst <= strictResidual) {
			return p, terms, worst <= strictResidual
		}
		if stalled {
			evened = true
			defer m.factor(m.system.diagonal)
			m.factor(evenDiagonal(support, terms))
		}
		m.solve(change, m.rhs, face)
		for i := range z {
			z[i], low[i] = twoSum(z[i], low[i]+change[i])
		}
		before = worst
	}
}

// row returns entry i of q + M(z + low), as if summed in twice the precision, and the size of its terms.
func (m *interior) row(i int, q Vector, z, low []float64) (value, terms float64) {
	sum, dropped, floor := q.Value[i], 0.0, 0.0
	terms = q.Size[i]
	cols, values := m.byRows.Column(i)
	for p, j := range cols {
		term, lost := float64(values[p]*z[j]), 0.0
		sum, lost = twoSum(sum, term)
		dropped += lost + math.FMA(values[p], z[j], -term) + values[p]*low[j]
		terms += math.Abs(term)
		if m.Free[j] {
			floor = max(floor, freeFloor*math.Abs(values[p]))
		}
	}
	return sum + dropped, terms + floor
}

// twoSum returns a + b, and what rounding dropped from it.
func twoSum(a, b float64) (sum, dropped float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// evenDiagonal returns a diagonal that holds z still outside a support. Within it, each entry is in proportion to
// the square of its equation's terms. What rounding makes inconsistent then stays in the equations that can bear it.
func evenDiagonal(support []Side, terms []float64) []float64 {
	const light, heavy, largestTerms = 1e-8, 1e20, 10
	diagonal := make([]float64, len(support))
	for i, side := range support {
		size := min(max(terms[i], freeFloor), largestTerms)
		diagonal[i] = light * size * size
		if side != SideZ {
			diagonal[i] = heavy
		}
	}
	return diagonal
}
