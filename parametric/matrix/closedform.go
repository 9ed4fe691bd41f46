package matrix

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dslsim/internal/lcp"
	"dslsim/qp"
)

const (
	// formTol is the relative error allowed in a closed form.
	formTol = 1e-8
	// exactTol is the relative error at which no better closed form is sought.
	exactTol = 1e-12
)

// A sample is the checked value of Z at one λ inside an interval.
type sample struct {
	lambda, value float64
	noise         float64 // bounds the rounding error in the value
	sides         []lcp.Side
}

func (e *examiner) sample(f *finding, lambda float64) sample {
	costs, constant := e.form.Weights(e.p.At(qp.Direction{C: e.d.C}, lambda).C)
	constant.Add(e.p.Offset)
	size := linear{costs, constant}.at(f.basis, f.basic).Size
	return sample{lambda, f.Objective, 1e-14 * size, f.basis.Sides()}
}

// misfit returns a function's worst relative error at the samples, beyond their own rounding.
func misfit(r *Rational, samples []sample) (worst float64) {
	for _, s := range samples {
		if value, _ := r.At(s.lambda); !(math.Abs(value-s.value) <= s.noise) {
			worst = max(worst, (math.Abs(value-s.value)-s.noise)/math.Abs(s.value))
		}
	}
	return worst
}

// closedForm returns Z on an interval, or nil if no form fits all its samples.
// The roots are most accurate near the λ from which they are found, so each sample is tried for that.
func (e *examiner) closedForm(q *Piece) (best *Rational, err error) {
	samples := slices.Clone(q.samples)
	slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(math.Abs(a.lambda), math.Abs(b.lambda)) })
	least := formTol
	for _, s := range samples {
		f, err := e.optimum(s.lambda, 0, s.sides, nil)
		if err != nil {
			return nil, err
		}
		forms, err := e.forms(f, s.lambda)
		if err != nil {
			return nil, err
		}
		for _, r := range forms {
			if miss := misfit(r, samples); miss <= least && (best == nil || miss < least/10 || r.degree() < best.degree()) {
				best, least = r, max(miss, exactTol)
			}
		}
		if least == exactTol || best != nil && best.degree() > 2*shortDegree {
			break
		}
	}
	return best, nil
}

// forms returns the objective of a finding's basis as a function of λ: as its roots
// come out, and without those so far off that rounding may have invented them.
func (e *examiner) forms(f *finding, lambda float64) ([]*Rational, error) {
	if f.Objective == 0 { // at a point that is not special, so everywhere
		return []*Rational{{Anchor: lambda}}, nil
	}
	unit := 1 / e.extent(lambda)
	t := (&window{unit: unit}).track(f.basis, f.basic, f.basis.DQ, -1)
	costs, _ := e.form.Weights(e.p.At(qp.Direction{C: e.d.C}, lambda).C)
	z := t.combine(costs, 0)
	z.value, z.size = f.Objective, 0
	if e.d.C != nil {
		// Z gains t·Δc·x(t), which takes one more state.
		weights, constant := e.form.Weights(e.d.C)
		change := t.combine(weights, constant.Value)
		for n := range t.g {
			t.g[n] = append(t.g[n], 0)
		}
		t.g, t.u = append(t.g, append(change.row, 0)), append(t.u, change.slope)
		z.slope, z.row = lcp.Tidy(z.slope+change.value, math.Abs(z.slope)), append(z.row, 1)
	}
	zeros, errZeros := t.zeros(z)
	poles, errPoles := t.poles(t.needed(z.row))
	if err := cmp.Or(errZeros, errPoles); err != nil {
		return nil, err
	}
	var forms []*Rational
	for _, zeros := range truncations(zeros, unit) {
		for _, poles := range truncations(poles, unit) {
			for _, tol := range []float64{1e-10, 1e-6} {
				forms = append(forms, reduced(lambda, f.Objective, zeros, slices.Clone(poles), tol))
			}
		}
	}
	return forms, nil
}

// truncations returns the reciprocal roots x, and what they become as the highest
// terms of ∏ (1 − x·t) are dropped one by one, while those could be rounding errors.
func truncations(reciprocals []complex128, unit float64) [][]complex128 {
	const mostRoots = 12 // with more, coefficients no longer determine roots
	all := [][]complex128{reciprocals}
	if len(reciprocals) > mostRoots {
		return all
	}
	for _, x := range reciprocals {
		unit = max(unit, cmplx.Abs(x))
	}
	c := expand(reciprocals, 1)
	for ; len(c) > 1 && math.Abs(c[0]) <= 1e-9*math.Pow(unit, float64(len(c)-1)); c = c[1:] {
		n := len(c) - 2
		companion := mat.NewDense(n+1, n+1, nil)
		for i := range n {
			companion.Set(i, n-1, -c[i+1])
			if i > 0 {
				companion.Set(i, i-1, 1)
			}
		}
		if roots, err := eigenvalues(companion, 0, 0); err == nil {
			all = append(all, roots)
		}
	}
	return all
}

// reduced returns the function with a value at λ and the given reciprocals of
// roots around it. Zeros and poles that agree to tol cancel.
func reduced(lambda, value float64, zeros, poles []complex128, tol float64) *Rational {
	r := &Rational{Anchor: lambda, Value: value}
	place := func(reciprocal complex128) complex128 {
		x := complex(lambda, 0) + 1/reciprocal
		if math.Abs(imag(reciprocal)) <= 1e-12*cmplx.Abs(reciprocal) {
			x = complex(real(x), 0)
		}
		return complex(lcp.Tidy(real(x), 1e2*math.Abs(lambda)), imag(x))
	}
	for _, zero := range zeros {
		if n := slices.IndexFunc(poles, func(pole complex128) bool { return cmplx.Abs(pole-zero) <= tol*cmplx.Abs(zero) }); n >= 0 {
			poles = slices.Delete(poles, n, n+1)
		} else {
			r.Zeros = append(r.Zeros, place(zero))
		}
	}
	for _, pole := range poles {
		r.Poles = append(r.Poles, place(pole))
	}
	return r
}
