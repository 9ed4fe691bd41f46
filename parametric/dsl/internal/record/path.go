package record

import (
	"iter"
	"math"
	"sort"

	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

// A Path is the pieces of both legs, in order of λ. It keeps the states of one piece
// at a time, so BasisOn and StatesOn are not safe for concurrent use.
type Path struct {
	// The pieces cover the range and λ = 0, and end at end.
	Pieces []piece
	End    float64

	from, to float64 // the part of the range that was traced
	at       int     // the piece that status and basis describe
	status   []Status
	basis    []kkt.State
}

// Join lays two legs end to end, and uses them up. Left was traced on the reversed
// model, and either may be nil. It returns nil if they miss the range [from, to].
func Join(left, right *Leg, from, to float64) *Path {
	p := &Path{from: from, to: to}
	if !p.join(left, right) {
		return nil
	}
	return p
}

// Range returns the part of the range that the legs reached.
func (p *Path) Range() (from, to float64) { return p.from, p.to }

// join returns false if the legs miss the range.
func (p *Path) join(left, right *Leg) bool {
	if left != nil && len(left.pieces) > 0 {
		p.status = left.status
		for j := len(left.pieces) - 1; j >= 0; j-- {
			q := left.pieces[j]
			q.From, q.Anchor, q.Objective.First, q.Changes, q.Jump = -left.end, -q.Anchor, -q.Objective.First, nil, -1
			if j+1 < len(left.pieces) {
				beyond := left.pieces[j+1]
				q.From, q.Jump, q.Changes = -beyond.From, beyond.Jump, beyond.Changes
			}
			for i := range q.Levels {
				q.Levels[i].Slope *= -1
			}
			for i, c := range q.Changes {
				q.Changes[i].From, q.Changes[i].To = c.To, c.From
				p.status[c.Variable] = c.From
			}
			p.Pieces = append(p.Pieces, q)
		}
		p.at = len(p.Pieces) - 1
	}
	if right != nil && len(right.pieces) > 0 {
		p.appendRight(right, left)
	}
	if len(p.Pieces) == 0 {
		return false
	}
	p.from, p.to = max(p.from, p.Pieces[0].From), min(p.to, p.End)
	// A transition within rounding of an end of the range is at that end, not inside.
	for j := 1; j < len(p.Pieces); j++ {
		for _, end := range [2]float64{p.from, p.to} {
			if q := &p.Pieces[j]; math.Abs(q.From-end) <= num.MergeTol/2*math.Abs(q.From) {
				q.From = end
			}
		}
	}
	p.basis = make([]kkt.State, len(p.status))
	for v, s := range p.status {
		p.basis[v] = s.basis()
	}
	return p.from <= p.to
}

func (p *Path) appendRight(right, left *Leg) {
	first := &right.pieces[0]
	first.Changes = nil
	if len(p.Pieces) == 0 {
		first.Jump = -1
	} else {
		first.Changes = changesBetween(p.status, right.firstStatus())
		first.Jump = max(first.Jump, left.pieces[0].Jump)
	}
	if p.Pieces == nil {
		p.Pieces = right.pieces
	} else {
		p.Pieces = append(p.Pieces, right.pieces...)
	}
	p.status, p.at, p.End = right.status, len(p.Pieces)-1, right.end
}

// PieceAt returns the piece that holds λ; at a transition, the one after it.
func (p *Path) PieceAt(lambda float64) int {
	return max(0, sort.Search(len(p.Pieces), func(j int) bool { return p.Pieces[j].From > lambda })-1)
}

// PieceEnd returns where piece j ends.
func (p *Path) PieceEnd(j int) float64 {
	if j+1 < len(p.Pieces) {
		return p.Pieces[j+1].From
	}
	return p.End
}

// seek sets status and basis to those of piece j.
func (p *Path) seek(j int) {
	for p.at < j {
		p.at++
		for _, c := range p.Pieces[p.at].Changes {
			p.status[c.Variable], p.basis[c.Variable] = c.To, c.To.basis()
		}
	}
	for ; p.at > j; p.at-- {
		for _, c := range p.Pieces[p.at].Changes {
			p.status[c.Variable], p.basis[c.Variable] = c.From, c.From.basis()
		}
	}
}

// BasisOn returns the basis of piece j. It is valid until the next call, and the caller must not change it.
func (p *Path) BasisOn(j int) []kkt.State {
	p.seek(j)
	return p.basis
}

// LevelsOn returns the water levels of piece j at λ.
func (p *Path) LevelsOn(j int, lambda float64) []float64 {
	q := &p.Pieces[j]
	levels := make([]float64, len(q.Levels))
	for i, l := range q.Levels {
		levels[i] = l.Value + (lambda-q.Anchor)*l.Slope
	}
	return levels
}

// StatesOn returns the reported states on piece j.
func (p *Path) StatesOn(j int) []kkt.State {
	p.seek(j)
	states := make([]kkt.State, len(p.status))
	for v, s := range p.status {
		states[v] = s.Reported()
	}
	return states
}

// MovesAfter yields the changes of the basis that follow piece first, in order of λ.
func (p *Path) MovesAfter(first int) iter.Seq[basis.PastMove] {
	return func(yield func(basis.PastMove) bool) {
		for j := first + 1; j < len(p.Pieces); j++ {
			for _, c := range p.Pieces[j].Changes {
				from := c.From.basis()
				if from != c.To.basis() && !yield(basis.PastMove{Piece: j, Variable: int(c.Variable), From: from}) {
					return
				}
			}
		}
	}
}
