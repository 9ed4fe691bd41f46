package parametric

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dslsim/internal/lcp"
	"dslsim/internal/par"
	"dslsim/qp"
)

// Trace returns every transition point and invariancy interval with λ in
// [from, to]; infinite ends give all of Λ. The direction must not change A.
func Trace(ctx context.Context, p *qp.Problem, d qp.Direction, from, to float64) (*Path, error) {
	path, err := TraceChanges(ctx, p, d, from, to)
	for n := 0; path != nil && n < len(path.Pieces); n++ {
		path.Pieces[n].Partition = path.Pieces[n].Classes()
	}
	return path, err
}

// TraceChanges is [Trace] for long paths of large problems. It may leave a piece's Partition
// empty, which saves a byte for each column and piece. Use [Piece.Classes] or [Path.Changes].
func TraceChanges(ctx context.Context, p *qp.Problem, d qp.Direction, from, to float64) (*Path, error) {
	if err := p.Validate(d); err != nil {
		return nil, err
	}
	if len(d.A) > 0 {
		return nil, errors.New("this tracer takes changes in b and c only; package matrix takes ΔA")
	}
	if !(from <= to) || math.IsInf(from, 1) || math.IsInf(to, -1) {
		return nil, fmt.Errorf("the range [%g, %g] is empty", from, to)
	}
	path := &Path{Problem: p, Direction: d, form: lcp.NewForm((*lcp.Problem)(p), lcp.Direction(d))}
	w, err := path.enter(ctx, from, to)
	if w == nil {
		return path, err
	}
	left, right := &leg{Walk: w.Fork(-1), limit: from}, &leg{Walk: w.Fork(1), limit: to}
	if err := par.All(left.trace, right.trace); err != nil {
		return nil, err
	}
	path.Left, path.Right, path.Residual = left.end, right.end, max(left.Residual, right.Residual)

	// Both legs begin with the starting point.
	right.pieces[0].Left = left.pieces[0].Left
	slices.Reverse(left.pieces)
	path.Pieces = append(left.pieces[:len(left.pieces)-1], right.pieces...)
	path.absorb(len(left.pieces) - 1)
	return path, nil
}

// enter returns a walk at the λ nearest to 0 that has an optimum, or nil if the range has none.
func (p *Path) enter(ctx context.Context, from, to float64) (*lcp.Walk, error) {
	start := max(from, min(0, to))
	b, ray, err := p.form.Start(ctx, start)
	if err != nil {
		return nil, err
	}
	w := p.walk(b, start)
	if found, err := w.Enter(ray); err != nil {
		return nil, err
	} else if found && from <= w.Lambda && w.Lambda <= to {
		return w, nil
	}
	s, err := qp.Solve(ctx, p.Problem.At(p.Direction, start))
	if err != nil {
		return nil, err
	} else if s.Status == qp.Optimal {
		return nil, lcp.ErrNumerical
	}
	p.Left, p.Right = End(s.Status), End(s.Status)
	return nil, nil
}

func (p *Path) walk(b *lcp.Basis, lambda float64) *lcp.Walk {
	return b.NewWalk(lcp.Direction(p.Direction), lambda, func(at float64) lcp.Check { return p.Problem.Checker(p.Direction, at) })
}

// absorb removes the starting point if it is no transition point.
func (p *Path) absorb(at int) {
	same := func(n int) bool {
		return n >= 0 && n < len(p.Pieces) && p.Pieces[n].Partition.Equal(p.Pieces[at].Partition)
	}
	switch {
	case same(at-1) && same(at+1):
		whole := &p.Pieces[at+1]
		// The left half's bases are looked up by a crossover from the right half's.
		whole.From = p.Pieces[at-1].From
		p.Pieces = slices.Delete(p.Pieces, at-1, at+1)
	case same(at+1) && at == 0 && p.Left == Limit, same(at-1) && at+1 == len(p.Pieces) && p.Right == Limit:
		p.Pieces = slices.Delete(p.Pieces, at, at+1)
	}
}

