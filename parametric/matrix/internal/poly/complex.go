package poly

import (
	"cmp"
	"math"
	"math/big"
	"math/cmplx"
	"slices"
)

// ulp is the largest relative distance between neighbouring float64s.
const ulp = 0x1p-52

// Roots returns all roots of p, rounded, each as often as it counts. The caller should check
// them, since the iteration is cut off if it does not settle.
func (p Poly) Roots() (roots []complex128) {
	for len(p) > 1 && p[0].Sign() == 0 {
		p, roots = p[1:], append(roots, 0)
	}
	for len(p) > 1 {
		repeated := GCD(p, p.Derivative())
		p, roots = repeated, append(roots, p.Over(repeated).simpleRoots()...)
	}
	slices.SortFunc(roots, func(a, b complex128) int { return cmp.Or(cmp.Compare(real(a), real(b)), cmp.Compare(imag(a), imag(b))) })
	return roots
}

// simpleRoots is Aberth's method. Only the Newton steps need high precision.
func (p Poly) simpleRoots() []complex128 {
	roots := p.guesses()
	settled := make([]bool, len(roots))
	for round := 0; round < 200 && slices.Contains(settled, false); round++ {
		for i, z := range roots {
			if settled[i] {
				continue
			}
			newton, repulsion := p.newtonStep(z), complex128(0)
			for _, other := range roots {
				if other != z {
					repulsion += 1 / (z - other)
				}
			}
			step := newton / (1 - newton*repulsion)
			if cmplx.IsNaN(step) || cmplx.IsInf(step) {
				step = z * complex(ulp, ulp) * 4
			}
			roots[i], settled[i] = z-step, cmplx.Abs(step) <= ulp*cmplx.Abs(z)
		}
	}
	for i, z := range roots {
		if noise := 2 * ulp * cmplx.Abs(z); math.Abs(imag(z)) <= noise {
			roots[i] = complex(real(z), 0)
		} else if math.Abs(real(z)) <= noise {
			roots[i] = complex(0, imag(z))
		}
	}
	return roots
}

// guesses spreads points over the circles that the Newton polygon of p gives. P(0) must not be zero.
func (p Poly) guesses() (points []complex128) {
	for i := 0; i < len(p)-1; {
		next, slope := i, math.Inf(-1)
		for j := i + 1; j < len(p); j++ {
			if s := float64(p[j].BitLen()-p[i].BitLen()) / float64(j-i); p[j].Sign() != 0 && s >= slope {
				next, slope = j, s
			}
		}
		for k := range next - i { // turned off the axes, where the method could stall
			points = append(points, cmplx.Rect(math.Exp2(-slope), 0.7+float64(i)+2*math.Pi*float64(k)/float64(next-i)))
		}
		i = next
	}
	return points
}

// newtonStep returns p(z)/p′(z), or NaN.
func (p Poly) newtonStep(z complex128) complex128 {
	if cmplx.IsNaN(z) || cmplx.IsInf(z) {
		return cmplx.NaN()
	}
	// Each close root can cancel as many bits as a float64 has.
	bits := uint(64 * (len(p) + 1))
	number := func() *big.Float { return new(big.Float).SetPrec(bits) }
	x, y, a, b := big.NewFloat(real(z)), big.NewFloat(imag(z)), number(), number()
	timesZ := func(re, im *big.Float) {
		a.Mul(re, y)
		b.Mul(im, y)
		re.Sub(re.Mul(re, x), b)
		im.Add(im.Mul(im, x), a)
	}
	re, im, slopeRe, slopeIm := number(), number(), number(), number()
	for _, c := range slices.Backward(p) {
		timesZ(slopeRe, slopeIm)
		slopeRe.Add(slopeRe, re)
		slopeIm.Add(slopeIm, im)
		timesZ(re, im)
		re.Add(re, a.SetInt(c))
	}
	size := number().Add(a.Abs(slopeRe), b.Abs(slopeIm))
	if size.Sign() == 0 {
		return cmplx.NaN()
	}
	rounded := func(v *big.Float) float64 {
		f, _ := a.Quo(v, size).Float64()
		return f
	}
	return complex(rounded(re), rounded(im)) / complex(rounded(slopeRe), rounded(slopeIm))
}
