package interior

import (
	"math"
	"slices"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/numeric/twosum"
)

const (
	// lastDigit is the relative error that rounding to a double may leave.
	lastDigit = 1e-16
	// speck is the size below which a value is tried as zero, and freeFloor the least size that a free
	// variable has in the terms of an equation. Otherwise an equation whose terms should all be zero would have to hold exactly.
	speck     = 1e-15
	freeFloor = 1e-3
)

// A projection is a point near the end of the path, on its way to a face: z is zero outside a support, and w within it.
type projection struct {
	lcp.Point
	path    *interior
	support []lcp.Side
	face    system
	// low is what rounding dropped from z. Without it, large values would pass their errors on to small ones.
	low []float64
	// Of each equation on the support, rest is what it still needs. Terms is the size of any equation's terms,
	// and worst the largest ratio of the two.
	rest, terms []float64
	worst       float64
}

// project moves z, which is zero outside a support and on the held pairs, until w = q + Mz is zero on the support.
// If any pairs are held, z is a ray and q is left out. The path's q must be the form's own, with or without the costs.
//
// The Newton equations hardly move a half that is near zero, so their factors serve for this too.
// If their diagonal is too uneven for that, another is factored for the while.
func (m *interior) project(z []float64, support []lcp.Side, held span) *projection {
	const steps = 20
	if m.written == nil {
		m.written = m.AsWritten(m.byRows)
	}
	vector := func() []float64 { return make([]float64, len(z)) }
	p := &projection{
		Point: lcp.Point{Z: slices.Clone(z), W: vector()}, path: m, support: support,
		face: system{weight: vector(), steps: steps, held: held}, low: vector(), rest: vector(), terms: vector(),
	}
	p.measure()
	if !p.holds() && !p.keepsSigns() {
		return p
	}
	p.refine()
	if p.holds() && p.keepsSigns() {
		return p
	}
	if !p.keepsSigns() {
		copy(p.Z, z)
		clear(p.low)
		p.measure()
	}
	m.factor(evenDiagonal(support, p.terms))
	p.refine()
	m.factor(m.system.diagonal)
	return p
}

// holds reports whether all equations hold to rounding.
func (p *projection) holds() bool { return p.worst <= strictResidual }

func (p *projection) keepsSigns() bool {
	return !slices.ContainsFunc(p.path.signed, func(i int) bool { return p.Z[i] < 0 || p.W[i] < 0 })
}

// refine improves the point for as long as that gains. Ill-conditioned values still move once the equations hold.
func (p *projection) refine() {
	const rounds, gain = 5, 4
	change := make([]float64, len(p.Z))
	for round := 0; round < rounds && p.worst > sharpResidual; round++ {
		before, z, low := p.worst, slices.Clone(p.Z), slices.Clone(p.low)
		goal := max(sharpResidual/10, min(lastDigit, 1e-10*p.worst))
		for i, side := range p.support {
			if side == lcp.SideZ {
				p.face.weight[i] = 1 / (goal * (p.terms[i] + speck))
			}
		}
		p.path.solve(change, p.rest, p.face)
		for i := range change {
			p.Z[i], p.low[i] = twosum.Add(z[i], low[i]+change[i])
		}
		p.measure()
		if before <= strictResidual && !(p.worst < before && p.keepsSigns()) {
			p.Z, p.low = z, low
			p.measure()
		}
		if !(p.worst < before/gain) || !p.keepsSigns() {
			return
		}
	}
}

// measure sets w and the errors of the equations.
func (p *projection) measure() {
	for i, z := range p.Z {
		if math.Abs(z) < speck {
			p.Z[i], p.low[i] = 0, 0
		}
	}
	p.worst = 0
	for i, side := range p.support {
		p.W[i], p.terms[i] = p.row(i)
		if side == lcp.SideZ && p.W[i] != 0 {
			p.worst = max(p.worst, math.Abs(p.W[i])/p.terms[i])
		}
		if side == lcp.SideZ {
			p.rest[i], p.W[i] = -p.W[i], 0
		}
	}
}

// row returns entry i of q + Mz, summed in twice the precision, and the size of its terms.
func (p *projection) row(i int) (value, terms float64) {
	m, sum, floor := p.path, lcp.LongSum{}, 0.0
	if p.hasQ(i) {
		sum, terms = lcp.LongSum{High: m.written.Q[i], Low: m.written.LowQ[i]}, m.Q.Size[i]
	}
	cols, values := m.byRows.Column(i)
	lows := m.written.LowM[m.byRows.Start[i]:]
	for k, j := range cols {
		if p.Z[j] != 0 {
			sum.Add(values[k], lows[k], p.Z[j], p.low[j])
			terms += math.Abs(values[k] * p.Z[j])
		}
		if m.Free[j] {
			floor = max(floor, freeFloor*math.Abs(values[k]))
		}
	}
	return sum.High + sum.Low, terms + floor
}

// hasQ reports whether an equation has its constant. A ray has none, and a path that is without costs has not those.
func (p *projection) hasQ(i int) bool { return p.face.held == span{} && p.path.q.Size[i] != 0 }

// evenDiagonal returns a diagonal that holds z still outside a support. Within it, each entry is in proportion to
// the square of its equation's terms. What rounding makes inconsistent then stays in the equations that can bear it.
func evenDiagonal(support []lcp.Side, terms []float64) []float64 {
	const light, heavy, largestTerms = 1e-8, 1e20, 10
	diagonal := make([]float64, len(support))
	for i, side := range support {
		size := min(max(terms[i], freeFloor), largestTerms)
		diagonal[i] = light * size * size
		if side != lcp.SideZ {
			diagonal[i] = heavy
		}
	}
	return diagonal
}