// A leg traces one side of the starting point.
type leg struct {
	*lcp.Walk
	limit  float64
	pieces []Piece // in the order met
	end    End
	owners []lcp.Owner
}

func (l *leg) partition(zero func(pair int) bool) (p qp.Partition, err error) {
	support, err := l.Clone().Support(zero, nil)
	if err == nil {
		p.Columns, p.Rows = lcp.Classes[qp.Class](l.Form, support)
	}
	return p, err
}

// sides returns a point's derivatives toward the start of the leg, and away from it.
func (l *leg) sides(p *Piece) (back, ahead *Derivatives) {
	if l.Sign < 0 {
		return &p.Right, &p.Left
	}
	return &p.Left, &p.Right
}

func (l *leg) trace() error {
	for second := math.NaN(); l.end == ""; {
		if err := l.point(second); err != nil {
			return fmt.Errorf("at λ = %.12g: %w", l.Lambda, err)
		}
		var err error
		if second, err = l.interval(); err != nil {
			return fmt.Errorf("beyond λ = %.12g: %w", l.Lambda, err)
		}
	}
	return nil
}

// point records the point where the walk stands. Second is the second derivative on the way there.
func (l *leg) point(second float64) error {
	s, err := l.At(l.Lambda)
	if err != nil {
		return err
	}
	none := Derivatives{math.NaN(), math.NaN()}
	p := Piece{From: s.Lambda, To: s.Lambda, Value: s.Value, Left: none, Right: none, slack: l.Slack, bases: []basis{{s.Lambda, l.Sides()}}}
	if back, _ := l.sides(&p); len(l.pieces) > 0 {
		*back = Derivatives{s.First, second}
	}
	p.Partition, err = l.partition(s.Zero)
	l.pieces = append(l.pieces, p)
	return err
}

// interval records the stretch ahead, or why there is none. It returns the second derivative on it.
func (l *leg) interval() (second float64, err error) {
	stretch, ray, err := l.Turn()
	if err != nil {
		return 0, err
	}
	if ray != nil {
		unbounded, err := l.Unbounded(ray)
		if l.end = Infeasible; unbounded {
			l.end = Unbounded
		}
		return 0, err
	}
	n := len(l.pieces)
	_, ahead := l.sides(&l.pieces[n-1])
	*ahead = Derivatives{stretch.Start.First, stretch.Second}
	partition, err := l.partition(stretch.Zero)
	if err != nil {
		return 0, err
	}
	// A change of basis is no transition if the partition stays.
	goesOn := n > 1 && partition.Equal(l.pieces[n-1].Partition) && partition.Equal(l.pieces[n-2].Partition)
	if goesOn {
		l.pieces = l.pieces[:n-1]
	}
	if l.Lambda == l.limit {
		l.end = Limit
		return 0, nil
	}
	if !goesOn {
		l.open(stretch, partition)
	}
	stretch = l.run(stretch)
	limited, p := l.Advance(stretch, l.limit), &l.pieces[len(l.pieces)-1]
	p.extend(l.Lambda)
	p.bases = append(p.bases, basis{l.Lambda, l.Sides()})
	switch from := stretch.Start.Lambda; {
	case math.IsInf(l.Lambda, 0):
		l.end = Endless
		_, err = l.At(from + l.Sign*(1+math.Abs(from)))
	case limited:
		l.end = Limit
		_, err = l.At(l.Lambda)
	}
	return stretch.Second, err
}

// open begins an interval with the stretch ahead.
func (l *leg) open(stretch *lcp.Stretch, partition qp.Partition) {
	s := stretch.Start
	c0, c1 := l.Origin()
	l.pieces = append(l.pieces, Piece{
		From: s.Lambda, To: s.Lambda, Partition: partition, C0: c0, C1: c1, C2: stretch.Second / 2,
		near: lcp.State{Lambda: s.Lambda, Value: s.Value, First: s.First},
	})
}
