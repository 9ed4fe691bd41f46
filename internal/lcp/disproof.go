package lcp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/sparse"
	"dslsim/internal/verify"
)

// likelyRay is how many times the infeasibility κ has to be for a ray to be worth looking for.
const likelyRay = 1e3

// A Disproof is a checked certificate, in the problem's own terms, that there is no optimum.
type Disproof struct {
	// Weights are row weights that no x can meet, or nil if the problem is feasible.
	Weights []float64
	// Otherwise the objective improves without end from X along Ray.
	X, Ray []float64
}

func (f *Form) judge() verify.At { return verify.At{Problem: (*verify.Problem)(f.Problem)} }

// headsForRay reports whether the path seems to end at a ray.
func (m *interior) headsForRay() bool { return m.kappa > likelyRay*(1+m.infeasibility) }

// ray projects z, without the part that is held at zero (all of x or all of y), onto the cone w = Mz.
// It fails at once unless q falls along what is left.
func (m *interior) ray(held span) (p Point, ok bool) {
	support, _ := m.indicated()
	z := m.predicted(support)
	clear(z[held.from:held.to])
	if !(floats.Dot(z, m.q.Value) < 0) {
		return p, false
	}
	floats.Scale(1/floats.Norm(z, math.Inf(1)), z)
	p, _, ok = m.project(m.Zero(), z, support, held)
	return p, ok
}

// impossibleRows returns row weights that prove the problem infeasible, or nil.
func (m *interior) impossibleRows() []float64 {
	p, ok := m.ray(span{0, len(m.cols)})
	if ok {
		weights := m.Dual(p)
		floats.Scale(m.sense, weights)
		if m.judge().Infeasible(weights, 0) {
			return weights
		}
	}
	return nil
}

// heaviestRows looks for infeasibility among the rows with the largest multipliers alone. The path leads
// to a ray that takes in every row it can, and that may be ill-conditioned where a few rows would do.
func (m *interior) heaviestRows(ctx context.Context) []float64 {
	size := make([]float64, len(m.rows))
	for i, s := range m.rows {
		for _, pair := range [2]int{s.lower, s.upper} {
			if pair >= 0 {
				size[i] = min(size[i], -math.Abs(m.Z[pair]))
			}
		}
	}
	order := make([]int, len(size))
	floats.ArgsortStable(size, order)
	for count := 16; count <= len(order)/4; count *= 4 {
		weights := m.impossibleAmong(ctx, order[:count])
		if weights != nil {
			return weights
		}
	}
	return nil
}

// impossibleAmong returns weights on some of the rows that prove the problem infeasible, or nil. It finds them by pivots.
func (f *Form) impossibleAmong(ctx context.Context, rows []int) []float64 {
	whole, part := f.Problem, &Problem{}
	rowAt, columnAt := make(map[int]int), make(map[int]int)
	for n, i := range rows {
		rowAt[i] = n
		part.RowLower, part.RowUpper = append(part.RowLower, whole.RowLower[i]), append(part.RowUpper, whole.RowUpper[i])
	}
	for _, e := range whole.A {
		row, kept := rowAt[e.Row]
		if !kept {
			continue
		}
		if _, known := columnAt[e.Col]; !known {
			columnAt[e.Col] = len(part.C)
			part.C, part.Lower, part.Upper = append(part.C, 0), append(part.Lower, whole.Lower[e.Col]), append(part.Upper, whole.Upper[e.Col])
		}
		part.A = append(part.A, sparse.Entry{Row: row, Col: columnAt[e.Col], Value: e.Value})
	}
	b, ray, err := NewForm(part, Direction{}).Start(ctx, 0)
	if ray == nil || err != nil {
		return nil
	}
	weights := make([]float64, len(f.rows))
	for n, weight := range b.Dual(b.Move(ray)) {
		weights[rows[n]] = weight
	}
	if !f.judge().Infeasible(weights, 0) {
		return nil
	}
	return weights
}

// improvingRay returns a change in x that keeps the constraints and improves the objective without end, or nil.
func (m *interior) improvingRay() []float64 {
	p, ok := m.ray(span{len(m.cols), len(m.Z)})
	if !ok || !m.judge().Improves(m.Primal(p.Z), 0) {
		return nil
	}
	return m.Primal(p.Z)
}

// feasiblePoint returns an x that meets the constraints, or nil.
func (m *interior) feasiblePoint() []float64 {
	support, _ := m.indicated()
	p, _, ok := m.projectPrediction(support)
	x, _, _ := m.Solution(p)
	if !ok || !m.judge().Feasible(x) {
		return nil
	}
	return x
}

// disprove follows the path of the problem without its costs, which no improving ray can lead astray.
// It returns a proof that the problem is infeasible, or that it is unbounded along the ray if one is given, or else nil.
func (f *Form) disprove(ctx context.Context, ray []float64) (proof *Disproof, iterations int) {
	m := f.newInterior(f.WithoutCosts(f.Q))
	a := m.follow(ctx, fineEnd, func(err float64) bool {
		var d Disproof
		if m.headsForRay() {
			d.Weights = m.impossibleRows()
		} else if err < nearlyOptimal {
			d.X, d.Ray = m.feasiblePoint(), ray
		}
		if d.Weights != nil || d.X != nil && ray != nil {
			proof = &d
		}
		return d.Weights != nil || d.X != nil
	})
	if proof == nil && m.headsForRay() {
		weights := m.heaviestRows(ctx)
		if weights != nil {
			proof = &Disproof{Weights: weights}
		}
	}
	return proof, a.iterations
}
