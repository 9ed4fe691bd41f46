package matrix

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"dslsim/internal/par"
	"dslsim/parametric"
	"dslsim/qp"
)

// ErrQuadratic is returned for a problem that has Q.
var ErrQuadratic = errors.New("a change in the constraint matrix (ΔA) is supported for linear programs only, and this problem has Q")

// Trace returns the connected part of the domain around λ = 0, within [from, to],
// which must hold 0 and may be infinite.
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
	e := newExaminer(ctx, p, d)
	path := &Path{Problem: p, Direction: d, examiner: e}
	b, _, err := e.form.Start(ctx, 0)
	if err != nil {
		return nil, err
	}
	f, err := e.examine(0, 0, b.Sides(), nil)
	if err != nil {
		return nil, err
	}
	if f.Status != qp.Optimal {
		path.Left, path.Right = parametric.End(f.Status), parametric.End(f.Status)
		return path, nil
	}
	left, right := &leg{examiner: e, sign: -1, limit: from}, &leg{examiner: e, sign: 1, limit: to}
	left.add(f, 0).Value = f.Objective
	right.add(f, 0).Value = f.Objective
	if err := par.All(left.trace, right.trace); err != nil {
		return nil, err
	}
	path.Left, path.Right, path.Residual = left.end, right.end, max(left.residual, right.residual)
	slices.Reverse(left.pieces)
	path.join(append(left.pieces, right.pieces[1:]...))
	jobs := make([]func() error, len(path.Pieces))
	for n := range jobs {
		jobs[n] = func() (err error) {
			if q := &path.Pieces[n]; !q.IsPoint() {
				q.Z, err = e.closedForm(q)
			}
			return err
		}
	}
	if err := par.All(jobs...); err != nil {
		return nil, err
	}
	return path, nil
}

// join drops the points at which nothing changes, and names the kind of the others.
func (p *Path) join(pieces []Piece) {
	for n := 0; n < len(pieces); n++ {
		q := pieces[n]
		var transition, change bool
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
			continue
		}
		p.Pieces = append(p.Pieces, q)
	}
}
