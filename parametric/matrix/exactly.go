package matrix

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"dslsim/internal/numeric/par"
	"dslsim/parametric"
	"dslsim/parametric/matrix/internal/poly"
	"dslsim/parametric/matrix/internal/symbolic"
	"dslsim/qp"
)

// traceExactly traces in exact arithmetic, with a limit on the work for each side. Its path is never nil.
func traceExactly(ctx context.Context, p *qp.Problem, d qp.Direction, limits [2]float64, work int64) (*Path, error) {
	path, err := exactPieces(ctx, p, d, limits, work)
	par.Each(len(path.Pieces), func(n int) {
		if q := &path.Pieces[n]; !q.IsPoint() {
			q.Z = stableForm(q.exact[0].Z, slices.Concat(q.exact[0].Inside[:], q.exact[len(q.exact)-1].Inside[:]))
		}
	})
	return path, err
}

// exactPieces is traceExactly without the closed forms.
func exactPieces(ctx context.Context, p *qp.Problem, d qp.Direction, limits [2]float64, work int64) (*Path, error) {
	var legs [2]symbolic.Leg
	var pieces [2][]Piece
	follow := func(n int) (err error) {
		legs[n], err = symbolic.Trace(ctx, p, d, 2*n-1, limits[n], work)
		for _, q := range legs[n].Pieces {
			pieces[n] = append(pieces[n], newPiece(q))
		}
		if err != nil {
			legs[n].End = parametric.Unsettled
		}
		if last := len(pieces[n]) - 1; err != nil && last >= 0 {
			err = fmt.Errorf("beyond λ = %.12g: %w", legs[n].Pieces[last].Far, err)
		}
		return err
	}
	err := par.All(func() error { return follow(0) }, func() error { return follow(1) })
	path := &Path{Problem: p, Direction: d, Left: legs[0].End, Right: legs[1].End, Exact: true, digests: [2]uint64{legs[0].Digest, legs[1].Digest}}
	if len(pieces[0]) > 0 && len(pieces[1]) > 0 {
		path.join(pieces[0], pieces[1])
	}
	return path, err
}

func newPiece(q *symbolic.Piece) Piece {
	signs := make([]Signs, len(q.Positive))
	for i := range signs {
		if q.Positive[i] {
			signs[i] |= Positive
		}
		if q.Negative[i] {
			signs[i] |= Negative
		}
	}
	return Piece{From: min(q.Near, q.Far), To: max(q.Near, q.Far), Partition: q.Partition, Signs: signs, Value: q.Value, jumps: q.Jumps, exact: []*symbolic.Piece{q}}
}

// survivesRounding reports whether every sign behind an exact path stays the same when the numbers that fill a float64
// move by their rounding. If not, rounding has broken a degeneracy, which floating point will restore.
func survivesRounding(ctx context.Context, path *Path, limits [2]float64, work int64) bool {
	for _, sign := range [2]float64{1, -1} {
		p, d, moved := symbolic.Shaken(path.Problem, path.Direction, sign)
		if !moved {
			return true
		}
		// Shaken numbers are longer, so they get more time.
		shaken, err := exactPieces(ctx, p, d, limits, 2*work)
		if err != nil || shaken.digests != path.digests {
			return false
		}
	}
	return true
}

// stableForm rounds a fraction to the stable form. It returns nil if that is not the fraction
// at the given λ of its interval, of which the second is well away from the ends.
func stableForm(z symbolic.Fraction, inside []*big.Rat) *Rational {
	r := &Rational{Zeros: z.Top.Roots(), Poles: z.Bottom.Roots()}
	// In an interval with hardly any floats, the rounded roots are too near. The same function is then anchored beside it.
	r.Anchor, _ = inside[1].Float64()
	for step := 1e-7; r.blur(r.Anchor) > formTol && step < 1; step *= 3 {
		r.Anchor *= 1 + step
	}
	anchor := new(big.Rat).SetFloat64(r.Anchor)
	if anchor == nil {
		return nil
	}
	r.Value = z.At(anchor)
	for _, at := range inside {
		lambda, _ := at.Float64()
		got, _ := r.At(lambda)
		want, blur := z.At(at), r.blur(lambda)
		if blur < 0.1 && !(math.Abs(got-want) <= (exactTol+blur+r.blur(r.Anchor))*math.Abs(want)) {
			return nil
		}
	}
	// A zero and a pole can differ by less than rounding.
	r.Zeros = slices.DeleteFunc(r.Zeros, func(zero complex128) bool {
		n := slices.Index(r.Poles, zero)
		if n >= 0 {
			r.Poles = slices.Delete(r.Poles, n, n+1)
		}
		return n >= 0
	})
	r.exact = z
	return r
}

// blur bounds the relative error that the rounding of λ and of the roots causes in the value at λ.
func (r *Rational) blur(lambda float64) (sum float64) {
	const rounding = 1e-15
	for _, root := range slices.Concat(r.Zeros, r.Poles) {
		sum += rounding * cmplx.Abs(root) / cmplx.Abs(complex(lambda, 0)-root)
	}
	return sum
}

// coefficients returns those of a fraction, with 1 as the denominator's highest.
func coefficients(z symbolic.Fraction) (numerator, denominator []float64) {
	convert := func(p poly.Poly) []float64 {
		list := make([]float64, max(1, len(p)))
		for n, c := range p {
			list[n], _ = new(big.Rat).SetFrac(c, z.Bottom.Lead()).Float64()
		}
		return list
	}
	return convert(z.Top), convert(z.Bottom)
}
