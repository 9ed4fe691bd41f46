package dsl

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/internal/par"
)

const (
	// crossingTol is the relative precision of a crossing in λ.
	crossingTol = 1e-12
	// rateTol is the relative rounding error in a rate above which it is recomputed from a checked solution.
	rateTol = 1e-11
	// farAway stands for infinity, as a multiple of the last transition.
	farAway = 1e15
)

// FirstBelow returns, per user, the first λ in [0, To] at which its bits per
// symbol are below its target: 0 if they start below, and NaN if they never are
// or the target is NaN.
//
// Rates need not be monotone. Every stretch before the crossing is cleared by a
// bound on the rate that holds throughout it, so no dip is missed.
func (p *Path) FirstBelow(ctx context.Context, targets []float64) ([]float64, error) {
	return p.firstCrossings(ctx, targets, 1)
}

// FirstAbove is [Path.FirstBelow] for the first λ at which the bits are above the target.
func (p *Path) FirstAbove(ctx context.Context, targets []float64) ([]float64, error) {
	return p.firstCrossings(ctx, targets, -1)
}

func (p *Path) firstCrossings(ctx context.Context, targets []float64, side float64) ([]float64, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	h, exact := p.history(), &exactSolver{p: p}
	start, end := p.pieceAt(0), p.searchEnd()
	opening := min(end, p.pieceEnd(start+(len(p.pieces)-start)/8))
	followers := par.Pool[*follower]{New: func() *follower { return newFollower(p, h) }}
	crossings, jobs := make([]float64, len(targets)), make([]func() error, len(targets))
	for i, target := range targets {
		jobs[i] = func() (err error) {
			if crossings[i] = math.NaN(); math.IsNaN(target) {
				return nil
			}
			f := followers.Get()
			defer followers.Put(f)
			f.follow(i)
			var line *straight
			linePiece, empty := -1, newTally(p.Model, side)
			enclose := func(a, b float64) enclosure {
				first, last := p.pieceAt(a), p.pieceAt(b)
				if last > first && p.pieces[last].from == b {
					last--
				}
				if first < last || first != linePiece {
					e := f.enclose(empty, a, b, first, last)
					if first < last || min(side*(e.boundA-target), side*(e.boundB-target)) > 2*e.noise {
						return e
					}
					if e.noise <= rateTol*max(e.a, e.b) {
						e.noise = 0
						return e
					}
					if line, err = exact.straight(first, a, i); err != nil {
						return e
					}
					linePiece = first
				}
				return line.enclose(empty, a, b)
			}
			s := search{target, side, enclose, p.boundaryBefore, func() bool { return err != nil || ctx.Err() != nil }}
			crossings[i] = s.first(opening, end)
			return err
		}
	}
	if err := par.All(jobs...); err != nil {
		return nil, err
	}
	return crossings, ctx.Err()
}

func (p *Path) searchEnd() float64 {
	if math.IsInf(p.end, 1) {
		return farAway * max(1, p.pieces[len(p.pieces)-1].from)
	}
	return max(0, p.end)
}

// boundaryBefore returns the start of the piece that holds λ.
func (p *Path) boundaryBefore(lambda float64) float64 { return p.pieces[p.pieceAt(lambda)].from }

// An exactSolver solves pieces on a system of its own, for the rare rates that
// rounding hides from a follower.
type exactSolver struct {
	p  *Path
	mu sync.Mutex
	s  *system
}

func (e *exactSolver) straight(piece int, lambda float64, user int) (*straight, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	m := e.p.Model
	if e.s == nil {
		e.s = newSystem(m)
	}
	// Factoring afresh keeps the result independent of which user asked before.
	e.p.seek(piece)
	copy(e.s.state, e.p.basis)
	e.s.minPivot = firstMinPivot
	e.s.survey()
	e.s.refactor()
	sol, err := e.s.solveBasis(lambda)
	if err != nil {
		return nil, err
	}
	return new(straight).set(m, sol, user, sol.Slope), nil
}

