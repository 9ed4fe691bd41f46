package ranging

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"dslsim/internal/engine/exact"
	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
	"dslsim/internal/engine/lcp/walk"
	"dslsim/qp"
)

// A walker finds exact ranges: in floating point where that passes its checks, and else in rational arithmetic.
type walker struct {
	ctx    context.Context
	convex lcp.Convex
	guess  lcp.Partition
	// The floating-point walks start from this basis, or fail with this error.
	basis *pivot.Basis
	err   error
	tight *lcp.Problem // whose check they pass
	wary  bool         // the basis has huge bounds
}

func newWalker(ctx context.Context, convex lcp.Convex, partition qp.Partition) *walker {
	k := &walker{ctx: ctx, convex: convex}
	k.guess = lcp.Partition{Columns: lcp.Convert[lcp.Class](partition.Columns), Rows: lcp.Convert[lcp.Class](partition.Rows)}
	relaxed, near := convex.WithoutFarBounds()
	if relaxed != nil {
		k.start(relaxed, near)
	}
	if relaxed == nil || k.err != nil {
		k.wary = relaxed != nil
		k.start(convex.Problem, convex.Problem)
	}
	return k
}

func (k *walker) start(problem, tight *lcp.Problem) {
	var ray *pivot.Ray
	k.tight = tight
	k.basis, ray, k.err = pivot.Start(k.ctx, lcp.NewForm(problem, lcp.Direction{}), 0)
	if k.err == nil && ray != nil {
		k.err = lcp.ErrNumerical
	} else if k.err == nil {
		_, k.err = k.basis.Checked(k.basis.Solve(k.basis.Q), tight.Checks(lcp.Direction{}, k.wary)(0))
	}
}

func (k *walker) rangeOf(direction qp.Direction) (r Range, err error) {
	d := lcp.Direction(direction)
	if r.From, r.Left, err = k.side(d, -1); err == nil {
		r.To, r.Right, err = k.side(d, 1)
	}
	return r, err
}

// side returns where the optimal value leaves its formula on one side, and its slope at the start.
func (k *walker) side(d lcp.Direction, way int) (end, slope float64, err error) {
	if err = k.err; err == nil {
		w := walk.New(k.basis, d, 0, k.tight.Checks(d, k.wary))
		w.Sign = float64(way)
		end, slope, err = k.walk(w)
	}
	if err == nil || k.ctx.Err() != nil {
		return end, slope, err
	}
	end, slope, exactErr := k.walkExactly(d, way)
	if exactErr != nil {
		return 0, 0, fmt.Errorf("%w, and %w", err, exactErr)
	}
	return end, slope, nil
}

func (k *walker) walk(w *walk.Walk) (end, slope float64, err error) {
	var last *walk.Stretch
	var arrival *walk.State
	for slope = math.NaN(); ; {
		next, ray, err := w.Turn()
		if ray != nil && err == nil {
			_, err = w.ProveEnd(k.convex.Problem, ray)
		}
		if ray != nil || err != nil {
			return w.Lambda, slope, err
		}
		if last == nil {
			slope = next.Start.First
		} else if math.Abs(next.Start.First-arrival.First) > next.Start.Noise+arrival.Noise || math.Abs(next.Second-last.Second) > next.SecondNoise+last.SecondNoise {
			return w.Lambda, slope, nil
		}
		if w.Advance(next, math.Inf(int(w.Sign))); math.IsInf(w.Lambda, 0) {
			if arrival, err = w.At(w.Outward(next.Start.Lambda)); err == nil {
				err = w.ProveEndless(k.convex.Problem, arrival)
			}
			return w.Lambda, slope, err
		}
		last = next
		if arrival, err = w.At(w.Lambda); err != nil {
			return 0, 0, err
		}
	}
}

func (k *walker) walkExactly(d lcp.Direction, way int) (end, slope float64, err error) {
	start, _, err := exact.Enter(k.ctx, exact.Task{Problem: k.convex.Problem, Direction: d, Flat: k.convex.Flat}, 0, 0, 0, k.guess, exact.Patient)
	if start == nil || err != nil {
		return 0, 0, cmp.Or(err, lcp.ErrNumerical)
	}
	w, slope := start.Fork(way), math.NaN()
	for first := (*exact.Stretch)(nil); !math.IsInf(end, 0); {
		next, _, err := w.Turn()
		if next == nil || err != nil || first != nil && !next.Continues(first) {
			return end, slope, err
		}
		if first == nil {
			first, slope = next, w.Slope(next)
		}
		if end, _, err = w.Advance(next, math.Inf(way)); err != nil {
			return 0, 0, err
		}
	}
	return end, slope, nil
}
