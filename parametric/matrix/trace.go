package matrix

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"dslsim/internal/engine/lcp/pivot"
	"dslsim/internal/numeric/par"
	"dslsim/parametric"
	"dslsim/qp"
)

// ErrQuadratic is returned for a problem that has Q.
var ErrQuadratic = errors.New("a change in the constraint matrix (ΔA) is supported for linear programs only, and this problem has Q")

// Trace returns the connected part of the domain around λ = 0, within [from, to],
// which must hold 0 and may be infinite.
//
// If some λ cannot be settled, Trace returns an error together with the path up to
// there, which has the end [parametric.Unsettled]. That path is nil if it would have no pieces.
func Trace(ctx context.Context, p *qp.Problem, d qp.Direction, from, to float64) (*Path, error) {
	if len(p.Q) > 0 {
		return nil, ErrQuadratic
	}
	if err := p.Validate(d); err != nil {
		return nil, err
	}
	if !(from <= 0 && 0 <= to) {
		return nil, fmt.Errorf("the range [%g, %g] must hold λ = 0", from, to)
	}
	path, err := newPolicy(p, d).trace(ctx, p, d, [2]float64{from, to})
	if err != nil && (len(path.Pieces) == 0 || ctx.Err() != nil) {
		return nil, err
	}
	return path, err
}

// traceRounded traces in floating point. Its path is never nil.
func traceRounded(ctx context.Context, p *qp.Problem, d qp.Direction, limits [2]float64) (*Path, error) {
	e := newExaminer(ctx, p, d)
	path := &Path{Problem: p, Direction: d, examiner: e}
	b, _, err := pivot.Start(ctx, e.form, 0)
	if err != nil {
		return path, err
	}
	f, err := e.examine(0, 0, b.Sides(), nil)
	if err == nil {
		err = e.audit.atPoint(f, 0)
	}
	if err != nil {
		return path, err
	}
	if f.Status != qp.Optimal {
		path.Left, path.Right = parametric.End(f.Status), parametric.End(f.Status)
		return path, nil
	}
	left, right := &leg{examiner: e, sign: -1, limit: limits[0]}, &leg{examiner: e, sign: 1, limit: limits[1]}
	left.add(f, 0).Value = f.Objective
	right.add(f, 0).Value = f.Objective
	failure := par.All(left.trace, right.trace)
	path.Left, path.Right, path.Residual = left.end, right.end, max(left.residual, right.residual)
	path.join(left.pieces, right.pieces)
	e.closedForms(path.Pieces)
	return path, errors.Join(failure, ctx.Err())
}

// join makes the path of its two legs, which both begin with the point 0. It drops
// the points at which nothing changes, and names the kind of the others.
func (p *Path) join(left, right []Piece) {
	slices.Reverse(left)
	pieces := append(left, right[1:]...)
	pieces[len(left)-1].jumps = pieces[len(left)-1].jumps || right[0].jumps
	for n := 0; n < len(pieces); n++ {
		q := pieces[n]
		transition, change := q.jumps, false
		for _, m := range [2]int{n - 1, n + 1} {
			if q.IsPoint() && m >= 0 && m < len(pieces) {
				transition = transition || !q.Partition.Equal(pieces[m].Partition)
				change = change || !slices.Equal(q.Signs, pieces[m].Signs)
			}
		}
		switch first, last := n == 0, n+1 == len(pieces); {
		case !q.IsPoint():
		case transition && change:
			q.Kind = Both
		case change:
			q.Kind = Change
		case transition || first && last || first && p.Left != parametric.Limit || last && p.Right != parametric.Limit:
			q.Kind = Transition
		case first || last:
			continue
		default:
			n++
			whole := &p.Pieces[len(p.Pieces)-1]
			whole.To, whole.samples = pieces[n].To, append(whole.samples, pieces[n].samples...)
			whole.exact = append(whole.exact, pieces[n].exact...)
			continue
		}
		p.Pieces = append(p.Pieces, q)
	}
}
