package basis

import (
	"math"
	"slices"

	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

// A Pivot describes what happens when a variable's partner is freed: p if the
// variable is not basic, F if it is. Its slices are reused from pivot to pivot.
type Pivot struct {
	v    int
	col  []float64 // change in each variable of the tone, at fixed water levels
	push []float64 // change in the unknowns that keeps the budgets
	// curvature is the change in the variable itself, budgets included. It is
	// positive in a convex model, zero along a flat direction, and negative at a fold.
	curvature, curvatureSize float64

	gradient, row []float64
}

// Variable returns the variable that the pivot was prepared for.
func (p *Pivot) Variable() int { return p.v }

// Column returns the change in user i's variable on the pivot's tone, at fixed water levels.
func (p *Pivot) Column(i int) float64 { return p.col[i] }

// Push returns the change in the unknowns that keeps the budgets. The caller must not change it.
func (p *Pivot) Push() []float64 { return p.push }

// Curvature returns the change in the variable itself, budgets included.
func (p *Pivot) Curvature() float64 { return p.curvature }

// Convex reports whether the curvature is positive beyond rounding.
func (p *Pivot) Convex() bool { return p.curvature > num.FlatTol*p.curvatureSize }

// Singular reports whether the curvature is zero to rounding, so that the pivot cannot be made.
func (p *Pivot) Singular() bool { return math.Abs(p.curvature) <= num.FlatTol*p.curvatureSize }

// Prepare fills p for variable v.
func (s *System) Prepare(p *Pivot, v int) {
	k, j := s.Split(v)
	n, on := len(s.x), s.basic(k)
	level := s.level[k*s.users:][:len(on)]
	p.v, p.col, p.push = v, slices.Grow(p.col[:0], s.users)[:s.users], slices.Grow(p.push[:0], n)[:n]
	s.column(k, j, p.col, s.scratch[0].work)

	// The change in each row of the reduced system, at fixed water levels.
	p.row = slices.Grow(p.row[:0], n)[:n]
	clear(p.row)
	for c, i := range on {
		p.row[i], p.row[level[c]] = p.col[i], p.col[i]
	}
	if s.state[v] != kkt.On {
		p.row[j] = 1
	}
	clear(p.push)
	vec.AddProducts(p.push, s.inverse, n, -1, p.row)

	p.gradient = slices.Grow(p.gradient[:0], n)[:n]
	clear(p.gradient)
	for c, w := range s.row(v, len(on)) {
		p.gradient[level[c]] = w
	}
	if s.state[v] != kkt.On {
		p.gradient[j] = -1
	}
	p.curvature, p.curvatureSize = p.col[j], math.Abs(p.col[j])
	if s.state[v] != kkt.On {
		p.curvatureSize += math.Abs(1 - p.col[j])
	}
	for i, g := range p.gradient {
		p.curvature += g * p.push[i]
		p.curvatureSize += math.Abs(g * p.push[i])
	}
}

// InPlace reports whether the prepared pivot is safe to make as an update. If not, it takes [System.Replace].
func (s *System) InPlace(p *Pivot, to kkt.State) bool {
	k, j := s.Split(p.v)
	return s.stable(k, p.col[j]) && !(to == kkt.On && s.isolatingShift(p.v) > 0)
}

// Apply makes the prepared pivot, which takes its variable to a new state. [System.InPlace] must allow it.
func (s *System) Apply(p *Pivot, to kkt.State) {
	k, j := s.Split(p.v)
	// The variable goes to target, and its freed partner starts from base.
	target, base := 0.0, 0.0
	if to == kkt.On {
		base = s.FixedPower(p.v)
	} else if to == kkt.Mask {
		target = s.m.Mask[p.v]
	}
	e := s.Now(p.v)
	value, slope := (target-e.Value)/p.curvature, -e.Slope/p.curvature
	for i, push := range p.push {
		x := &s.x[i]
		x.Value += push * value
		x.Slope += push * slope
		if size := math.Abs(x.Slope); size > x.SlopeSize {
			x.SlopeSize = size
		}
	}

	// Sherman-Morrison: K⁻¹ −= push·(gradientᵀK⁻¹)/total.
	n := len(s.x)
	vec.CombineRows(p.row, s.inverse, -1/p.curvature, p.gradient)
	vec.AddOuter(s.inverse, n, p.push, p.row)

	constant := s.constant[k*s.users : (k+1)*s.users]
	freed := Affine{(target - constant[j].Value) / p.col[j], -constant[j].Slope / p.col[j]}
	for i, w := range p.col {
		constant[i].Value += w * freed.Value
		constant[i].Slope += w * freed.Slope
	}
	constant[j] = Affine{base + freed.Value, freed.Slope}
	s.exchange(k, j, p.col)
	s.setState(p.v, to)
	s.blocks.touch(k)
}
