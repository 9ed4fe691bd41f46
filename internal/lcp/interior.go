package lcp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/sparse"
)

const (
	maxIterations = 120
	// regularisation keeps the Newton system quasidefinite despite dependent rows, free variables and singular Q.
	regularisation = 1e-9
)

// interior is the state of Mehrotra's predictor-corrector method.
type interior struct {
	*Form
	Point
	q        []float64
	ldl      *sparse.LDL
	residual []float64 // q + Mz − w
	signed   int       // how many pairs are not free
}

// Interior follows the central path from an infeasible start for as long as it
// makes progress. It returns the best point, the iterations taken and, if the
// point is nearly optimal, a guess at its partition.
func (f *Form) Interior(ctx context.Context, q Vector) (best Point, guess []Side, iterations int) {
	n := len(f.Free)
	symmetric := f.M.With(slices.Clone(f.M.Value))
	for p, i := range symmetric.Index {
		symmetric.Value[p] *= f.flip(i)
	}
	m := &interior{Form: f, Point: Point{make([]float64, n), make([]float64, n)}, q: q.Value, ldl: sparse.NewLDL(symmetric), residual: make([]float64, n)}
	m.start()
	least, since, earlier, earlierErr := math.Inf(1), 0, [2]Point{}, math.Inf(1)
	for ; iterations < maxIterations && ctx.Err() == nil; iterations++ {
		gap, err := m.measure()
		if since++; err < least || best.Z == nil {
			if err < 0.9*least {
				since = 0
			}
			best, least = Point{slices.Clone(m.Z), slices.Clone(m.W)}, err
			if err < earlierErr/30 || earlier[1].Z == nil {
				earlier, earlierErr = [2]Point{earlier[1], best}, err
			}
		}
		if !(err > 1e-13) || since > 3 && least < 1e-8 || since > 25 || m.signed == 0 && iterations > 2 {
			break
		}
		m.step(gap)
	}
	if least < 1e-6 {
		guess = f.guess(best, earlier[0])
	}
	return best, guess, iterations
}

// flip is the sign by which row i of M is multiplied to make it symmetric.
func (f *Form) flip(i int) float64 {
	if i < len(f.cols) {
		return 1
	}
	return -1
}

// factor prepares to solve with M + diag(d).
func (m *interior) factor(d func(i int) float64) {
	diagonal := make([]float64, len(m.Z))
	for i := range diagonal {
		diagonal[i] = m.flip(i) * d(i)
	}
	for shift := regularisation; m.ldl.Factor(diagonal, len(m.cols), shift) >= 0 && shift < 1e-6; {
		shift *= 100
	}
}

func (m *interior) solve(rhs []float64) []float64 {
	for i := range rhs {
		rhs[i] *= m.flip(i)
	}
	return m.ldl.Solve(rhs)
}

// start takes the solution of (M + I)z = −q, and moves it well inside the bounds.
func (m *interior) start() {
	m.factor(func(int) float64 { return 1 })
	m.Z = m.solve(floats.ScaleTo(make([]float64, len(m.q)), -1, m.q))
	shift := 1 + 1.5*floats.Norm(m.Z, math.Inf(1))
	for i, free := range m.Free {
		if !free {
			m.Z[i], m.W[i] = shift+m.Z[i], shift-m.Z[i]
			m.signed++
		}
	}
}

// measure sets the residual. It returns the mean of z·w, and the larger of the relative gap and infeasibility.
func (m *interior) measure() (gap, err float64) {
	floats.SubTo(m.residual, m.q, m.W)
	m.M.AddProduct(m.residual, 1, m.Z)
	size := 1.0
	for i, z := range m.Z {
		size += math.Abs(m.q[i] * z)
		err = max(err, math.Abs(m.residual[i])/(1+math.Abs(m.q[i])+m.W[i]))
	}
	gap = floats.Dot(m.Z, m.W)
	return gap / float64(max(1, m.signed)), max(err/(1+1e-3*floats.Norm(m.Z, math.Inf(1))), gap/size)
}

// direction solves the Newton equations in which each product z·w changes by target(i).
func (m *interior) direction(target func(i int) float64) (d Point, step float64) {
	d.W = make([]float64, len(m.Z))
	rhs := floats.ScaleTo(make([]float64, len(m.Z)), -1, m.residual)
	for i, free := range m.Free {
		if !free {
			d.W[i] = target(i) / m.Z[i]
			rhs[i] += d.W[i]
		}
	}
	d.Z, step = m.solve(rhs), math.Inf(1)
	for i, free := range m.Free {
		if !free {
			d.W[i] -= m.W[i] / m.Z[i] * d.Z[i]
			if worst := min(d.Z[i]/m.Z[i], d.W[i]/m.W[i]); worst < 0 {
				step = min(step, -1/worst)
			}
		}
	}
	return d, step
}

func (m *interior) step(gap float64) {
	m.factor(func(i int) float64 {
		if m.Free[i] {
			return 0
		}
		return m.W[i] / m.Z[i]
	})
	affine, step := m.direction(func(i int) float64 { return -m.Z[i] * m.W[i] })
	centre := gap * math.Pow(1-min(1, step), 3)
	d, reach := m.direction(func(i int) float64 { return centre - m.Z[i]*m.W[i] - affine.Z[i]*affine.W[i] })
	if reach < 0.5*min(1, step) || reach < 0.01 { // the second-order term misleads far from the path
		d, reach = m.direction(func(i int) float64 { return max(centre, gap/4) - m.Z[i]*m.W[i] })
	}
	reach = min(1, 0.99*reach)
	floats.AddScaled(m.Z, reach, d.Z)
	floats.AddScaled(m.W, reach, d.W)
}

// guess takes of each pair the half that has shrunk less since an earlier point, which scaling does not affect.
func (f *Form) guess(p, earlier Point) []Side {
	support := make([]Side, len(p.Z))
	for i := range support {
		z, w := p.Z[i], p.W[i]
		if earlier.Z != nil {
			z, w = z*earlier.W[i], w*earlier.Z[i]
		}
		if support[i] = SideW; f.Free[i] || z > w {
			support[i] = SideZ
		}
	}
	return support
}
