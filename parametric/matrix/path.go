package matrix

import (
	"context"
	"fmt"
	"math"

	"dslsim/internal/engine/lcp"
	"dslsim/parametric"
	"dslsim/parametric/matrix/internal/symbolic"
	"dslsim/qp"
)

// Signs are the signs that z_i = (ΔA·x − Δb)_i takes over the optimal set. Row i
// is in B⁺ if Positive is among them, in B⁻ if Negative is, and in N⁰ if there
// are none. Where the optimum is not unique it can be in both B⁺ and B⁻.
type Signs uint8

// The signs.
const (
	Positive Signs = 1 << iota
	Negative
)

// Kind says what changes at a point.
type Kind string

// The kinds of point.
const (
	Transition Kind = "transition" // the optimal partition changes
	Change     Kind = "change"     // the signs of z change
	Both       Kind = "both"
)

// A Piece is a point, if From equals To, or else an open interval on which the induced partition is constant.
type Piece struct {
	From, To  float64
	Partition qp.Partition
	Signs     []Signs // per row

	// A point has a kind and the value of Z.
	Kind  Kind
	Value float64

	// Z is the optimal value on an interval. It is nil in the rare case that
	// its roots cannot be found accurately enough to pass a check.
	Z *Rational

	sides   []lcp.Side
	samples []sample
	exact   []*symbolic.Piece // its parts on either side of λ = 0, if the path is exact
	jumps   bool              // Z is not continuous at this point
}

// IsPoint reports whether the piece is a single λ.
func (p *Piece) IsPoint() bool { return p.From == p.To }

// A Path is Z and the induced partition on the connected part of the domain around λ = 0.
type Path struct {
	Problem   *qp.Problem
	Direction qp.Direction
	// Pieces run from left to right. A finite end of the domain is closed if the
	// outermost piece is a point, and else open. There are none if λ = 0 has no optimum.
	Pieces []Piece
	// Left and Right give the status at an open end, or just beyond a closed one.
	Left, Right parametric.End
	// Residual is the worst relative error in the optimality conditions at the points and probes.
	Residual float64
	// Exact is true if the path was found in exact arithmetic. Its residual is then zero.
	Exact bool

	examiner *examiner
	digests  [2]uint64 // of the legs of an exact path
}

// PieceAt returns the piece that holds λ, or nil if λ is outside the path.
func (p *Path) PieceAt(lambda float64) *Piece {
	// Floating point finds the ends of pieces only to a few roundings.
	near := func(end float64) bool {
		return lambda == end && !math.IsInf(end, 0) || !p.Exact && math.Abs(lambda-end) <= 1e-14*math.Abs(lambda)
	}
	var found *Piece
	for n := range p.Pieces {
		q := &p.Pieces[n]
		if q.IsPoint() && near(q.From) {
			return q
		}
		atFrom, atTo := near(q.From), near(q.To)
		if q.From < lambda && lambda < q.To && !atFrom && !atTo ||
			atFrom && n == 0 && p.Left == parametric.Limit || atTo && n+1 == len(p.Pieces) && p.Right == parametric.Limit {
			found = q
		}
	}
	return found
}

// At returns a checked basic optimal solution at λ, with the optimal partition there.
func (p *Path) At(ctx context.Context, lambda float64) (*qp.Solution, error) {
	piece := p.PieceAt(lambda)
	if piece == nil {
		return nil, fmt.Errorf("λ = %g is outside the path", lambda)
	}
	if p.Exact && lambda < 0 {
		return piece.exact[0].At(ctx, lambda)
	} else if p.Exact {
		return piece.exact[len(piece.exact)-1].At(ctx, lambda)
	}
	e, slack := *p.examiner, 0.0
	if e.ctx = ctx; piece.IsPoint() {
		slack = pointSlack * math.Abs(lambda)
	}
	f, err := e.optimum(lambda, slack, piece.sides, nil)
	if err != nil {
		return nil, err
	} else if f.Status != qp.Optimal {
		return nil, lcp.ErrNumerical
	}
	f.Partition = piece.Partition
	return &f.Solution, nil
}
