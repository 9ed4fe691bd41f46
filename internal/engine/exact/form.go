package exact

import (
	"context"

	"dslsim/internal/engine/lcp"
)

// A form is the complementarity problem w = q + λ·dq + Mz of a problem, unscaled, on the pairs of an [lcp.Form].
type form struct {
	*problem
	layout *lcp.Form
	free   []bool
	m      []line // by columns
	q, dq  []number
	// Column j of the problem is origin[j] + way[j]·z[j].
	origin []number
	way    []int
}

func newForm(ctx context.Context, t Task, budget Budget) (*form, error) {
	p, err := newProblem(&meter{ctx, budget}, t)
	if err != nil {
		return nil, err
	}
	layout := lcp.NewLayout(t.Problem)
	n, pairs := len(p.cols), len(layout.Free)
	f := &form{problem: p, layout: layout, free: layout.Free, m: make([]line, pairs), q: zeros(pairs), dq: zeros(pairs), origin: zeros(n), way: make([]int, n)}
	for j, b := range p.cols {
		switch f.way[j] = 1; j {
		case layout.ColumnPairs(j)[0]:
			f.origin[j] = b.lower
		case layout.ColumnPairs(j)[1]:
			f.origin[j], f.way[j] = b.upper, -1
		}
	}
	// Each side of a row or a column that has a pair of its own gives w = ±(activity − bound − λ·change).
	eachSide := func(both [2]int, do func(pair, sign int)) {
		for side, pair := range both {
			if pair >= n {
				do(pair, 1-2*side)
			}
		}
	}
	bound := func(both [2]int, b bounds, change number) {
		eachSide(both, func(pair, sign int) { f.q[pair], f.dq[pair] = signed(-sign, b.toward(-sign)), signed(-sign, change) })
	}
	couple := func(both [2]int, j int, value number) {
		eachSide(both, func(pair, sign int) {
			f.m[j] = append(f.m[j], cell{pair, signed(sign*f.way[j], value)})
			f.m[pair] = append(f.m[pair], cell{j, signed(-sign*f.way[j], value)})
			f.q[pair] = f.plus(f.q[pair], signed(sign, value), f.origin[j])
		})
	}
	for i, b := range p.rows {
		bound(layout.RowPairs(i), b, p.db[i])
	}
	for j, curvature := range p.times(p.q, n, f.origin) {
		f.q[j], f.dq[j] = signed(f.way[j], f.add(p.c[j], curvature)), signed(f.way[j], p.dc[j])
		bound(layout.ColumnPairs(j), p.cols[j], zero)
		couple(layout.ColumnPairs(j), j, one)
		for _, c := range p.a[j] {
			couple(layout.RowPairs(c.index), j, c.value)
		}
		for _, c := range p.q[j] {
			f.m[j] = append(f.m[j], cell{c.index, signed(f.way[j]*f.way[c.index], c.value)})
		}
	}
	for j := range f.m {
		f.m[j] = f.tidy(f.m[j])
	}
	return f, nil
}

// at returns q at λ.
func (f *form) at(lambda number) []number { return f.along(f.q, lambda, f.dq) }

// withoutCosts returns q for the problem of finding any feasible point.
func (f *form) withoutCosts(q []number) []number {
	return append(zeros(len(f.cols)), q[len(f.cols):]...)
}

// A point has both halves of every pair.
type point struct{ z, w []number }

// change returns the change in the problem's solution for a change in a point.
func (f *form) change(p point) solution {
	n := len(f.cols)
	multiplier := func(both [2]int) number {
		sum := zero
		for side, pair := range both {
			if pair >= n {
				sum = f.add(sum, signed(1-2*side, p.z[pair]))
			} else if pair >= 0 {
				sum = f.add(sum, signed(1-2*side, p.w[pair]))
			}
		}
		return sum
	}
	s := solution{zeros(n), zeros(len(f.rows)), zeros(n)}
	for j := range n {
		s.x[j], s.s[j] = signed(f.way[j], p.z[j]), multiplier(f.layout.ColumnPairs(j))
	}
	for i := range s.y {
		s.y[i] = multiplier(f.layout.RowPairs(i))
	}
	return s
}

// solution returns the problem's solution at a point.
func (f *form) solution(p point) solution {
	s := f.change(p)
	for j, origin := range f.origin {
		s.x[j] = f.add(s.x[j], origin)
	}
	return s
}
