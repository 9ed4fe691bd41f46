package exact

import "errors"

// errCheck can come only from a fault in this package.
var errCheck = errors.New("the answer found in exact arithmetic fails its check")

// A solution is in the problem's terms, with the multipliers of the minimising problem.
type solution struct{ x, y, s []number }

// holds reports whether a value lies within bounds, and on the one that its multiplier asks for.
func (b bounds) holds(value, multiplier number) bool {
	above, below := 1, 1
	if b.lower != nil {
		above = value.Cmp(b.lower)
	}
	if b.upper != nil {
		below = b.upper.Cmp(value)
	}
	return above >= 0 && below >= 0 && (multiplier.Sign() <= 0 || above == 0) && (multiplier.Sign() >= 0 || below == 0)
}

// isComplementary reports whether x is feasible at λ, and on every bound that has a multiplier.
func (p *problem) isComplementary(lambda number, s solution) bool {
	for i, activity := range p.along(p.times(p.a, len(p.rows), s.x), signed(-1, lambda), p.db) {
		if !p.rows[i].holds(activity, s.y[i]) {
			return false
		}
	}
	for j, x := range s.x {
		if !p.cols[j].holds(x, s.s[j]) {
			return false
		}
	}
	return true
}

func (p *problem) isFeasible(lambda number, x []number) bool {
	return p.isComplementary(lambda, solution{x, zeros(len(p.rows)), zeros(len(x))})
}

// checkOptimal checks the optimality conditions at λ.
func (p *problem) checkOptimal(lambda number, s solution) error {
	for j, curvature := range p.times(p.q, len(s.x), s.x) {
		gradient := p.plus(p.add(p.c[j], curvature), lambda, p.dc[j])
		if gradient.Cmp(p.add(p.weigh(j, s.y), s.s[j])) != 0 {
			return errCheck
		}
	}
	if !p.isComplementary(lambda, s) {
		return errCheck
	}
	return nil
}

// toward returns the bound that a value meets when it moves with the given sign, which is nil if there is none.
func (b bounds) toward(sign int) number {
	switch sign {
	case 0:
		return zero
	case 1:
		return b.upper
	}
	return b.lower
}

// isPositive reports whether constant + λ·rate is positive: at λ if way is 0, and else everywhere beyond it on that side.
func (p *problem) isPositive(constant, rate, lambda number, way int) bool {
	sign := p.plus(constant, lambda, rate).Sign()
	return sign > 0 && way*rate.Sign() >= 0 || sign == 0 && way*rate.Sign() > 0
}

// provesInfeasible reports whether the rows' bounds force yᵀAx above the most that the columns' bounds allow.
func (p *problem) provesInfeasible(y []number, lambda number, way int) bool {
	gap, finite := zero, true
	least := func(weight number, b bounds) {
		if bound := b.toward(-weight.Sign()); bound != nil {
			gap = p.plus(gap, weight, bound)
		} else {
			finite = false
		}
	}
	for i, b := range p.rows {
		least(y[i], b)
	}
	for j, b := range p.cols {
		least(signed(-1, p.weigh(j, y)), b)
	}
	return finite && p.isPositive(gap, p.dot(y, p.db), lambda, way)
}

// improves reports whether no bound stops a ray, and the objective falls linearly along it.
func (p *problem) improves(ray []number, lambda number, way int) bool {
	stopped := func(rate number, b bounds) bool { return rate.Sign() != 0 && b.toward(rate.Sign()) != nil }
	for i, rate := range p.times(p.a, len(p.rows), ray) {
		if stopped(rate, p.rows[i]) {
			return false
		}
	}
	for j, curvature := range p.times(p.q, len(ray), ray) {
		if curvature.Sign() != 0 || stopped(ray[j], p.cols[j]) {
			return false
		}
	}
	return p.isPositive(signed(-1, p.dot(ray, p.c)), signed(-1, p.dot(ray, p.dc)), lambda, way)
}
