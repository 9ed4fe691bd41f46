package interior

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/verify"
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

func (m *interior) judge() verify.At { return m.Problem.Judged(lcp.Direction{}, 0) }

// headsForRay reports whether the path seems to end at a ray.
func (m *interior) headsForRay() bool { return m.kappa > likelyRay*(1+m.infeasibility) }

// suspectedRay returns a z that may be near a ray, and its support, or nil.
//
// Equations that contradict each other outright, like free columns that do, make the Newton
// equations singular, and the path cannot be followed. Their ray is what the factors magnify at the start.
func (m *interior) suspectedRay() (z []float64, support []lcp.Side) {
	if m.headsForRay() {
		support, _ = m.indicated()
		return m.predicted(support), support
	} else if m.moves > 0 {
		return nil, nil
	}
	z, support = make([]float64, len(m.Z)), slices.Repeat([]lcp.Side{lcp.SideZ}, len(m.Z))
	for i, r := range m.residual {
		z[i] = -m.flip(i) * r
	}
	m.ldl.Apply(z, z)
	if !(floats.Norm(z, math.Inf(1)) > likelyRay*m.infeasibility) {
		return nil, nil
	}
	for _, i := range m.signed {
		z[i] = 0
	}
	return z, support
}

// ray projects z, without the part that is held at zero (all of x or all of y), onto the cone w = Mz.
// It fails at once unless q falls along what is left.
func (m *interior) ray(z []float64, support []lcp.Side, held span) (p lcp.Point, ok bool) {
	z = slices.Clone(z)
	clear(z[held.from:held.to])
	if !(floats.Dot(z, m.q.Value) < 0) {
		return p, false
	}
	floats.Scale(1/floats.Norm(z, math.Inf(1)), z)
	support = slices.Clone(support)
	for _, i := range m.signed {
		if z[i] == 0 && (i < held.from || i >= held.to) {
			support[i] = lcp.SideW
		}
	}
	projected := m.project(z, support, held)
	return projected.Point, projected.holds()
}

// impossibleRows returns row weights that prove the problem infeasible, or nil.
func (m *interior) impossibleRows(z []float64, support []lcp.Side) []float64 {
	p, ok := m.ray(z, support, span{0, m.Columns})
	if !ok || !m.judge().Infeasible(m.RowWeights(p), 0) {
		return nil
	}
	return m.RowWeights(p)
}

// improvingRay returns a change in x that keeps the constraints and improves the objective without end, or nil.
func (m *interior) improvingRay(z []float64, support []lcp.Side) []float64 {
	p, ok := m.ray(z, support, span{m.Columns, len(m.Z)})
	if !ok || !m.judge().Improves(m.Primal(p.Z), 0) {
		return nil
	}
	return m.Primal(p.Z)
}

// feasiblePoint returns an x that meets the constraints, or nil.
func (m *interior) feasiblePoint() []float64 {
	support, _ := m.indicated()
	p := m.projectPrediction(support)
	x, _, _ := m.Solution(p.Point)
	if !p.holds() || !m.judge().Feasible(x) {
		return nil
	}
	return x
}

// disprove follows the path of the problem without its costs, which no improving ray can lead astray.
// It returns a proof that the problem is infeasible, or that it is unbounded along the ray if one is given, or else nil.
func disprove(ctx context.Context, f *lcp.Form, ray []float64) (proof *Disproof, iterations int) {
	m := newInterior(f, f.WithoutCosts(f.Q))
	a := m.follow(ctx, fineEnd, func(err float64) bool {
		var d Disproof
		z, support := m.suspectedRay()
		if z != nil {
			d.Weights = m.impossibleRows(z, support)
		} else if err < nearlyOptimal {
			d.X, d.Ray = m.feasiblePoint(), ray
		}
		if d.Weights != nil || d.X != nil && ray != nil {
			proof = &d
		}
		return d.Weights != nil || d.X != nil
	})
	return proof, a.Iterations
}
