package matrix

import (
	"cmp"
	"errors"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/written"
	"dslsim/internal/numeric/par"
	"dslsim/parametric/matrix/internal/symbolic"
	"dslsim/qp"
)

const (
	// formTol is the relative error allowed in a closed form.
	formTol = 1e-8
	// exactTol is the relative error at which no better closed form is sought.
	exactTol = 1e-12
	// endShare is how close to an end a closed form is checked, as a share of the interval.
	endShare = 1e-4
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
		value, _ := r.At(s.lambda)
		if noise := s.noise + min(1e-4, r.blur(s.lambda))*math.Abs(s.value); !(math.Abs(value-s.value) <= noise) {
			worst = max(worst, (math.Abs(value-s.value)-noise)/math.Abs(s.value))
		}
	}
	return worst
}

// besideEnds returns fresh solves close to both ends of an interval, or false if there are none.
// Where an end is infinite, the solve is as far out as one succeeds.
func (e *examiner) besideEnds(q *Piece) (samples []sample, ok bool) {
	for _, ends := range [2][2]float64{{q.From, q.To}, {q.To, q.From}} {
		end, inward := ends[0], math.Copysign(1, ends[1]-ends[0])
		nearest := slices.MinFunc(q.samples, func(a, b sample) int { return cmp.Compare(inward*a.lambda, inward*b.lambda) })
		found := false
		// Beside a pole the solve itself can fail. It then steps back.
		for share := endShare; share < 0.5 && !found; share *= 10 {
			// The end itself is known only to meetTol.
			lambda := end + inward*min(max(share*min(q.To-q.From, e.extent(end)), meetTol*math.Abs(end)), (q.To-q.From)/4)
			if math.IsInf(end, 0) {
				lambda = nearest.lambda - inward*e.extent(nearest.lambda)/share
			}
			f, err := e.optimum(lambda, 0, nearest.sides, nil)
			found = err == nil && f.Status == qp.Optimal
			if found {
				samples = append(samples, e.sample(f, lambda))
			}
		}
		if !found && !math.IsInf(end, 0) {
			return nil, false
		}
	}
	return samples, true
}

// closedForms finds Z on the intervals of a path. It stays nil where no form passes its check.
func (e *examiner) closedForms(pieces []Piece) {
	par.Each(len(pieces), func(n int) {
		if q := &pieces[n]; !q.IsPoint() {
			q.Z = e.fittedForm(q)
		}
	})
	// The fraction of one interval takes far less exact arithmetic than a whole trace.
	tries := rescueWork / firstWork
	for n := range pieces {
		q := &pieces[n]
		if q.IsPoint() || q.Z != nil {
			continue
		}
		z, err := symbolic.ValueBeyond(e.ctx, e.p, e.d, q.samples[0].lambda, q.Partition, firstWork)
		if err == nil {
			q.Z = checkedForm(z, q)
		}
		tries--
		if tries == 0 || errors.Is(err, symbolic.ErrTooLarge) {
			return
		}
	}
}

// checkedForm returns the stable form of an exact fraction, if that fits the samples of its interval.
func checkedForm(z symbolic.Fraction, q *Piece) (best *Rational) {
	var inside []*big.Rat
	for _, s := range q.samples {
		inside = append(inside, written.Decimal(s.lambda))
	}
	best = stableForm(z, inside)
	if best == nil || !(misfit(best, q.samples) <= formTol) {
		return nil
	}
	return best
}

// fittedForm returns the best form that eigenvalues give, or nil if none fits the interval's samples and those beside its ends.
// The roots are most accurate near the λ from which they are found, so each sample is tried for that.
func (e *examiner) fittedForm(q *Piece) (best *Rational) {
	outer, ok := e.besideEnds(q)
	if !ok {
		return nil
	}
	inner := slices.Clone(q.samples)
	slices.SortFunc(inner, func(a, b sample) int { return cmp.Compare(math.Abs(a.lambda), math.Abs(b.lambda)) })
	samples, least := slices.Concat(inner, outer), formTol
	for n, s := range samples {
		if least == exactTol || best != nil && (best.degree() > 2*shortDegree || n >= len(inner)) {
			break
		}
		for _, r := range e.formsAt(s) {
			if miss := misfit(r, samples); miss <= least && (best == nil || miss < least/10 || r.degree() < best.degree()) {
				best, least = r, max(miss, exactTol)
			}
		}
	}
	return best
}

// formsAt returns the candidates that a sample's basis gives; none if they cannot be computed.
func (e *examiner) formsAt(s sample) []*Rational {
	f, err := e.optimum(s.lambda, 0, s.sides, nil)
	if err != nil || f.Status != qp.Optimal {
		return nil
	}
	forms, _ := e.forms(f, s.lambda)
	return forms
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
