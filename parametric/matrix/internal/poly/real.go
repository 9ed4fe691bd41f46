package poly

import (
	"math/big"
	"slices"
)

// A Real is a real algebraic number that is not negative. It is low/den if low equals
// high, and else the one root of f in [low/den, high/den], which is simple and at neither end.
//
// Its methods narrow that interval as they need. A copy is independent.
type Real struct {
	f              Poly
	low, high, den *big.Int
	below          int // the sign of f below the root
}

// tightBits is how many leading bits the ends of an interval share before it is used.
const tightBits = 72

// Rational returns a number that is not negative.
func Rational(x *big.Rat) *Real { return &Real{low: x.Num(), high: x.Num(), den: x.Denom()} }

func (x *Real) isRational() bool { return x.low.Cmp(x.high) == 0 }

// Ends returns rational numbers that x lies between. They agree to more digits than a float64 has.
func (x *Real) Ends() (low, high *big.Rat) {
	return new(big.Rat).SetFrac(x.low, x.den), new(big.Rat).SetFrac(x.high, x.den)
}

// Float returns x, rounded.
func (x *Real) Float() float64 {
	low, _ := x.Ends()
	f, _ := low.Float64()
	return f
}

func double(n *big.Int) *big.Int { return new(big.Int).Lsh(n, 1) }

func (x *Real) halve() {
	middle := new(big.Int).Add(x.low, x.high)
	x.den = double(x.den)
	switch x.f.scaledAt(middle, x.den).Sign() {
	case 0:
		x.low, x.high = middle, middle
	case x.below:
		x.low, x.high = middle, double(x.high)
	default:
		x.low, x.high = double(x.low), middle
	}
}

func (x *Real) narrow(bits int) {
	for ; bits > 0 && !x.isRational(); bits-- {
		x.halve()
	}
}

// agree reports whether two numbers share a sign and some leading bits.
func agree(a, b *big.Int, bits int) bool {
	gap := new(big.Int).Sub(a, b)
	return gap.Sign() == 0 || gap.BitLen()+bits < a.BitLen()
}

// enclose returns bounds on p over the interval, times a positive factor. Each of its terms is monotone there.
func (x *Real) enclose(p Poly) (least, most *big.Int) {
	rising, falling := slices.Clone(p), slices.Clone(p)
	for i, c := range p {
		if c.Sign() > 0 {
			falling[i] = zero
		} else {
			rising[i] = zero
		}
	}
	least, most = rising.scaledAt(x.low, x.den), rising.scaledAt(x.high, x.den)
	return least.Add(least, falling.scaledAt(x.high, x.den)), most.Add(most, falling.scaledAt(x.low, x.den))
}

// Sign returns the sign of p at x. If that is not zero, p then has it on x's whole interval.
func (x *Real) Sign(p Poly) int {
	if len(p) <= 1 {
		return p.coefficient(0).Sign()
	}
	for bits := 0; !x.isRational(); bits = 2*bits + 16 {
		x.narrow(bits)
		if least, most := x.enclose(p); least.Sign() == most.Sign() {
			return least.Sign()
		}
		if bits > 0 {
			continue
		}
		if g := GCD(p, x.f); g.scaledAt(x.low, x.den).Sign() != g.scaledAt(x.high, x.den).Sign() {
			x.define(g)
			return 0
		}
	}
	return p.scaledAt(x.low, x.den).Sign()
}

// define makes f, which has x as its one root in the interval, the polynomial that defines it.
func (x *Real) define(f Poly) {
	x.f, x.below = f, (&Real{low: x.low, high: x.low, den: x.den}).SignAbove(f)
	if len(f) == 2 {
		*x = *Rational(new(big.Rat).SetFrac(new(big.Int).Neg(f[0]), f[1]))
	}
}

// SignAbove returns the sign of p just above x. By Rolle's theorem, p then has no root in x's interval but x.
func (x *Real) SignAbove(p Poly) int {
	for ; len(p) > 0; p = p.Derivative() {
		if sign := x.Sign(p); sign != 0 {
			return sign
		}
	}
	return 0
}

// Ratio returns p(x)/q(x), rounded. Q(x) must not be zero.
func (x *Real) Ratio(p, q Poly) float64 {
	if x.Sign(p) == 0 {
		return 0
	}
	for _, f := range []Poly{p, q} {
		for !x.isRational() {
			if least, most := x.enclose(f); agree(least, most, 60) {
				break
			}
			x.narrow(16)
		}
	}
	low, _ := x.Ends()
	return Ratio(p, q, low)
}

