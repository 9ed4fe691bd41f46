package dsl

import (
	"math"
	"slices"
)

// A pivot describes what happens when a variable's partner is freed: p if the
// variable is not basic, F if it is. Its slices are reused from pivot to pivot.
type pivot struct {
	v    int
	col  []float64 // change in each variable of the tone, at fixed water levels
	push []float64 // change in the unknowns that keeps the budgets
	// total is the change in the variable itself, budgets included. It is
	// positive in a convex model, zero along a flat direction, and negative at a fold.
	total, totalSize float64

	gradient, row []float64
}

func (p *pivot) convex() bool   { return p.total > flatTol*p.totalSize }
func (p *pivot) singular() bool { return math.Abs(p.total) <= flatTol*p.totalSize }

// prepare fills p for variable v.
func (s *system) prepare(p *pivot, v int) {
	k, j := s.split(v)
	n, on := len(s.x), s.basic(k)
	level := s.level[k*s.users:][:len(on)]
	p.v, p.col, p.push = v, slices.Grow(p.col[:0], s.users)[:s.users], slices.Grow(p.push[:0], n)[:n]
	s.column(k, j, p.col, s.scratch[0].work)

	// The change in each row of the reduced system, at fixed water levels.
	p.row = slices.Grow(p.row[:0], n)[:n]
	clear(p.row)
	for c, i := range on {
		p.row[i], p.row[level[c]] = p.col[i], p.col[i]
	}
	if s.state[v] != On {
		p.row[j] = 1
	}
	clear(p.push)
	subtractProducts(p.push, s.inverse, n, p.row)

	p.gradient = slices.Grow(p.gradient[:0], n)[:n]
	clear(p.gradient)
	for c, w := range s.row(v, len(on)) {
		p.gradient[level[c]] = w
	}
	if s.state[v] != On {
		p.gradient[j] = -1
	}
	p.total, p.totalSize = p.col[j], math.Abs(p.col[j])
	if s.state[v] != On {
		p.totalSize += math.Abs(1 - p.col[j])
	}
	for i, g := range p.gradient {
		p.total += g * p.push[i]
		p.totalSize += math.Abs(g * p.push[i])
	}
}

// apply makes the prepared pivot, which takes its variable to a new state. It
// returns false if the system was rebuilt instead of updated in place.
func (s *system) apply(p *pivot, to State) (inPlace bool, err error) {
	k, j := s.split(p.v)
	if !s.stable(k, p.col[j]) || to == On && s.shield(p.v) > 0 {
		return false, s.replace(move{p.v, to})
	}
	// The variable goes to target, and its freed partner starts from base.
	target, base := 0.0, 0.0
	if to == On {
		base = s.fixedPower(p.v)
	} else if to == Mask {
		target = s.m.Mask[p.v]
	}
	e := s.now(p.v)
	value, slope := (target-e.value)/p.total, -e.slope/p.total
	for i, push := range p.push {
		x := &s.x[i]
		x.value += push * value
		x.slope += push * slope
		if size := math.Abs(x.slope); size > x.slopeSize {
			x.slopeSize = size
		}
	}

	// Sherman-Morrison: K⁻¹ −= push·(gradientᵀK⁻¹)/total.
	n := len(s.x)
	combineRows(p.row, s.inverse, -1/p.total, p.gradient)
	addOuter(s.inverse, n, p.push, p.row)

	constant := s.constant[k*s.users : (k+1)*s.users]
	freed := affine{(target - constant[j].value) / p.col[j], -constant[j].slope / p.col[j]}
	for i, w := range p.col {
		constant[i].value += w * freed.value
		constant[i].slope += w * freed.slope
	}
	constant[j] = affine{base + freed.value, freed.slope}
	s.exchange(k, j, p.col)
	s.setState(p.v, to)
	return true, nil
}

// A move takes a variable to a state.
type move struct {
	v  int
	to State
}

// replace makes the moves together, then factors their tones and rebuilds the system.
func (s *system) replace(moves ...move) error {
	for _, m := range moves {
		s.setState(m.v, m.to)
		k, _ := s.split(m.v)
		s.factor(k, s.scratch[0])
	}
	return s.rebuild(s.here())
}
