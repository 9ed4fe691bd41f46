package dsl

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"
	"sync"

	"dslsim/channel"
)

// A Transition is one user's change of state on one tone, as λ grows. User and
// Tone are indices into the model's Users and Tones.
type Transition struct {
	Lambda     float64
	User, Tone int
	From, To   State
}

// A Jump is a λ at which the allocation is discontinuous, with the user and tone that set it off.
type Jump struct {
	Lambda     float64
	User, Tone int
}

// A Path is the equilibrium as a function of λ. Its methods are safe for
// concurrent use, and fastest when called in order of λ.
type Path struct {
	Model     *channel.Model
	From, To  float64
	Structure channel.Structure
	// Transitions and Jumps lie strictly inside the range, in order of λ, then tone, then user.
	Transitions []Transition
	Jumps       []Jump
	// Residual is the worst relative error in the equilibrium conditions at the tracer's checkpoints.
	Residual float64

	// The pieces cover the range and λ = 0, and end at end.
	pieces []piece
	end    float64

	mu     sync.Mutex
	s      *system
	at     int // the piece that status and basis describe
	status []status
	basis  []State
	// known are solutions that the tracer has checked already. At hands each out once.
	known []*Solution
}

// keep remembers the solutions at the ends of the forward record, if they are on its first and last piece.
func (p *Path) keep(r *record, first, last *Solution) {
	if first != nil && len(r.pieces[0].changes) == 0 {
		p.known = append(p.known, first)
	}
	if last.Lambda == r.end && len(r.touched) == 0 {
		p.known = append(p.known, last)
	}
}

// join lays the records of both directions end to end. It returns false if they miss the range.
func (p *Path) join(left, right *record) bool {
	if left != nil && len(left.pieces) > 0 {
		p.status = left.status
		for j := len(left.pieces) - 1; j >= 0; j-- {
			q := left.pieces[j]
			q.from, q.anchor, q.value.first, q.changes, q.jump = -left.end, -q.anchor, -q.value.first, nil, -1
			if j+1 < len(left.pieces) {
				beyond := left.pieces[j+1]
				q.from, q.jump, q.changes = -beyond.from, beyond.jump, beyond.changes
			}
			for i := range q.levels {
				q.levels[i].slope *= -1
			}
			for i, c := range q.changes {
				q.changes[i].from, q.changes[i].to = c.to, c.from
				p.status[c.v] = c.from
			}
			p.pieces = append(p.pieces, q)
		}
		p.at = len(p.pieces) - 1
	}
	if right != nil && len(right.pieces) > 0 {
		p.appendRight(right, left)
	}
	if len(p.pieces) == 0 {
		return false
	}
	p.From, p.To = max(p.From, p.pieces[0].from), min(p.To, p.end)
	// A transition within rounding of an end of the range is at that end, not inside.
	for j := 1; j < len(p.pieces); j++ {
		for _, end := range [2]float64{p.From, p.To} {
			if q := &p.pieces[j]; math.Abs(q.from-end) <= mergeTol/2*math.Abs(q.from) {
				q.from = end
			}
		}
	}
	p.basis = make([]State, len(p.status))
	for v, s := range p.status {
		p.basis[v] = s.basis()
	}
	p.listChanges()
	return p.From <= p.To
}

func (p *Path) appendRight(right, left *record) {
	first := &right.pieces[0]
	first.changes = nil
	if len(p.pieces) == 0 {
		first.jump = -1
	} else {
		after := slices.Clone(right.status)
		for _, q := range slices.Backward(right.pieces) {
			for _, c := range q.changes {
				after[c.v] = c.from
			}
		}
		for v, before := range p.status {
			if before != after[v] {
				first.changes = append(first.changes, change{int32(v), before, after[v]})
			}
		}
		first.jump = max(first.jump, left.pieces[0].jump)
	}
	if p.pieces == nil {
		p.pieces = right.pieces
	} else {
		p.pieces = append(p.pieces, right.pieces...)
	}
	p.status, p.at, p.end = right.status, len(p.pieces)-1, right.end
}

