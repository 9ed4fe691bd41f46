package symbolic

import (
	"math/big"
	"slices"

	"dslsim/parametric/matrix/internal/poly"
)

// A Fraction is a rational function of λ.
type Fraction struct{ Top, Bottom poly.Poly }

// reduced returns the fraction in its lowest terms, with a denominator whose highest coefficient is positive.
func (f Fraction) reduced() Fraction {
	common := poly.GCD(f.Bottom, f.Top)
	top, bottom := f.Top.Over(common), f.Bottom.Over(common)
	content := poly.New(slices.Concat(bottom, top).Content()).Signed(bottom.Lead().Sign())
	return Fraction{top.Over(content), bottom.Over(content)}
}

// onSide turns a function of the distance from λ = 0 on one side into a reduced function of λ.
func (f Fraction) onSide(side int) Fraction {
	if side < 0 {
		f = Fraction{f.Top.Mirrored(), f.Bottom.Mirrored()}
	}
	return f.reduced()
}

// At returns the function's value, rounded, or NaN at a pole.
func (f Fraction) At(lambda *big.Rat) float64 { return poly.Ratio(f.Top, f.Bottom, lambda) }

// Slope returns the function's derivative, rounded.
func (f Fraction) Slope(lambda *big.Rat) float64 {
	return poly.Ratio(poly.Cross(f.Top.Derivative(), f.Bottom, f.Top, f.Bottom.Derivative()), f.Bottom.Times(f.Bottom), lambda)
}

// meets reports whether a reduced fraction has the value of another at λ.
func (f Fraction) meets(g Fraction, lambda *poly.Real) bool {
	return lambda.Sign(f.Bottom) != 0 && lambda.Sign(poly.Cross(f.Top, g.Bottom, g.Top, f.Bottom)) == 0
}
