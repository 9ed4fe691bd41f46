package dsl

import (
	"math"
	"slices"

	"dslsim/internal/mem"
)

// A ValuePiece is the optimal value φ = C0 + C1·λ + C2·λ² on one interval.
// C2 is exactly zero where φ is linear.
type ValuePiece struct {
	From, To   float64
	C0, C1, C2 float64

	anchor float64
	at     objective
}

// Shape returns "convex", "concave" or "linear".
func (v ValuePiece) Shape() string {
	switch {
	case v.C2 > 0:
		return "convex"
	case v.C2 < 0:
		return "concave"
	}
	return "linear"
}

// At returns φ(λ) and φ'(λ). At the ends of the interval the derivative is one-sided.
// It is more accurate than the coefficients where they cancel.
func (v ValuePiece) At(lambda float64) (value, derivative float64) {
	v.at.advance(lambda - v.anchor)
	return v.at.value, v.at.first
}

// Value returns φ on each interval between transitions, or nil if the model is not a QP.
func (p *Path) Value() []ValuePiece {
	if !p.Structure.QP {
		return nil
	}
	value := mem.Make[ValuePiece](len(p.pieces))[:0]
	for j, q := range p.pieces {
		from, to := max(q.from, p.From), min(p.pieceEnd(j), p.To)
		if from > to || from == to && (p.From < p.To || len(value) > 0) {
			continue
		}
		visible := slices.ContainsFunc(q.changes, func(c change) bool { return c.from.reported() != c.to.reported() })
		if len(value) > 0 && !visible && q.jump < 0 {
			value[len(value)-1].To = to
			continue
		}
		at := q.value
		if math.Abs(at.second) <= tieTol*at.secondSize {
			at.second = 0
		}
		origin := at
		origin.advance(-q.anchor)
		value = append(value, ValuePiece{from, to, origin.value, origin.first, at.second / 2, q.anchor, at})
	}
	return value
}
