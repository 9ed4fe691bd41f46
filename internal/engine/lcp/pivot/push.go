package pivot

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
)

// pushSlack is how far a push may take a value below zero for the sake of a larger pivot. Values are scaled to about 1.
const pushSlack = 1e-10

// vertex turns the guess at a partition into a guess at an optimal basis, by Megiddo's method.
//
// A basis within the support leaves some positive halves of the interior point out.
// Each is pushed to zero, or until it can take the place of a basic value that
// has reached zero. The point stays optimal, and it takes at most one pivot for each.
func vertex(ctx context.Context, f *lcp.Form, lambda float64, centre lcp.Point, guess []lcp.Side) []lcp.Side {
	if guess == nil || len(f.Free) < roughFrom {
		return guess
	}
	b, err := NewBasis(ctx, f, lambda, 0, guess)
	if err != nil {
		return guess
	}
	n := len(guess)
	p := push{Basis: b, basic: make([]float64, n), nonbasic: make([]float64, n), col: make([]float64, n)}
	for j, side := range guess {
		switch {
		case side == lcp.SideW:
			p.basic[j] = centre.W[j]
		case b.isZ[j]:
			p.basic[j] = centre.Z[j]
		default:
			p.nonbasic[j] = centre.Z[j]
		}
	}
	for j, free := range f.Free {
		if p.nonbasic[j] == 0 && (!free || b.isZ[j]) {
			continue
		}
		if p.settle(j) != nil || ctx.Err() != nil {
			return guess
		}
	}
	return b.Sides()
}

// A push is a basis with a point whose nonbasic halves need not be zero.
type push struct {
	*Basis
	basic, nonbasic []float64
	col             []float64
	moved           []int // the pairs with an entry in col, but for the free z
}

// settle makes the nonbasic half of a pair zero or basic.
func (p *push) settle(pair int) error {
	p.RoughColumn(p.col, pair)
	size := max(1, Largest(p.col))
	if p.col[pair] > roughPivot*size {
		return p.exchange(pair, pair)
	}
	p.moved = p.moved[:0]
	for j, x := range p.col {
		if math.Abs(x) > roughZero*size && j != pair && !(p.Free[j] && p.isZ[j]) {
			p.moved = append(p.moved, j)
		}
	}
	step, stop := p.block(-1)
	switch {
	case p.Free[pair] || step < p.nonbasic[pair] && math.Abs(p.col[stop]) < roughPivot*size:
		// A free z must become basic, and the other way may have the larger pivot.
		if up, other := p.block(1); other >= 0 && (stop < 0 || math.Abs(p.col[other]) > math.Abs(p.col[stop])) {
			step, stop = -up, other
		}
	case step >= p.nonbasic[pair]:
		stop = -1
	}
	if stop < 0 || math.Abs(p.col[stop]) < ClearPivot*size {
		step, stop = p.nonbasic[pair], -1
	}
	floats.AddScaled(p.basic, -step, p.col)
	p.nonbasic[pair] -= step
	if stop < 0 {
		return nil
	}
	p.basic[pair], p.basic[stop] = 0, 0
	return p.exchange(pair, stop)
}

// block returns how far the point can move along way times the column, and the pair that stops it, or -1.
// This is Harris's test: of the pairs that nearly tie, it takes the largest pivot.
func (p *push) block(way float64) (step float64, stop int) {
	// room returns how far a pair's basic value may fall, and how fast it does. The w of a free pair may move neither way.
	room := func(j int) (value, rate float64) {
		if p.Free[j] {
			return 0, math.Abs(p.col[j])
		}
		return max(0, p.basic[j]), -way * p.col[j]
	}
	limit := math.Inf(1)
	for _, j := range p.moved {
		if value, rate := room(j); rate > 0 {
			limit = min(limit, (value+pushSlack)/rate)
		}
	}
	step, stop = math.Inf(1), -1
	fastest := 0.0
	for _, j := range p.moved {
		if value, rate := room(j); rate > fastest && value <= limit*rate {
			step, stop, fastest = value/rate, j, rate
		}
	}
	return step, stop
}

// exchange pivots, and leaves the point where it is.
func (p *push) exchange(r, s int) error {
	p.basic[r], p.nonbasic[r] = p.nonbasic[r], 0
	if s != r {
		p.basic[s], p.nonbasic[s] = p.nonbasic[s], 0
	}
	return p.Pivot(r, s)
}
