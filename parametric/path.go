package parametric

import (
	"context"
	"fmt"
	"math"
	"sort"

	"dslsim/internal/engine/exact"
	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
	"dslsim/internal/engine/lcp/walk"
	"dslsim/qp"
)

// Derivatives are one-sided derivatives of φ. They are NaN on a side where Λ ends.
type Derivatives struct{ First, Second float64 }

// A Piece is a transition point, if From equals To, or else an open invariancy interval.
type Piece struct {
	From, To  float64
	Partition qp.Partition

	// On an interval φ = C0 + C1·λ + C2·λ².
	C0, C1, C2 float64

	// At a point φ has this value and these derivatives.
	Value       float64
	Left, Right Derivatives

	near  walk.State // at the end nearer the start, without its solution
	slack float64    // of a point, as in [walk.Walk]
	loose bool       // the formula has lost digits: in a derivative, or at the far end, where its terms cancel
	bases []basis
	mark  mark           // in place of bases, for a piece that a run has passed
	exact *exact.Stretch // in place of all these, for a piece that was found in exact arithmetic
}

// A basis is optimal from the λ where the one before it ends, up to its own end.
type basis struct {
	end   float64
	sides []lcp.Side
}

// IsPoint reports whether the piece is a single λ.
func (p *Piece) IsPoint() bool { return p.From == p.To }

// Shape returns "convex", "concave" or "linear" for an interval, and "point" for a point.
func (p *Piece) Shape() string {
	switch {
	case p.IsPoint():
		return "point"
	case p.C2 > 0:
		return "convex"
	case p.C2 < 0:
		return "concave"
	}
	return "linear"
}

// At returns φ(λ) and φ'(λ) on an interval. It is more accurate than the coefficients where they cancel.
func (p *Piece) At(lambda float64) (value, derivative float64) {
	if p.exact != nil && !math.IsInf(lambda, 0) && !math.IsNaN(lambda) {
		return p.exact.Formula(lambda)
	}
	t := lambda - p.near.Lambda
	return p.near.Value + t*(p.near.First+t*p.C2), p.near.First + 2*t*p.C2
}

// An End says why a path ends on one side.
type End string

// The ends.
const (
	Infeasible End = "infeasible" // the problem beyond is infeasible
	Unbounded  End = "unbounded"  // the problem beyond is unbounded
	Endless    End = "endless"    // the path goes on to infinity
	Limit      End = "limit"      // the range asked for ends
	Unsettled  End = "unsettled"  // the trace failed, and nothing is known beyond
)

// A Path is φ and the optimal partition over all of Λ.
type Path struct {
	Problem   *qp.Problem
	Direction qp.Direction
	// Pieces run from left to right. There are none if no λ has an optimum; both
	// ends then give the status where the trace began.
	Pieces      []Piece
	Left, Right End
	// Residual is the worst relative error in the optimality conditions, which are checked at both ends of every basis.
	Residual float64
	// Exact says that the whole path was found in rational arithmetic. Its residual is then zero.
	Exact bool
	// QChange is that of [qp.Solution].
	QChange float64

	task  exact.Task
	guess lcp.Partition // at the start, for exact arithmetic to begin from
	// The pieces found in floating point are those of this form, and pass the check of this problem.
	form         *lcp.Form
	tight        *lcp.Problem
	hasFarBounds bool // and the form has them too
}

// PieceAt returns the piece that holds λ, or nil if λ is outside the path.
func (p *Path) PieceAt(lambda float64) *Piece {
	n := sort.Search(len(p.Pieces), func(n int) bool { return p.Pieces[n].To >= lambda })
	// A transition point is known only to rounding, so it takes in its closest neighbours.
	inside := n < len(p.Pieces) && lambda >= p.Pieces[n].From
	for m := n; m < min(len(p.Pieces), n+2); m++ {
		if q := &p.Pieces[m]; q.IsPoint() && q.From == lambda {
			return q
		}
	}
	for m := max(0, n-1); m < min(len(p.Pieces), n+2) && !math.IsInf(lambda, 0); m++ {
		q := &p.Pieces[m]
		if miss := math.Abs(lambda - q.From); q.IsPoint() && q.exact == nil && (miss <= 4e-15*math.Abs(lambda) || !inside && miss <= lcp.ZeroTol*q.slack) {
			return q
		}
	}
	if !inside || math.IsInf(lambda, 0) {
		return nil
	}
	return &p.Pieces[n]
}

// Value returns φ(λ), or NaN if λ is outside the path.
func (p *Path) Value(lambda float64) float64 {
	piece := p.PieceAt(lambda)
	if piece == nil {
		return math.NaN()
	} else if piece.IsPoint() {
		return piece.Value
	}
	value, _ := piece.At(lambda)
	return value
}

// At returns a checked basic optimal solution at λ, with the optimal partition there.
func (p *Path) At(ctx context.Context, lambda float64) (*qp.Solution, error) {
	piece := p.PieceAt(lambda)
	if piece == nil {
		return nil, fmt.Errorf("λ = %g is outside the path", lambda)
	}
	if piece.IsPoint() {
		lambda = piece.From
	}
	if piece.exact == nil {
		if s, err := p.solveFloating(ctx, piece, lambda); err == nil || ctx.Err() != nil {
			return s, err
		}
	}
	return p.solveExactly(ctx, piece, lambda)
}

func (p *Path) solveFloating(ctx context.Context, piece *Piece, lambda float64) (*qp.Solution, error) {
	n := 0
	for n+1 < len(piece.bases) && math.Abs(piece.bases[n].end-piece.near.Lambda) < math.Abs(lambda-piece.near.Lambda) {
		n++
	}
	b, _, err := pivot.Crossover(ctx, p.form, lambda, piece.slack, piece.sides(n))
	if err != nil {
		return nil, err
	}
	w := p.walk(b, lambda)
	w.Slack = piece.slack
	s, err := w.At(lambda)
	if err != nil {
		return nil, err
	}
	objective := lcp.Tidy(p.judged(lambda).Objective(s.X))
	return &qp.Solution{Status: qp.Optimal, Objective: objective, QChange: p.QChange, X: s.X, Y: s.Y, S: s.S, Partition: piece.Classes(), Residual: s.Residual}, nil
}
