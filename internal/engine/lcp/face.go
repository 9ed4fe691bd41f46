package lcp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/sparse"
)

// A Face is the set of points that are zero outside a support and satisfy
// w = q + Mz. It finds least moves within it, each value weighted by its size at a centre.
type Face struct {
	*Form
	support []Side
	centre  Point
	weight  []float64 // per pair, of its half in the support
	rows    []float64 // scale of each equation
	ldl     *sparse.LDL
}

// NewFace prepares the face of a support around a centre that is positive on it.
func (f *Form) NewFace(support []Side, centre Point) *Face {
	n := len(support)
	a := &Face{Form: f, support: support, centre: centre, weight: make([]float64, n), rows: make([]float64, n)}
	var entries []sparse.Entry
	for j, side := range support {
		switch side {
		case SideW:
			a.weight[j] = centre.W[j]
			entries = append(entries, sparse.Entry{Row: j, Col: j, Value: -a.weight[j]})
		case SideZ:
			if a.weight[j] = centre.Z[j]; f.Free[j] {
				a.weight[j] = 1 + math.Abs(centre.Z[j])
			}
			rows, values := f.M.Column(j)
			for p, i := range rows {
				entries = append(entries, sparse.Entry{Row: i, Col: j, Value: values[p] * a.weight[j]})
			}
		}
	}
	for _, e := range entries {
		a.rows[e.Row] = max(a.rows[e.Row], math.Abs(e.Value))
	}
	for i, largest := range a.rows {
		if a.rows[i] = 1; largest > 0 {
			a.rows[i] = 1 / largest
		}
	}
	both := make([]sparse.Entry, 0, 2*len(entries))
	for _, e := range entries {
		v := e.Value * a.rows[e.Row]
		both = append(both, sparse.Entry{Row: n + e.Row, Col: e.Col, Value: v}, sparse.Entry{Row: e.Col, Col: n + e.Row, Value: v})
	}
	a.ldl = sparse.NewLDL(sparse.New(2*n, both))
	// Small ones on the diagonal let refinement resolve nearly dependent equations in a few rounds.
	diagonal := append(slices.Repeat([]float64{1e-4}, n), make([]float64, n)...)
	for shift := 1e-10; a.ldl.Factor(diagonal, n, shift) >= 0 && shift < 1e-6; {
		shift *= 30
	}
	return a
}

// move returns the least move d with dw − M·dz = change, plus the move within the face that follows the pull most steeply.
func (a *Face) move(change, pull []float64) Point {
	n := len(a.support)
	rhs := make([]float64, 2*n)
	for i := range change {
		rhs[n+i] = -change[i] * a.rows[i]
	}
	for j := range pull {
		if a.support[j] == SideZ {
			rhs[j] = pull[j] * a.weight[j]
		}
	}
	x := a.ldl.Solve(rhs)
	d := NewPoint(n)
	for j, side := range a.support {
		if side == SideZ {
			d.Z[j] = x[j] * a.weight[j]
		} else {
			d.W[j] = x[j] * a.weight[j]
		}
	}
	return d
}

// Miss returns q + Mz − w, and its largest entry relative to the terms that form it plus a floor.
func Miss(m, sizes *sparse.Matrix, q Vector, p Point, floor func(i int) float64) (misses []float64, worst float64) {
	misses, size := floats.SubTo(make([]float64, len(p.Z)), q.Value, p.W), slices.Clone(q.Size)
	m.AddProduct(misses, 1, p.Z)
	for j, z := range p.Z {
		rows, values := sizes.Column(j)
		for n, i := range rows {
			size[i] += math.Abs(values[n] * z)
		}
	}
	for i, r := range misses {
		if r != 0 {
			worst = max(worst, math.Abs(r)/(size[i]+math.Abs(p.W[i])+floor(i)))
		}
	}
	return misses, worst
}

// Project moves the centre onto the face. It reports success only if the
// equations then hold to rounding and no value in the support has shrunk much,
// which proves that some solution is positive on all of the support.
func (a *Face) Project(q Vector) (Point, bool) {
	p := a.centre.Clone()
	for j, side := range a.support {
		if side != SideZ {
			p.Z[j] = 0
		}
		if side != SideW {
			p.W[j] = 0
		}
	}
	floor := func(i int) float64 { return 1e-3 / a.rows[i] }
	misses, worst := Miss(a.M, a.M, q, p, floor)
	for round := 0; round < 4 && worst > 1e-15; round++ {
		d := a.move(misses, nil)
		floats.Add(p.Z, d.Z)
		floats.Add(p.W, d.W)
		misses, worst = Miss(a.M, a.M, q, p, floor)
	}
	for j, side := range a.support {
		if a.Free[j] && math.Abs(p.Z[j]) < 1e-18 { // what is left of a zero; values are scaled to about 1
			p.Z[j] = 0
		}
		if side != Neither && !a.Free[j] && !(p.Z[j]+p.W[j] > 0.1*a.weight[j]) {
			return p, false
		}
	}
	return p, worst <= 1e-13
}

// Follow returns the affine-scaling direction that keeps the face's equations as q changes by dq, if there is one.
func (a *Face) Follow(dq Vector) (Point, bool) {
	d := a.move(dq.Value, nil)
	return d, a.keeps(dq, d)
}

// Steepest returns the affine-scaling direction within the face along which dq·z rises fastest, if it can be found.
func (a *Face) Steepest(dq Vector) (Point, bool) {
	d := a.move(nil, dq.Value)
	return d, a.keeps(a.Zero(), d) && floats.Dot(d.Z, dq.Value) > 0
}

// keeps reports whether a move keeps the face's equations as q changes by dq.
func (a *Face) keeps(dq Vector, d Point) bool {
	longest := 0.0
	for j, w := range a.weight {
		if w > 0 {
			longest = max(longest, math.Abs(d.Z[j]+d.W[j])/w)
		}
	}
	_, worst := Miss(a.M, a.M, dq, d, func(i int) float64 { return longest / a.rows[i] })
	return worst <= 1e-14
}
