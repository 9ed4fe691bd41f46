package dsl

import (
	"errors"
	"math"
)

var errRestless = errors.New("the users do not settle after the fold")

// jump leaves a fold. Variable v is about to pass its bound, and the basis that
// holds it leads back in λ. So λ stays, and its user moves power as it wants to
// while all basic variables respond. Then the same is done for every variable
// whose F has the wrong sign, until there is none.
//
// With symmetric crosstalk each such move lowers the objective, as a round of
// water-filling would, so this ends.
func (t *tracer) jump(v int) error {
	first, moved := v, 0.0
	for drives := 0; v >= 0; drives++ {
		if drives > 200+20*t.s.users+len(t.ties) {
			return errRestless
		}
		_, i := t.s.split(v)
		level := math.Abs(t.s.waterLevel(i).value)
		distance, err := t.drive(v)
		if err != nil {
			return err
		}
		moved = max(moved, distance/level)
		v = t.mostWanted()
	}
	if moved > jumpTol {
		t.rec.jumpAt(first)
	}
	t.stale = t.stale || t.qp
	return nil
}

// mostWanted returns the variable whose F is furthest on the wrong side, or -1.
func (t *tracer) mostWanted() int {
	s, w := t.s, t.watch
	if len(w.lists) > 1 && w.innermost() == 0 {
		w.fill(1, 0, math.Inf(1))
	}
	best, worst := -1, 2*tieTol
	for _, v32 := range w.lists[w.innermost()].vars {
		if v := int(v32); s.state[v] != On && !s.governed(v) {
			e := s.now(v)
			if gap, _ := s.approach(v, e.value, s.state[v] == Mask); -gap > worst*e.size {
				best, worst = v, -gap/e.size
			}
		}
	}
	return best
}

// drive moves the power of v off its bound until its F is zero or it reaches the
// other bound. Basic variables that reach a bound on the way leave the basis.
// It returns how far the power moved.
func (t *tracer) drive(v int) (float64, error) {
	s, p := t.s, &t.pivot
	k, user := s.split(v)
	sign, other := 1.0, Mask
	if s.state[v] == Mask {
		sign, other = -1, Off
	}
	start := s.fixedPower(v)
	s.hold(v)
	for {
		s.prepare(p, v)
		step, to := s.m.Mask[v]-math.Abs(s.heldPower-start), other
		if p.convex() {
			if settle := max(0, -sign*s.now(v).value/p.total); settle < step {
				step, to = settle, On
			}
		}
		step, blocker := t.block(sign, step)
		if math.IsInf(step, 1) {
			return 0, errSingular
		}
		s.slide(p, sign*step)
		distance := math.Abs(s.heldPower - start)
		switch _, i := s.split(max(0, blocker.v)); {
		case blocker.v < 0 && to == On:
			return distance, t.apply(On)
		case blocker.v < 0:
			t.touch(v)
			s.setState(v, other)
			t.watch.admit(k)
			return distance, nil
		case i == user && s.user[i].basic == 1:
			return distance, t.replace(blocker, move{v, On})
		}
		s.prepare(p, blocker.v)
		if err := t.apply(blocker.to); err != nil {
			return 0, err
		}
	}
}

// block shortens a step of the prepared variable to where a basic variable
// reaches a bound. The move it returns has v = -1 if none does.
func (t *tracer) block(sign, limit float64) (float64, move) {
	s, w, p := t.s, t.watch, &t.pivot
	tone, user := s.split(p.v)
	line, push := append(t.line[:0], s.x...), t.push[:0]
	for i, x := range p.push {
		line[i].slope, line[i].slopeSize = sign*x, math.Abs(x)
		push = append(push, sign*x)
	}
	t.line, t.push = line, push
	for {
		step, blocker := limit, move{v: -1}
		test := func(v, k, i int) {
			if s.state[v] != On || i != user && s.user[i].basic == 1 {
				return
			}
			e := s.eval(v, line, s.t)
			rate := e.slope - s.constant[v].slope // λ stands still
			if k == tone {
				rate += sign * p.col[i]
			}
			gap, to := s.approach(v, e.value, rate > 0)
			if rate = math.Abs(rate); rate > tieTol*(e.slopeSize+math.Abs(s.constant[v].slope)) && gap < rate*step {
				step, blocker = max(0, gap/rate), move{v, to}
			}
		}
		for i := range s.users {
			test(tone*s.users+i, tone, i)
		}
		for _, v := range w.lists[w.innermost()].vars {
			k, i := s.split(int(v))
			test(int(v), k, i)
		}
		broken := w.broken(step, push)
		if broken == 0 {
			return step, blocker
		}
		w.invalidate(broken)
	}
}

// hold frees a variable that is not basic from its bound.
func (s *system) hold(v int) {
	_, i := s.split(v)
	s.tally(&s.user[i], v, -1)
	s.heldPower = s.fixedPower(v)
	s.held = v
	s.tally(&s.user[i], v, 1)
}

// slide adds to the held power, which p was prepared for.
func (s *system) slide(p *pivot, step float64) {
	k, user := s.split(p.v)
	s.heldPower += step
	s.user[user].fixed += step
	for i, x := range p.push {
		s.x[i].value += step * x
		s.x[i].size += math.Abs(step * x)
	}
	for i, x := range p.col {
		s.constant[k*s.users+i].value += step * x
	}
}