func (p *Path) listChanges() {
	p.Transitions = make([]Transition, 0, len(p.pieces))
	for _, q := range p.pieces {
		if q.from <= p.From || q.from >= p.To {
			continue
		}
		for _, c := range q.changes {
			if from, to := c.from.reported(), c.to.reported(); from != to {
				k, i := p.s.split(int(c.v))
				p.Transitions = append(p.Transitions, Transition{q.from, i, k, from, to})
			}
		}
		if q.jump >= 0 {
			k, i := p.s.split(q.jump)
			p.Jumps = append(p.Jumps, Jump{q.from, i, k})
		}
	}
}

// pieceAt returns the piece that holds λ; at a transition, the one after it.
func (p *Path) pieceAt(lambda float64) int {
	return max(0, sort.Search(len(p.pieces), func(j int) bool { return p.pieces[j].from > lambda })-1)
}

// pieceEnd returns where piece j ends.
func (p *Path) pieceEnd(j int) float64 {
	if j+1 < len(p.pieces) {
		return p.pieces[j+1].from
	}
	return p.end
}

// seek sets status and basis to those of piece j.
func (p *Path) seek(j int) {
	for p.at < j {
		p.at++
		for _, c := range p.pieces[p.at].changes {
			p.status[c.v], p.basis[c.v] = c.to, c.to.basis()
		}
	}
	for ; p.at > j; p.at-- {
		for _, c := range p.pieces[p.at].changes {
			p.status[c.v], p.basis[c.v] = c.from, c.from.basis()
		}
	}
}

// At returns the equilibrium at λ, which must lie in the range or between it
// and 0. At a jump it is the one nearer to λ = 0, from which the path came.
func (p *Path) At(lambda float64) (*Solution, error) {
	if !(p.pieces[0].from <= lambda && lambda <= p.end) || math.IsInf(lambda, 0) {
		return nil, fmt.Errorf("λ = %g is outside the traced range [%g, %g]", lambda, p.From, p.To)
	}
	j := p.pieceAt(lambda)
	if q := p.pieces[j]; q.jump >= 0 && q.from == lambda && lambda > 0 {
		j--
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for n, sol := range p.known {
		if sol.Lambda == lambda {
			p.known = slices.Delete(p.known, n, n+1)
			return sol, nil
		}
	}
	return p.solveOn(j, lambda)
}

// solveOn solves the basis of piece j at λ.
func (p *Path) solveOn(j int, lambda float64) (*Solution, error) {
	p.seek(j)
	p.s.setBasis(p.basis)
	return p.s.solveBasis(lambda)
}

// solveBasis returns the checked solution at λ of a basis that the tracer found.
func (s *system) solveBasis(lambda float64) (*Solution, error) {
	sol := newSolution(s.m)
	for attempt := range 2 {
		if attempt > 0 {
			s.refactor()
		}
		if s.rebuild(wide{lambda, 0}) != nil {
			continue
		}
		if s.extractTidy(sol); sol.Residual <= checkTol {
			return sol, nil
		}
	}
	// λ lies among transitions that are closer together than mergeTol.
	return s.solve(context.Background(), lambda, sol.Power, false)
}

// Interval returns the largest interval around λ, within the range, in which no
// tone changes state. At a transition both ends are λ.
func (p *Path) Interval(lambda float64) (from, to float64) {
	from, to = p.From, p.To
	n := sort.Search(len(p.Transitions), func(n int) bool { return p.Transitions[n].Lambda >= lambda })
	if n > 0 {
		from = p.Transitions[n-1].Lambda
	}
	if n < len(p.Transitions) {
		to = p.Transitions[n].Lambda
	}
	if n < len(p.Transitions) && to == lambda {
		return lambda, lambda
	}
	return from, to
}

// States returns the states on the interval that holds λ; at a transition, on
// the one after it. With Transitions it gives the states everywhere.
func (p *Path) States(lambda float64) []State {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.seek(p.pieceAt(lambda))
	states := make([]State, len(p.status))
	for v, s := range p.status {
		states[v] = s.reported()
	}
	return states
}
