package dsl

import (
	"math"
	"slices"

	"dslsim/internal/numeric/mem"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/num"
	"dslsim/parametric/dsl/internal/record"
)

// A ValuePiece is the optimal value φ = C0 + C1·λ + C2·λ² on one interval.
// C2 is exactly zero where φ is linear.
type ValuePiece struct {
	From, To   float64
	C0, C1, C2 float64

	anchor float64
	at     basis.Objective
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
	v.at.Advance(lambda - v.anchor)
	return v.at.Value, v.at.First
}

// Value returns φ on each interval between transitions, or nil if the model is not a QP.
func (p *Path) Value() []ValuePiece {
	if !p.Structure.QP {
		return nil
	}
	value := mem.Make[ValuePiece](len(p.recorded.Pieces))[:0]
	for j, q := range p.recorded.Pieces {
		from, to := max(q.From, p.From), min(p.recorded.PieceEnd(j), p.To)
		if from > to || from == to && (p.From < p.To || len(value) > 0) {
			continue
		}
		visible := slices.ContainsFunc(q.Changes, func(c record.Change) bool { return c.From.Reported() != c.To.Reported() })
		if len(value) > 0 && !visible && q.Jump < 0 {
			value[len(value)-1].To = to
			continue
		}
		at := q.Objective
		if math.Abs(at.Second) <= num.TieTol*at.SecondSize {
			at.Second = 0
		}
		origin := at
		origin.Advance(-q.Anchor)
		value = append(value, ValuePiece{from, to, origin.Value, origin.First, at.Second / 2, q.Anchor, at})
	}
	return value
}