// set extends a solution in λ with the given slopes of the powers, or none if they are nil.
func (s *straight) set(m *channel.Model, sol *Solution, user int, slope []float64) *straight {
	users := len(m.Users)
	s.lambda, s.tones = sol.Lambda, slices.Grow(s.tones[:0], len(m.Tones))
	for k := range m.Tones {
		v := k*users + user
		switch {
		case slope != nil:
			row, others := m.Crosstalk[v*users:(v+1)*users], slope[k*users:(k+1)*users]
			crosstalk := floats.Dot(row[:user], others[:user]) + floats.Dot(row[user+1:], others[user+1:])
			s.tones = append(s.tones, [2]load{{sol.Power[v], sol.Floor[v]}, {slope[v], m.DeltaNoise[v] + crosstalk}})
		case sol.Power[v] > 0:
			s.tones = append(s.tones, [2]load{{sol.Power[v], sol.Floor[v]}, {0, m.DeltaNoise[v]}})
		}
	}
	return s
}

// FirstBelowFrozen is [Path.FirstBelow] for lines that keep the powers of the
// nominal solution, which must be the one at λ = 0.
func (p *Path) FirstBelowFrozen(nominal *Solution, targets []float64) []float64 {
	crossings, end := make([]float64, len(targets)), p.searchEnd()
	lines := par.Pool[*straight]{New: func() *straight { return new(straight) }}
	par.Each(len(targets), func(i int) {
		if crossings[i] = math.NaN(); math.IsNaN(targets[i]) {
			return
		}
		line, empty := lines.Get().set(p.Model, nominal, i, nil), newTally(p.Model, 1)
		defer lines.Put(line)
		s := search{
			target: targets[i], side: 1,
			enclose:  func(a, b float64) enclosure { return line.enclose(empty, a, b) },
			boundary: func(float64) float64 { return 0 },
			stop:     func() bool { return false },
		}
		crossings[i] = s.first(min(end, 1)/8, end)
	})
	return crossings
}

// A search finds where an enclosed rate first passes a target.
type search struct {
	target, side float64
	enclose      func(a, b float64) enclosure
	boundary     func(lambda float64) float64 // the last kink at or before λ
	stop         func() bool
}

// first clears [0, a] step by step, trying [a, b] next, until a meets a λ that is known to fail.
func (s search) first(b, end float64) float64 {
	// A rate that only equals its target, to rounding, has not passed it.
	target := s.target * (1 - s.side*2e-14)
	a, fail := 0.0, math.Inf(1)
	if end == 0 {
		b = math.SmallestNonzeroFloat64
	}
	for least := 1e-30 * b; !s.stop(); {
		e := s.enclose(a, b)
		atA, atB := s.side*(e.a-target), s.side*(e.b-target)
		boundA, boundB := s.side*(e.boundA-target)-e.noise, s.side*(e.boundB-target)-e.noise
		if atA < -e.noise {
			return a
		}
		if atB < -e.noise {
			fail = b
		}
		width, root := b-a, math.Inf(1)
		if atA > atB {
			root = a + width*atA/(atA-atB)
		}
		cleared := a
		if min(boundA, boundB) >= 0 || width <= crossingTol*b+least {
			cleared = b
		} else if boundA > 0 {
			cleared += width * boundA / (boundA - boundB)
		}
		switch {
		case cleared >= fail*(1-crossingTol):
			return max(min(cleared, fail), min(root, fail))
		case cleared >= end:
			return math.NaN()
		case cleared == b: // aim a little past the extrapolated root
			b += min(1.5*max(0, root-b), 16*width)
		case fail == b: // the bound's root and the chord's close in from both sides
			if b = min(b, root+(root-cleared)/4); !(b-cleared <= width/2) {
				b = cleared + width/2
			}
		case cleared-a > width/2:
			b = cleared + width
		default:
			if b = cleared + width/3; s.boundary(b) > cleared {
				b = s.boundary(b)
			}
		}
		a, b = cleared, min(max(b, cleared*(1+crossingTol/2)+least/2), fail, end)
	}
	return math.NaN()
}
