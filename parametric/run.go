package parametric

import (
	"math"
	"slices"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/walk"
	"dslsim/internal/engine/verify"
	"dslsim/qp"
)

// runsFrom is the number of columns from which transitions are passed in runs.
// Below it a fresh solve at each is quick enough, and keeps round numbers round.
var runsFrom = 100

// run records the simple transitions ahead, from within the interval that the leg has
// just opened. It returns the stretch beyond them, whose interval is then the open one.
func (l *leg) run(stretch *walk.Stretch) *walk.Stretch {
	for len(l.Problem.C) >= runsFrom {
		sides := l.Sides()
		passed, ahead := l.Run(stretch, l.limit, l.screened)
		if len(passed) == 0 {
			break
		}
		open := &l.pieces[len(l.pieces)-1]
		open.extend(passed[0].Lambda)
		open.bases = append(open.bases, basis{passed[0].Lambda, sides})
		partition := l.record(&journal{partition: open.Partition, sides: sides}, passed, stretch.Second)
		l.open(ahead, partition)
		stretch = ahead
	}
	return stretch
}

// screened is the path's check, with a quick screen before it.
func (l *leg) screened(lambda float64) lcp.Check {
	full := l.path.tight.Checks(l.path.task.Direction, l.path.hasFarBounds)(lambda)
	if l.path.hasFarBounds { // the check then asks more than the screen knows of
		return full
	}
	if l.screen == nil {
		l.screen = verify.NewScreen((*verify.Problem)(l.path.tight), verify.Direction(l.path.Direction))
	}
	return func(x, y, s []float64) (float64, error) {
		if residual, ok := l.screen.Passes(lambda, x, y, s); ok {
			return residual, nil
		}
		return full(x, y, s)
	}
}

// record adds the points of a run, and the intervals between them. Second is the second
// derivative before the first. It returns the partition beyond the last.
func (l *leg) record(j *journal, passed []walk.Transition, second float64) qp.Partition {
	if l.owners == nil {
		l.owners = l.Owners()
	}
	partition, sides := clonePartition(j.partition), slices.Clone(j.sides)
	change := func(pair int, side lcp.Side) {
		owner := l.owners[pair]
		c := Change{Row: owner.Row, Index: owner.Index, To: qp.Class(owner.Class(side))}
		c.From = *c.class(partition)
		*c.class(partition) = c.To
		j.changes = append(j.changes, c)
	}
	here := func() mark { return mark{j, len(j.changes), len(j.flips)} }
	for n, t := range passed {
		for _, pair := range t.Zeros {
			change(pair, lcp.Neither)
		}
		point := Piece{From: t.Lambda, To: t.Lambda, Value: t.Value, slack: t.Slack, mark: here()}
		back, ahead := point.derivatives(l.Sign)
		*back, *ahead = Derivatives{t.First, second}, Derivatives{t.First, t.Second}
		l.pieces, second = append(l.pieces, point), t.Second

		flip(sides, t.Flips)
		j.flips = append(j.flips, t.Flips...)
		for _, pair := range t.Zeros {
			change(pair, sides[pair])
		}
		if n+1 < len(passed) {
			interval := intervalFrom(t)
			interval.mark = here()
			interval.extend(passed[n+1].Lambda)
			l.pieces = append(l.pieces, interval)
		}
	}
	return partition
}

// intervalFrom returns the interval that begins at a transition, as yet without length.
func intervalFrom(t walk.Transition) Piece {
	// The terms have been updated many times, so they cancel less exactly than fresh ones.
	const looser = 10
	sum := func(a, b, c float64) float64 {
		return lcp.Tidy(a+b+c, looser*(math.Abs(a)+math.Abs(b)+math.Abs(c)))
	}
	at, half := t.Lambda, t.Second/2
	return Piece{
		From: at, To: at, C0: sum(t.Value, -at*t.First, at*at*half), C1: sum(t.First, -at*t.Second, 0), C2: half,
		near: walk.State{Lambda: at, Value: t.Value, First: t.First},
	}
}

// extend makes an interval reach λ.
func (p *Piece) extend(lambda float64) { p.From, p.To = min(p.From, lambda), max(p.To, lambda) }
