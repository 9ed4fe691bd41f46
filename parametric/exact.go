package parametric

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"dslsim/internal/engine/exact"
	"dslsim/internal/engine/lcp"
	"dslsim/qp"
)

// An exactLeg traces one side of a starting point in rational arithmetic.
type exactLeg struct {
	*exact.Walk
	way    int
	limit  float64
	pieces []Piece // in the order met
}

func exactPiece(s *exact.Stretch, lambda float64) Piece {
	partition := qp.Partition{Columns: lcp.Convert[qp.Class](s.Partition.Columns), Rows: lcp.Convert[qp.Class](s.Partition.Rows)}
	return Piece{From: lambda, To: lambda, Partition: partition, exact: s}
}

func guessFrom(p qp.Partition) lcp.Partition {
	if p.Columns == nil {
		return lcp.Partition{}
	}
	return lcp.Partition{Columns: lcp.Convert[lcp.Class](p.Columns), Rows: lcp.Convert[lcp.Class](p.Rows)}
}

// trace returns why the leg ends. After an error its pieces are those proved.
func (l *exactLeg) trace() (End, error) {
	none := Derivatives{math.NaN(), math.NaN()}
	for at, back := l.Lambda(), none; ; {
		here, err := l.Point()
		if err != nil {
			return Unsettled, err
		}
		point := exactPiece(here, at)
		point.Value, point.Left, point.Right = here.Coefficients()[0], none, none
		behind, ahead := point.derivatives(float64(l.way))
		*behind = back
		stretch, outcome, err := l.Turn()
		if stretch == nil {
			l.pieces = append(l.pieces, point)
			return cmp.Or(End(outcome), Unsettled), err
		}
		c, interval := stretch.Coefficients(), exactPiece(stretch, at)
		interval.C0, interval.C1, interval.C2 = c[0], c[1], c[2]
		*ahead = Derivatives{l.Slope(stretch), 2 * c[2]}
		// A change of basis is no transition if the partition stays.
		n := len(l.pieces)
		goesOn := n > 0 && interval.Partition.Equal(point.Partition) && interval.Partition.Equal(l.pieces[n-1].Partition)
		if !goesOn {
			l.pieces = append(l.pieces, point)
		}
		if l.IsAt(l.limit) {
			return Limit, nil
		}
		end, limited, err := l.Advance(stretch, l.limit)
		if err != nil {
			return Unsettled, err
		}
		if !goesOn {
			l.pieces = append(l.pieces, interval)
		}
		// Transitions that round to one double are kept apart, so that the interval between them is not lost.
		last := &l.pieces[len(l.pieces)-1]
		if float64(l.way)*(end-at) > 0 {
			at = end
		} else if !goesOn {
			at = math.Nextafter(at, math.Inf(l.way))
		}
		last.From, last.To = min(last.From, at), max(last.To, at)
		if math.IsInf(end, 0) {
			return Endless, nil
		} else if limited {
			return Limit, nil
		}
		back = Derivatives{l.Slope(stretch), 2 * c[2]}
	}
}

// traceExactly returns the path over a range, starting from a guess at the partition at the λ nearest to 0.
// After an error it has the pieces that were proved, if any.
func (p Path) traceExactly(ctx context.Context, from, to float64, guess lcp.Partition, budget exact.Budget) (*Path, error) {
	p.Pieces, p.Residual, p.Exact = nil, 0, true
	w, outcome, err := exact.Enter(ctx, p.task, max(from, min(0, to)), from, to, guess, budget)
	if err != nil {
		p.Left, p.Right = Unsettled, Unsettled
		return &p, err
	} else if w == nil {
		p.Left, p.Right = End(outcome), End(outcome)
		return &p, nil
	}
	left, right := &exactLeg{Walk: w.Fork(-1), way: -1, limit: from}, &exactLeg{Walk: w.Fork(1), way: 1, limit: to}
	var errs [2]error
	p.Right, errs[1] = right.trace()
	p.Left, errs[0] = left.trace()
	p.join(left.pieces, right.pieces)
	return &p, cmp.Or(errs[0], errs[1])
}

var errSplice = errors.New("exact arithmetic does not confirm the last interval")

// extendExactly takes over from the outermost interval on one side, and goes on to the limit.
func (p *Path) extendExactly(ctx context.Context, way int, limit float64) (End, error) {
	n := 0
	if way > 0 {
		n = len(p.Pieces) - 1
	}
	for n >= 0 && n < len(p.Pieces) && p.Pieces[n].IsPoint() {
		n -= way
	}
	if n < 0 || n >= len(p.Pieces) {
		return Unsettled, errSplice
	}
	joint := &p.Pieces[n]
	middle, partition := joint.middle(), joint.Classes()
	w, _, err := exact.Enter(ctx, p.task, middle, middle, middle, guessFrom(partition), patience)
	if w == nil || err != nil {
		return Unsettled, cmp.Or(err, errSplice)
	}
	l := &exactLeg{Walk: w.Fork(way), way: way, limit: limit}
	end, err := l.trace()
	if len(l.pieces) < 2 || !l.pieces[0].Partition.Equal(partition) || !l.pieces[1].Partition.Equal(partition) {
		return Unsettled, cmp.Or(err, errSplice)
	}
	from, to := joint.From, joint.To
	*joint = l.pieces[1]
	if way > 0 {
		joint.From, p.Pieces = from, append(p.Pieces[:n+1], l.pieces[2:]...)
	} else {
		slices.Reverse(l.pieces[2:])
		joint.To = to
		p.Pieces = slices.Concat(l.pieces[2:], p.Pieces[n:])
	}
	return end, err
}

// middle returns a λ well inside an interval.
func (p *Piece) middle() float64 {
	reach := 1 + math.Abs(max(p.From, min(0, p.To)))
	from, to := max(p.From, min(p.To, 0)-reach), min(p.To, max(p.From, 0)+reach)
	return from + (to-from)/2
}

// solveExactly returns the solution at a λ of a piece.
func (p *Path) solveExactly(ctx context.Context, piece *Piece, lambda float64) (*qp.Solution, error) {
	stretch := piece.exact
	if stretch == nil {
		// A transition that floating point has found is known only to rounding, and may lie just outside Λ.
		margin := lcp.ZeroTol * (math.Abs(lambda) + piece.slack)
		w, _, err := exact.Enter(ctx, p.task, lambda, lambda-margin, lambda+margin, guessFrom(piece.Classes()), patience)
		if w == nil || err != nil {
			return nil, cmp.Or(err, lcp.ErrNumerical)
		}
		if stretch, err = w.Point(); err != nil {
			return nil, err
		}
	}
	s, err := stretch.At(ctx, lambda)
	if err != nil {
		return nil, err
	}
	solution := &qp.Solution{Status: qp.Optimal, Objective: s.Objective, X: s.X, Y: s.Y, S: s.S, Partition: piece.Classes(), Exact: true, QChange: p.QChange}
	// A vertex on a huge bound loses its small parts when it is rounded. Another solution may be of ordinary size.
	judge := p.judged(lambda)
	if _, err := judge.Check(s.X, s.Y, s.S); err == nil {
		return solution, nil
	}
	if other, err := qp.Solve(ctx, p.Problem.At(p.Direction, lambda)); err == nil && other.Status == qp.Optimal {
		if residual, err := judge.Check(other.X, other.Y, other.S); err == nil {
			solution.X, solution.Y, solution.S, solution.Residual = other.X, other.Y, other.S, residual
		}
	}
	return solution, ctx.Err()
}
