package symbolic

import (
	"dslsim/parametric/matrix/internal/poly"
	"dslsim/qp"
)

// Every choice below goes to the first variable that qualifies. That is Bland's rule, which cannot cycle.

// A move is a nonbasic variable and the way it goes, 1 or −1.
type move struct{ variable, way int }

// A leastRatio finds the first of the smallest |top/bottom| offered to it.
type leastRatio struct {
	move
	top, bottom poly.Poly
}

func (l *leastRatio) offer(t *tableau, m move, top, bottom poly.Poly) {
	top, bottom = top.Signed(t.sign(top)), bottom.Signed(t.sign(bottom))
	if l.bottom == nil || t.sign(poly.Cross(top, l.bottom, l.top, bottom)) < 0 {
		*l = leastRatio{m, top, bottom}
	}
}

// helpful calls yield for the moves that take a target one way. Frozen variables, if any, stay.
func (t *tableau) helpful(target, way int, frozen []bool) func(yield func(move) bool) {
	return func(yield func(move) bool) {
		for v := range t.objective() {
			if t.held[v] == nil || t.width(v) == 0 || frozen != nil && frozen[v] {
				continue
			}
			if m := (move{v, way * t.signOver(t.rate(target, v))}); m.way != 0 && t.canMove(v, m.way) && !yield(m) {
				return
			}
		}
	}
}

func (t *tableau) firstHelpful(target, way int, frozen []bool) (move, bool) {
	for m := range t.helpful(target, way, frozen) {
		return m, true
	}
	return move{}, false
}

// violation returns a basic variable and the way in which it is beyond a bound.
func (t *tableau) violation() (move, bool) {
	for v := range t.objective() {
		for _, way := range [2]int{-1, 1} {
			if bound := t.bound(v, way); t.held[v] == nil && bound != nil && t.signOver(t.excess(v, bound)) == way {
				return move{v, way}, true
			}
		}
	}
	return move{}, false
}

// makeFeasible is the dual simplex method. It ignores the costs unless they are dual feasible.
func (t *tableau) makeFeasible() (feasible bool, err error) {
	_, ignoreCosts := t.firstHelpful(t.objective(), -1, nil)
	for {
		beyond, found := t.violation()
		if !found {
			return true, nil
		}
		var best leastRatio
		for m := range t.helpful(beyond.variable, -beyond.way, nil) {
			best.offer(t, m, t.rate(t.objective(), m.variable), t.rate(beyond.variable, m.variable))
			if ignoreCosts {
				break
			}
		}
		if best.bottom == nil {
			return false, nil
		}
		if err := t.exchange(beyond.variable, best.variable, t.bound(beyond.variable, beyond.way)); err != nil {
			return false, err
		}
		t.evaluate()
	}
}

// advance makes a move until some variable meets a bound, or reports that none ever does.
func (t *tableau) advance(m move) (endless bool, err error) {
	var block leastRatio
	for v := range t.objective() {
		rate := t.rate(v, m.variable)
		if way := m.way * t.signOver(rate); way != 0 && t.bound(v, way) != nil {
			block.offer(t, move{v, way}, t.excess(v, t.bound(v, way)), rate)
		}
	}
	if block.bottom == nil {
		return true, nil
	}
	if bound := t.bound(block.variable, block.way); block.variable == m.variable {
		t.held[m.variable] = bound
	} else if err := t.exchange(block.variable, m.variable, bound); err != nil {
		return false, err
	}
	t.evaluate()
	return false, t.err()
}

// optimise solves the problem at the tableau's place.
func (t *tableau) optimise() (qp.Status, error) {
	for v := range t.objective() {
		if t.width(v) < 0 {
			return qp.Infeasible, nil
		}
	}
	feasible, err := t.makeFeasible()
	if err != nil || !feasible {
		return qp.Infeasible, err
	}
	for {
		m, found := t.firstHelpful(t.objective(), -1, nil)
		if !found {
			return qp.Optimal, t.check()
		}
		endless, err := t.advance(m)
		if err != nil || endless {
			return qp.Unbounded, err
		}
	}
}
