package matrix

import (
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"slices"
	"strings"

	"dslsim/internal/engine/formula"
	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/written"
	"dslsim/parametric/matrix/internal/poly"
	"dslsim/parametric/matrix/internal/symbolic"
)

// A Rational is the function Value · ∏ (λ − zero)/(Anchor − zero) ÷ ∏ (λ − pole)/(Anchor − pole).
// No zero equals a pole. Unlike expanded coefficients, this form evaluates stably at any degree.
type Rational struct {
	Anchor, Value float64
	Zeros, Poles  []complex128

	exact symbolic.Fraction // with no Bottom if it is not known
}

// Exact returns the numerator and denominator in lowest terms, from the constant term up.
// They are nil unless the function was found in exact arithmetic.
func (r *Rational) Exact() (numerator, denominator []*big.Int) {
	if r.exact.Bottom == nil {
		return nil, nil
	}
	copied := func(p poly.Poly) []*big.Int {
		list := []*big.Int{new(big.Int)}
		for n, c := range p {
			list = append(list[:n], new(big.Int).Set(c))
		}
		return list
	}
	return copied(r.exact.Top), copied(r.exact.Bottom)
}

// At returns the function's value and derivative: from the exact fraction, if that is known.
func (r *Rational) At(lambda float64) (value, derivative float64) {
	if r.exact.Bottom != nil && math.Abs(lambda) <= math.MaxFloat64 {
		at := written.Decimal(lambda)
		return r.exact.At(at), r.exact.Slope(at)
	}
	x, anchor := complex(lambda, 0), complex(r.Anchor, 0)
	f, slope := complex(r.Value, 0), complex128(0)
	for n := range max(len(r.Zeros), len(r.Poles)) {
		if n < len(r.Zeros) {
			d := anchor - r.Zeros[n]
			f, slope = f*(x-r.Zeros[n])/d, (slope*(x-r.Zeros[n])+f)/d
		}
		if n < len(r.Poles) {
			d := anchor - r.Poles[n]
			f = f * d / (x - r.Poles[n])
			slope = (slope*d - f) / (x - r.Poles[n])
		}
	}
	return real(f), real(slope)
}

func (r *Rational) degree() int { return len(r.Zeros) + len(r.Poles) }

// shortDegree is the highest degree that String writes out.
const shortDegree = 4

// Coefficients returns the numerator and denominator, from the constant term up.
// They are whole numbers if a small common factor makes them so.
func (r *Rational) Coefficients() (numerator, denominator []float64) {
	if r.exact.Bottom != nil {
		numerator, denominator = coefficients(r.exact)
		return madeWhole(numerator, denominator, 1e-14)
	}
	gain := complex(r.Value, 0)
	for _, zero := range r.Zeros {
		gain /= complex(r.Anchor, 0) - zero
	}
	for _, pole := range r.Poles {
		gain *= complex(r.Anchor, 0) - pole
	}
	return madeWhole(expand(r.Zeros, real(gain)), expand(r.Poles, 1), 1e-11)
}

// madeWhole multiplies a fraction by a small factor, if one makes all its coefficients whole to within a relative tolerance.
func madeWhole(numerator, denominator []float64, tol float64) (_, _ []float64) {
	const largestFactor, largestWhole = 5000, 1e7
	all := slices.Concat(numerator, denominator)
	for factor := 1.0; factor <= largestFactor; factor++ {
		if !slices.ContainsFunc(all, func(x float64) bool {
			return math.Abs(x*factor-math.Round(x*factor)) > tol*math.Abs(x*factor) || math.Abs(x*factor) > largestWhole
		}) {
			for n, x := range all {
				all[n] = math.Round(x*factor) + 0
			}
			break
		}
	}
	return slices.Clip(all[:len(numerator)]), all[len(numerator):]
}

func expand(roots []complex128, gain float64) []float64 {
	c, size := []complex128{1}, []float64{1}
	for _, root := range roots {
		c, size = append([]complex128{0}, c...), append([]float64{0}, size...)
		for n := range len(c) - 1 {
			c[n], size[n] = c[n]-root*c[n+1], size[n]+cmplx.Abs(root)*size[n+1]
		}
	}
	for n := range size {
		size[n] = gain * lcp.Tidy(real(c[n]), 1e3*size[n])
	}
	return size
}

// String returns the function as a reduced fraction if that is short, and else its degrees.
func (r *Rational) String() string {
	if above, below := max(len(r.Zeros), len(r.exact.Top)-1), max(len(r.Poles), len(r.exact.Bottom)-1); max(above, below) > shortDegree {
		return fmt.Sprintf("rational, degree %d over %d", above, below)
	}
	numerator, denominator := r.Coefficients()
	top, bottom := formula.Polynomial(numerator), formula.Polynomial(denominator)
	if bottom == "1" {
		return top
	}
	if strings.Contains(top, " ") {
		top = "(" + top + ")"
	}
	if bottom != "λ" && strings.Contains(bottom, "λ") {
		bottom = "(" + bottom + ")"
	}
	return top + "/" + bottom
}
