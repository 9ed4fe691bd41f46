package ranging

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
	"dslsim/qp"
)

// An estimator works from one strictly complementary solution. Along a
// direction, either the equations of its face can be kept, and a ratio test
// gives a range; or they cannot, 0 is a break point, and a ratio test along a
// direction within the face gives two slopes.
type estimator struct {
	pivot.Optimum
	basis *pivot.Basis // as much of the support as is independent

	mu   sync.Mutex
	face *lcp.Face // nil for the LU method
}

// noiseRate is the rate, relative to the largest, that a ratio test ignores.
const noiseRate = 1e-12

func newEstimator(ctx context.Context, p *qp.Problem, method Method) (ranger, error) {
	f := lcp.NewForm((*lcp.Problem)(p), lcp.Direction{})
	optimum, _, _, err := pivot.Solve(ctx, f, p.Checker(qp.Direction{}, 0))
	if err != nil {
		return nil, err
	}
	e := &estimator{Optimum: optimum}
	if method == Affine {
		e.face = f.NewFace(e.Support, e.Point)
	}
	e.basis, err = pivot.NewBasis(ctx, f, 0, 0, e.Support)
	return e.estimate, err
}

func (e *estimator) estimate(direction qp.Direction) (Range, error) {
	b, d := e.basis.Clone(), lcp.Direction(direction)
	dq := b.Change(d)
	dv, obstacle := b.Solve(dq).Value, -1
	for j, side := range e.Support {
		if side == lcp.SideZ && !b.IsZ(j) && dv[j] != 0 && (obstacle < 0 || math.Abs(dv[j]) > math.Abs(dv[obstacle])) {
			obstacle = j
		}
	}
	move := b.Point(dv)
	if obstacle >= 0 {
		move = b.Edge(obstacle, b.Column(obstacle).Value)
	}
	if e.face != nil {
		move = e.affine(dq, obstacle >= 0, move)
	}
	back := lcp.Point{Z: floats.ScaleTo(make([]float64, len(dv)), -1, move.Z), W: floats.ScaleTo(make([]float64, len(dv)), -1, move.W)}
	from, to := -b.Room(e.Point, back, noiseRate), b.Room(e.Point, move, noiseRate)
	slope, _ := d.Sensitivity(e.X, e.Y)
	if obstacle < 0 {
		return Range{from, to, slope, slope}, nil
	}
	rate, _ := d.Sensitivity(b.Primal(move.Z), b.Dual(move))
	reach := func(step float64) float64 {
		if math.IsInf(step, 0) {
			return math.NaN()
		}
		return lcp.Tidy(slope+step*rate, math.Abs(slope))
	}
	// A minimum is convex in b and concave in c, and a maximum the other way round.
	if rising := (d.B != nil) != b.Problem.Maximize; rising != (rate > 0) {
		from, to = to, from
	}
	return Range{Left: reach(from), Right: reach(to)}, nil
}

// affine returns the affine-scaling direction, or the fallback if rounding spoils it.
func (e *estimator) affine(dq lcp.Vector, breakPoint bool, fallback lcp.Point) lcp.Point {
	e.mu.Lock()
	defer e.mu.Unlock()
	find := e.face.Follow
	if breakPoint {
		find = e.face.Steepest
	}
	if move, ok := find(dq); ok {
		return move
	}
	return fallback
}