// NextRoot returns the least root of p above x, if that is below the limit, and else the limit.
// A nil limit is infinite. Any other is rational, or was itself returned for x.
func (x *Real) NextRoot(p Poly, limit *Real) *Real {
	if !slices.ContainsFunc(p, func(c *big.Int) bool { return c.Sign() == -p.Lead().Sign() }) {
		return limit
	}
	x.SignAbove(p)
	end, den := new(big.Int).Lsh(one, uint(max(0, p.rootBits()))), one
	if limit != nil {
		limit.SignAbove(p)
		for !x.isRational() && new(big.Int).Mul(x.high, limit.den).Cmp(new(big.Int).Mul(limit.low, x.den)) >= 0 {
			x.halve()
		}
		end, den = limit.low, limit.den
	}
	within := Real{low: new(big.Int).Mul(x.high, den), high: new(big.Int).Mul(end, x.den), den: new(big.Int).Mul(x.den, den)}
	if within.low.Cmp(within.high) >= 0 || within.variations(p) == 0 {
		return limit
	}
	if root := within.firstRoot(p.Over(GCD(p, p.Derivative())).primitive()); root != nil {
		return root
	}
	return limit
}

// rootBits returns a power of two that all roots are smaller than, by Fujiwara's bound.
func (p Poly) rootBits() (bits int) {
	for i, c := range p[:len(p)-1] {
		bits = max(bits, (c.BitLen()-p.Lead().BitLen()+1)/(len(p)-1-i)+2)
	}
	return bits
}

// variations bounds the roots of p in the open interval by Descartes' rule of signs. A count of 0 or 1 is exact.
func (x Real) variations(p Poly) (count int) {
	// t ↦ (low + high·t)/(den + den·t) maps the positive numbers onto the interval.
	var mapped Poly
	power := Poly{one}
	for _, c := range slices.Backward(p) {
		mapped = mapped.Times(Poly{x.low, x.high}).Plus(c, power)
		power = power.Times(Poly{x.den, x.den})
	}
	last := 0
	for _, c := range mapped {
		if c.Sign()*last < 0 {
			count++
		}
		if c.Sign() != 0 {
			last = c.Sign()
		}
	}
	return count
}

// firstRoot returns the least root in the open interval of f, which has no multiple ones, or nil.
func (x Real) firstRoot(f Poly) *Real {
	switch x.variations(f) {
	case 0:
		return nil
	case 1:
		x.define(f)
		x.shorten()
		for !x.isRational() && !agree(x.low, x.high, tightBits) {
			x.halve()
		}
		return &x
	}
	middle, den := new(big.Int).Add(x.low, x.high), double(x.den)
	if root := (Real{low: double(x.low), high: middle, den: den}).firstRoot(f); root != nil {
		return root
	}
	if f.scaledAt(middle, den).Sign() == 0 {
		return Rational(new(big.Rat).SetFrac(middle, den))
	}
	return Real{low: middle, high: double(x.high), den: den}.firstRoot(f)
}

// shorten moves both ends inward, to binary fractions that are no longer than the width needs.
// Otherwise each root would inherit the digits of the two that it was sought between.
func (x *Real) shorten() {
	outerLow, outerHigh := x.Ends()
	for x.narrow(4); !x.isRational(); x.narrow(4) {
		width := new(big.Int).Sub(x.high, x.low)
		short := Real{f: x.f, below: x.below, den: new(big.Int).Lsh(one, uint(max(0, x.den.BitLen()-width.BitLen()+2)))}
		short.low, short.high = new(big.Int).Mul(x.low, short.den), new(big.Int).Mul(x.high, short.den)
		short.low.Quo(short.low, x.den)
		short.high.Add(short.high.Quo(short.high, x.den), one)
		if low, high := short.Ends(); low.Cmp(outerLow) > 0 && high.Cmp(outerHigh) < 0 {
			*x = short
			return
		}
	}
	low, _ := x.Ends()
	*x = *Rational(low)
}

// Between returns the rational number at a share of the way from x to a larger y, as nearly as their intervals tell.
func Between(x, y *Real, share *big.Rat) *big.Rat {
	for {
		_, from := x.Ends()
		to, _ := y.Ends()
		if from.Cmp(to) < 0 {
			return from.Add(from, to.Mul(to.Sub(to, from), share))
		}
		x.narrow(8)
		y.narrow(8)
	}
}
