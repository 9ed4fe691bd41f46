package dsl

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"sync"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/bounds"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/record"
	"dslsim/parametric/dsl/internal/walk"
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

// A Restart is a stretch of λ that the tracer skipped.
type Restart struct{ From, To float64 }

// A Path is the equilibrium as a function of λ. Its methods are safe for
// concurrent use, and fastest when called in order of λ.
type Path struct {
	Model     *channel.Model
	From, To  float64
	Structure channel.Structure
	// Transitions and Jumps lie strictly inside the range, in order of λ, then tone, then user.
	Transitions []Transition
	Jumps       []Jump
	// Restarts are the stretches of λ over which the path is not exact, in order. Where pivoting fails, the tracer's last resort is
	// to water-fill a little further on. The equilibria at both ends are checked, and the transitions between them count as one.
	Restarts []Restart
	// Residual is the worst relative error in the equilibrium conditions at the tracer's checkpoints.
	Residual float64

	recorded *record.Path

	mu sync.Mutex // guards what follows, and the states that chain keeps
	s  *basis.System
	// searcher is kept from one search to the next, until s is put on another basis.
	searcher *bounds.Searcher
	// known are solutions that the tracer has checked already. At hands each out once.
	known []*Solution
}

func (p *Path) listChanges() {
	p.Transitions = make([]Transition, 0, len(p.recorded.Pieces))
	for _, q := range p.recorded.Pieces {
		if q.From <= p.From || q.From >= p.To {
			continue
		}
		for _, c := range q.Changes {
			if from, to := c.From.Reported(), c.To.Reported(); from != to {
				k, i := p.s.Split(int(c.Variable))
				p.Transitions = append(p.Transitions, Transition{q.From, i, k, State(from), State(to)})
			}
		}
		if q.Jump >= 0 {
			k, i := p.s.Split(q.Jump)
			p.Jumps = append(p.Jumps, Jump{q.From, i, k})
		}
	}
}

// At returns the equilibrium at λ, which must lie in the range or between it
// and 0. At a jump it is the one nearer to λ = 0, from which the path came.
func (p *Path) At(lambda float64) (*Solution, error) {
	j, err := p.pieceFor(lambda)
	if err != nil {
		return nil, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for n, sol := range p.known {
		if sol.Lambda == lambda {
			p.known = slices.Delete(p.known, n, n+1)
			return sol, nil
		}
	}
	sol, err := p.solveOn(j, lambda)
	if err != nil {
		return nil, err
	}
	return published(sol), nil
}

// pieceFor returns the piece that gives the equilibrium at λ.
func (p *Path) pieceFor(lambda float64) (int, error) {
	if !(p.recorded.Pieces[0].From <= lambda && lambda <= p.recorded.End) || math.IsInf(lambda, 0) {
		return 0, fmt.Errorf("λ = %g is outside the traced range [%g, %g]", lambda, p.From, p.To)
	}
	j := p.recorded.PieceAt(lambda)
	if q := p.recorded.Pieces[j]; q.Jump >= 0 && q.From == lambda && lambda > 0 {
		j--
	}
	return j, nil
}

// solveOn solves the basis of piece j at λ.
func (p *Path) solveOn(j int, lambda float64) (*kkt.Solution, error) {
	p.searcher = nil
	p.s.SetStates(p.recorded.BasisOn(j))
	return walk.SolveBasis(p.s, lambda)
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
	return publishedStates(p.recorded.StatesOn(p.recorded.PieceAt(lambda)))
}
