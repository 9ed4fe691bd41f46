package matrix

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
)

// A window is the range of t, the distance in λ from a probe, in which all certificates shown to it hold.
// A nil window ignores them.
type window struct {
	low, high float64
	unit      float64
	err       error

	// For the last basis seen: its sides, its basic pairs whose columns of M
	// move with λ, and the basic values for each of those columns' changes.
	sides  []lcp.Side
	moving []int
	effect [][]float64
}

// realTol is the relative imaginary part up to which an eigenvalue counts as real.
const realTol = 1e-7

// exclude narrows the window to leave out the real t among the reciprocals.
func (w *window) exclude(reciprocals []complex128, polish func(float64) float64) {
	for n, x := range reciprocals {
		if t := 1 / real(x); math.Abs(imag(x)) <= realTol*math.Abs(real(x)) && w.low < t && t < w.high {
			// A multiple root is listed repeatedly, and Newton's method would only spoil it.
			if polish != nil && slices.Index(reciprocals, x) == n && !slices.Contains(reciprocals[n+1:], x) {
				t = polish(t)
			}
			if t > 0 {
				w.high = min(w.high, t)
			} else {
				w.low = max(w.low, t)
			}
		}
	}
}

// change returns how a pair's column of M moves with λ.
func change(b *pivot.Basis, pair int) lcp.Vector {
	z := b.Zero()
	z.Value[pair] = 1
	return b.Drift(b.Zero(), z.Value)
}

// enter makes the window's tables those of the basis, and keeps the basis regular.
func (w *window) enter(b *pivot.Basis) {
	sides := b.Sides()
	if slices.Equal(sides, w.sides) {
		return
	}
	w.sides, w.moving, w.effect = sides, nil, nil
	var primal []int // the dual states have the same poles
	for j := range w.sides {
		if _, values := b.DM.Column(j); b.IsZ(j) && slices.ContainsFunc(values, func(x float64) bool { return x != 0 }) {
			if j < len(b.Problem.C) {
				primal = append(primal, len(w.moving))
			}
			w.moving, w.effect = append(w.moving, j), append(w.effect, b.Solve(change(b, j)).Value)
		}
	}
	poles, err := w.realisation(make([]float64, len(w.sides))).poles(primal)
	w.exclude(poles, nil)
	w.err = cmp.Or(w.err, err)
}

func (w *window) row(pair int) []float64 {
	row := make([]float64, len(w.moving))
	for n, effect := range w.effect {
		row[n] = effect[pair]
	}
	return row
}

// realisation returns the states for basic values with the given slopes.
func (w *window) realisation(slopes []float64) *realisation {
	r := &realisation{unit: w.unit}
	for _, j := range w.moving {
		r.g, r.u = append(r.g, w.row(j)), append(r.u, slopes[j])
	}
	return r
}

// A track is the basic values of a basis for one right-hand side, as functions of t.
type track struct {
	*window
	*realisation
	b            *pivot.Basis
	value, slope lcp.Vector
}

// track follows basic values v, whose right-hand side moves by dq. Extra is a nonbasic z that is held at 1, or -1.
func (w *window) track(b *pivot.Basis, v, dq lcp.Vector, extra int) *track {
	w.enter(b)
	z := b.Point(v.Value).Z
	if extra >= 0 {
		z[extra] = 1
	}
	slope := b.Solve(b.Drift(dq, z))
	return &track{w, w.realisation(slope.Value), b, v, slope}
}

// combine returns the function constant + weights·z.
func (t *track) combine(weights []float64, constant float64) function {
	onBasic := func(v []float64) (sum, size float64) {
		for j, w := range weights {
			if w != 0 && t.b.IsZ(j) {
				sum, size = sum+w*v[j], size+math.Abs(w*v[j])
			}
		}
		return sum, size
	}
	value, _ := onBasic(t.value.Value)
	_, size := onBasic(t.value.Size)
	f := function{value + constant, lcp.Tidy(onBasic(t.slope.Value)), make([]float64, len(t.moving)), size + math.Abs(constant)}
	for n, effect := range t.effect {
		f.row[n] = lcp.Tidy(onBasic(effect))
	}
	return f
}

// keepSigns narrows the window to where the nonzero values of the pairs keep their signs.
// One that is zero at the probe is zero throughout, since the probe is no special point.
func (t *track) keepSigns(pairs []int) {
	var functions []function
	for _, j := range pairs {
		if t.value.Value[j] != 0 {
			functions = append(functions, function{t.value.Value[j], t.slope.Value[j], t.window.row(j), t.value.Size[j]})
		}
	}
	t.keep(functions...)
}

// keep narrows the window to where no function is zero. Those that head for zero
// fastest go first, so that a cheap bound clears most of the others.
func (t *track) keep(functions ...function) {
	slices.SortFunc(functions, func(a, b function) int { return cmp.Compare(math.Abs(b.slope/b.value), math.Abs(a.slope/a.value)) })
	var states []float64
	radius := math.Inf(1)
	for _, f := range functions {
		if now := max(-t.low, t.high); now < 0.8*radius {
			radius, states = now, t.bound(now)
		}
		if states != nil && t.clear(f, states) {
			continue
		}
		zeros, err := t.zeros(f)
		t.exclude(zeros, func(x float64) float64 { return t.polish(f, x) })
		t.err = cmp.Or(t.err, err)
	}
}

// clear reports whether f certainly has no zero in the window, given bounds on the states.
func (t *track) clear(f function, states []float64) bool {
	bend := 0.0
	for j, w := range f.row {
		bend += 1.01 * math.Abs(w) * states[j]
	}
	ends := []float64{t.low, t.high}
	for n, x := range ends {
		ends[n] = math.Abs(f.value) + math.Copysign(1, f.value)*x*f.slope - x*x*bend
	}
	return floats.Min(ends) > 0
}

// solution keeps a basis feasible. V holds its values for q, which moves by dq.
func (w *window) solution(b *pivot.Basis, v, dq lcp.Vector, pairs []int) {
	if w != nil {
		w.track(b, v, dq, -1).keepSigns(pairs)
	}
}

// signs keeps the signs of linear functions of the basic values v.
func (w *window) signs(b *pivot.Basis, v lcp.Vector, all ...linear) {
	if w == nil {
		return
	}
	t := w.track(b, v, b.DQ, -1)
	var functions []function
	for _, l := range all {
		if l.weights != nil {
			functions = append(functions, t.combine(l.weights, l.constant.Value))
		}
	}
	t.keep(functions...)
}

// ray keeps a ray unblocked by the pairs.
func (w *window) ray(b *pivot.Basis, r *pivot.Ray, pairs []int) {
	if w == nil {
		return
	}
	extra := r.Pair
	if b.IsZ(r.Pair) {
		extra = -1
	}
	w.track(b, r.Column, b.Zero(), extra).keepSigns(pairs)
}
