package interior

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
)

// A strictly complementary solution proves the partition: it shows that one half of each pair can be
// positive, and so the other is zero in every solution. These limits say when a computed point counts as one.
// Values are scaled to about 1.
const (
	// strictResidual is the error allowed in each equation, relative to its terms. It is less than
	// ZeroTol, so the point tells apart all that a basis would.
	strictResidual = lcp.ZeroTol / 4
	// sharpResidual is near what twice the precision can reach. Equations that hold so well
	// are independent, or depend on each other exactly: no tie in the data is broken by a little.
	sharpResidual = 1e-27
	// clearValue is the least value that proves a half positive, and clearShare its least share of the terms of
	// its equations. Both are so far above strictResidual that rounding cannot have made the value.
	clearValue = 1e-9
	clearShare = 1e-11
	// sharpValue and sharpShare are the same for equations that hold to sharpResidual.
	sharpValue, sharpShare = 100 * speck, 1e-15
	// clearRate is the least difference in the shares by which the predicted move changes the halves of a pair.
	// It tends to 1 if some solution has a positive half, and otherwise to 0.
	clearRate = 0.3
)

// manyPairs is the size from which pivots cost more than the interior point, and are made only if that leaves a doubt.
const manyPairs = 100

// Prove follows the path until it leads to a strictly complementary solution that is accepted, or to a disproof,
// and reports whether it did. After a solution, the guess is its support. Small problems are left to pivots.
func Prove(ctx context.Context, f *lcp.Form, accept func(lcp.Point) bool) (a Approach, disproof *Disproof, settled bool) {
	if len(f.Free) < manyPairs {
		return Follow(ctx, f, f.Q), nil, false
	}
	m := newInterior(f, f.Q)
	var proved *projection
	var weights, ray []float64
	a = m.follow(ctx, fineEnd, func(err float64) bool {
		z, support := m.suspectedRay()
		if z != nil {
			weights = m.impossibleRows(z, support)
			if weights == nil {
				ray = m.improvingRay(z, support)
			}
		} else if err < nearlyOptimal {
			p := m.strictSolution()
			if p != nil && accept(p.Point) {
				proved = p
			}
		}
		return proved != nil || weights != nil || ray != nil
	})
	switch {
	case proved != nil:
		a.Guess, a.Sharp = proved.support, proved.worst <= sharpResidual
	case weights != nil:
		disproof = &Disproof{Weights: weights}
	case ray != nil || m.headsForRay():
		var more int
		disproof, more = disprove(ctx, f, ray)
		a.Iterations += more
	}
	return a, disproof, proved != nil || disproof != nil
}

// indicated returns the half of each pair that the predicted move keeps, and how many pairs it leaves in doubt.
func (m *interior) indicated() (support []lcp.Side, doubts int) {
	support = slices.Repeat([]lcp.Side{lcp.SideZ}, len(m.Z))
	for _, i := range m.signed {
		z, w := m.move.Z[i]/m.Z[i], m.move.W[i]/m.W[i]
		if w > z {
			support[i] = lcp.SideW
		}
		if !(math.Abs(z-w) >= clearRate) {
			doubts++
		}
	}
	return support, doubts
}

// predicted returns where the predicted move leads on a support, before the division by τ.
func (m *interior) predicted(support []lcp.Side) []float64 {
	z := make([]float64, len(support))
	for i, side := range support {
		if side == lcp.SideZ {
			z[i] = (1+m.move.tau)*m.Z[i] + m.move.Z[i]
		}
	}
	return z
}

// projectPrediction projects the end of the predicted move onto the face of a support.
func (m *interior) projectPrediction(support []lcp.Side) *projection {
	z := m.predicted(support)
	floats.Scale(1/(1+m.move.tau), z)
	return m.project(z, support, span{})
}

// strictSolution returns a solution that is clearly positive on one half of each pair, or nil.
func (m *interior) strictSolution() *projection {
	support, doubts := m.indicated()
	if doubts > 0 {
		return nil
	}
	p := m.projectPrediction(support)
	if !p.holds() || slices.ContainsFunc(m.signed, func(i int) bool { return !p.clear(i) }) {
		return nil
	}
	return p
}

// clear reports whether a half of a pair is positive beyond doubt: it is well above the rounding of an
// equation that it is in, and it is the value that the central path was leading to.
func (p *projection) clear(pair int) bool {
	least, share := clearValue, clearShare
	if p.worst <= sharpResidual {
		least, share = sharpValue, sharpShare
	}
	if p.support[pair] == lcp.SideW {
		return p.W[pair] > max(least, share*p.terms[pair], p.path.W[pair]/10)
	}
	rows, values := p.path.M.Column(pair)
	felt := floats.Norm(values, 1) == 0
	for k, i := range rows {
		felt = felt || math.Abs(values[k])*p.Z[pair] > share*p.terms[i]
	}
	return felt && p.Z[pair] > max(least, p.path.Z[pair]/10)
}
