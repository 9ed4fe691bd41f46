package parametric

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dslsim/internal/engine/exact"
	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
	"dslsim/internal/engine/lcp/walk"
	"dslsim/internal/engine/verify"
	"dslsim/internal/numeric/par"
	"dslsim/qp"
)

// Trace returns every transition point and invariancy interval with λ in
// [from, to]; infinite ends give all of Λ. The direction must not change A.
//
// If a part of the range can be settled neither in floating point nor exactly, Trace returns
// an error, and with it the pieces that it has proved, if any. That path has an [Unsettled] end.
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
	convex, _ := (*lcp.Problem)(p).Convexify()
	blank := Path{Problem: p, Direction: d, QChange: convex.Change, task: exact.Task{Problem: convex.Problem, Direction: lcp.Direction(d), Flat: convex.Flat}}
	if convex.Crosses() {
		blank.Left, blank.Right = Infeasible, Infeasible
		return &blank, nil
	}
	path, err := blank.settle(ctx, from, to)
	if err != nil && (ctx.Err() != nil || len(path.Pieces) == 0) {
		return nil, err
	}
	return path, err
}

// traceFloating traces a problem in floating point. Its solutions have to pass the check of the problem
// named tight, which may have more bounds. After an error the path has the pieces that were proved.
func (p Path) traceFloating(ctx context.Context, from, to float64, problem, tight *lcp.Problem) (*Path, error) {
	p.form, p.tight, p.Left, p.Right = lcp.NewForm(problem, p.task.Direction), tight, Unsettled, Unsettled
	w, err := p.enter(ctx, from, to)
	if w == nil {
		return &p, err
	}
	left, right := &leg{Walk: w.Fork(-1), path: &p, limit: from}, &leg{Walk: w.Fork(1), path: &p, limit: to}
	err = par.All(left.trace, right.trace)
	p.Left, p.Right, p.Residual = left.end, right.end, max(left.Residual, right.Residual)
	p.join(left.pieces, right.pieces)
	return &p, cmp.Or(err, left.err, right.err)
}

// join makes the path of two legs, each of which begins with the starting point unless it has no pieces.
func (p *Path) join(left, right []Piece) {
	slices.Reverse(left)
	if len(left) == 0 || len(right) == 0 {
		p.Pieces = append(left, right...)
		return
	}
	start := len(left) - 1
	right[0].Left = left[start].Left
	p.Pieces = append(left[:start], right...)
	p.absorb(start)
}

// enter returns a walk at the λ nearest to 0 that has an optimum, or nil if the range has none.
func (p *Path) enter(ctx context.Context, from, to float64) (*walk.Walk, error) {
	start := max(from, min(0, to))
	b, ray, err := pivot.Start(ctx, p.form, start)
	if err != nil {
		return nil, err
	}
	w := p.walk(b, start)
	if p.guess.Columns == nil {
		p.guess = p.form.Partition(b.Sides())
	}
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

func (p *Path) walk(b *pivot.Basis, lambda float64) *walk.Walk {
	return walk.New(b, lcp.Direction(p.Direction), lambda, p.tight.Checks(p.task.Direction, p.hasFarBounds))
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
	*walk.Walk
	path       *Path
	limit      float64
	pieces     []Piece // in the order met
	end        End
	err        error // why the end is unsettled
	owners     []lcp.Owner
	screen     *verify.Screen
	unfinished bool // the last piece is an interval
}

func (l *leg) partition(zero func(pair int) bool) (p qp.Partition, err error) {
	support, err := l.Clone().Support(zero, nil)
	if err == nil {
		p.Columns, p.Rows = lcp.Classes[qp.Class](l.Form, support)
	}
	return p, err
}

// derivatives returns a point's derivatives toward the start of a leg with this sign, and away from it.
func (p *Piece) derivatives(sign float64) (back, ahead *Derivatives) {
	if sign < 0 {
		return &p.Right, &p.Left
	}
	return &p.Left, &p.Right
}

// trace goes as far as it can prove. It keeps its error to itself, so that the other leg goes on.
func (l *leg) trace() error {
	if l.err = l.follow(); l.err == nil {
		return nil
	}
	// An interval is proved only once its far end is.
	l.end = Unsettled
	if n := len(l.pieces); n > 0 && l.unfinished {
		l.pieces = l.pieces[:n-1]
	}
	if n := len(l.pieces); n > 0 {
		_, ahead := l.pieces[n-1].derivatives(l.Sign)
		*ahead = Derivatives{math.NaN(), math.NaN()}
	}
	return nil
}

func (l *leg) follow() error {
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
	s, err := l.reached(l.Lambda)
	if err != nil {
		return err
	}
	none := Derivatives{math.NaN(), math.NaN()}
	p := Piece{From: s.Lambda, To: s.Lambda, Value: s.Value, Left: none, Right: none, slack: l.Slack, bases: []basis{{s.Lambda, l.Sides()}}}
	if back, _ := p.derivatives(l.Sign); len(l.pieces) > 0 {
		*back = Derivatives{s.First, second}
	}
	if p.Partition, err = l.partition(s.Zero); err != nil {
		return err
	}
	l.pieces, l.unfinished = append(l.pieces, p), false
	return nil
}

// interval records the stretch ahead, or why there is none. It returns the second derivative on it.
func (l *leg) interval() (second float64, err error) {
	stretch, ray, err := l.Turn()
	if err != nil {
		return 0, err
	}
	if ray != nil {
		l.end, err = l.proveEnd(ray)
		return 0, err
	}
	n := len(l.pieces)
	_, ahead := l.pieces[n-1].derivatives(l.Sign)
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
	stretch, l.unfinished = l.run(stretch), true
	limited, p := l.Advance(stretch, l.limit), &l.pieces[len(l.pieces)-1]
	p.extend(l.Lambda)
	p.bases = append(p.bases, basis{l.Lambda, l.Sides()})
	switch from := stretch.Start.Lambda; {
	case math.IsInf(l.Lambda, 0):
		l.end = Endless
		err = l.proveEndless(from)
	case limited:
		l.end = Limit
		_, err = l.reached(l.Lambda)
	}
	return stretch.Second, err
}

// open begins an interval with the stretch ahead.
func (l *leg) open(stretch *walk.Stretch, partition qp.Partition) {
	s := stretch.Start
	c0, c1 := l.Origin()
	// An ill-conditioned basis is not accurate at λ = 0, far from where it holds.
	at, c2 := s.Lambda, stretch.Second/2
	if !sumsTo(s.Value, fitted*math.Abs(s.Value), c0, at*c1, at*at*c2) || !sumsTo(s.First, fitted*math.Abs(s.First), c1, 2*at*c2) {
		c0, c1 = s.Value-at*(s.First-at*c2), s.First-2*at*c2
	}
	l.pieces = append(l.pieces, Piece{
		From: s.Lambda, To: s.Lambda, Partition: partition, C0: c0, C1: c1, C2: c2, loose: isNoisy(s.First, s.Noise) || isNoisy(stretch.Second, stretch.SecondNoise),
		near: walk.State{Lambda: s.Lambda, Value: s.Value, First: s.First},
	})
}
