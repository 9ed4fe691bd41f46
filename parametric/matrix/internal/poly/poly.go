// Package poly has polynomials with whole coefficients, and their real roots as exact numbers.
package poly

import (
	"math"
	"math/big"
	"slices"
)

// A Poly lists its coefficients from the constant term up to the last that is not zero.
// Neither it nor its coefficients are ever changed, so they can be shared.
type Poly []*big.Int

var zero, one = big.NewInt(0), big.NewInt(1)

// New returns the polynomial with the given coefficients, from the constant term up.
func New(coefficients ...*big.Int) Poly {
	for len(coefficients) > 0 && coefficients[len(coefficients)-1].Sign() == 0 {
		coefficients = coefficients[:len(coefficients)-1]
	}
	return coefficients
}

// blank returns n coefficients that are zero, to be filled in.
func blank(n int) Poly {
	p, store := make(Poly, n), make([]big.Int, n)
	for i := range p {
		p[i] = &store[i]
	}
	return p
}

func (p Poly) coefficient(i int) *big.Int {
	if i < len(p) {
		return p[i]
	}
	return zero
}

// Lead returns the highest coefficient of a polynomial that is not zero.
func (p Poly) Lead() *big.Int { return p[len(p)-1] }

// Words returns how many machine words the coefficients take.
func (p Poly) Words() (n int) {
	for _, c := range p {
		n += len(c.Bits())
	}
	return n
}

// Equal reports whether two polynomials are the same.
func (p Poly) Equal(q Poly) bool {
	return slices.EqualFunc(p, q, func(a, b *big.Int) bool { return a.Cmp(b) == 0 })
}

// Plus returns p + k·q.
func (p Poly) Plus(k *big.Int, q Poly) Poly {
	if len(q) == 0 || k.Sign() == 0 {
		return p
	}
	sum := blank(max(len(p), len(q)))
	for i, c := range sum {
		c.Add(c.Mul(k, q.coefficient(i)), p.coefficient(i))
	}
	return New(sum...)
}

// Scaled returns k·p.
func (p Poly) Scaled(k *big.Int) Poly { return Poly(nil).Plus(k, p) }

// Signed returns p if the sign is positive, and else −p.
func (p Poly) Signed(sign int) Poly {
	if sign > 0 {
		return p
	}
	return p.Scaled(big.NewInt(-1))
}

// Mirrored returns p(−x).
func (p Poly) Mirrored() Poly {
	q := slices.Clone(p)
	for i := 1; i < len(q); i += 2 {
		q[i] = new(big.Int).Neg(q[i])
	}
	return q
}

// Cross returns a·b − c·d.
func Cross(a, b, c, d Poly) Poly {
	sum := blank(max(0, len(a)+len(b)-1, len(c)+len(d)-1))
	var term big.Int
	for i, x := range a {
		for j, y := range b {
			sum[i+j].Add(sum[i+j], term.Mul(x, y))
		}
	}
	for i, x := range c {
		for j, y := range d {
			sum[i+j].Sub(sum[i+j], term.Mul(x, y))
		}
	}
	return New(sum...)
}

// Times returns p·q.
func (p Poly) Times(q Poly) Poly { return Cross(p, q, nil, nil) }

// Over returns p/q, which must have whole coefficients and no remainder.
func (p Poly) Over(q Poly) Poly {
	if len(p) == 0 {
		return nil
	}
	quotient, top := blank(len(p)-len(q)+1), len(q)-1
	var rest, term big.Int
	for i := len(quotient) - 1; i >= 0; i-- {
		rest.Set(p[i+top])
		for j := 1; j <= top && i+j < len(quotient); j++ {
			rest.Sub(&rest, term.Mul(quotient[i+j], q[top-j]))
		}
		quotient[i].QuoRem(&rest, q[top], &term)
	}
	return quotient
}

// Derivative returns p′.
func (p Poly) Derivative() Poly {
	d := blank(max(0, len(p)-1))
	for i, c := range d {
		c.Mul(p[i+1], big.NewInt(int64(i+1)))
	}
	return d
}

// Content returns the greatest common divisor of the coefficients.
func (p Poly) Content() *big.Int {
	g := new(big.Int)
	for _, c := range p {
		if g.GCD(nil, nil, g, c).Cmp(one) == 0 {
			break
		}
	}
	return g
}

func (p Poly) primitive() Poly { return p.Over(Poly{p.Content()}) }

// GCD returns the greatest common divisor of two polynomials, not both zero, with no common factor in its coefficients.
func GCD(p, q Poly) Poly {
	if surelyCoprime(p, q) {
		return Poly{one}
	}
	for q = q.primitive(); len(q) > 0; p, q = q, p.primitive() {
		for len(p) >= len(q) {
			shifted := append(blank(len(p)-len(q)), p.Lead())
			p = Cross(p, Poly{q.Lead()}, shifted, q)
		}
	}
	return p.primitive()
}

// surelyCoprime runs Euclid's algorithm modulo a prime, where a common divisor would keep its degree.
func surelyCoprime(p, q Poly) bool {
	const prime = 1<<31 - 1
	trim := func(a []int64) []int64 {
		for len(a) > 0 && a[len(a)-1] == 0 {
			a = a[:len(a)-1]
		}
		return a
	}
	reduce := func(p Poly) (a []int64) {
		var rest big.Int
		for _, c := range p {
			a = append(a, rest.Mod(c, big.NewInt(prime)).Int64())
		}
		return trim(a)
	}
	a, b := reduce(p), reduce(q)
	if len(a) == 0 || len(a) < len(p) {
		return false
	}
	for ; len(b) > 0; a, b = b, a {
		for len(a) >= len(b) {
			top, shift := a[len(a)-1], len(a)-len(b)
			for i := range a {
				a[i] = a[i] * b[len(b)-1] % prime
				if i >= shift {
					a[i] = (a[i] + (prime-top)*b[i-shift]) % prime
				}
			}
			a = trim(a)
		}
	}
	return len(a) == 1
}

// scaledAt returns p(num/den)·den^degree.
func (p Poly) scaledAt(num, den *big.Int) *big.Int {
	sum, power := new(big.Int), big.NewInt(1)
	var term big.Int
	for _, c := range slices.Backward(p) {
		sum.Add(sum.Mul(sum, num), term.Mul(c, power))
		power.Mul(power, den)
	}
	return sum
}

// Ratio returns p(x)/q(x), rounded, or NaN if q(x) is zero.
func Ratio(p, q Poly, x *big.Rat) float64 {
	const bits = 128
	value := func(p Poly) *big.Float {
		scale := new(big.Int).Exp(x.Denom(), big.NewInt(int64(max(0, len(p)-1))), nil)
		return new(big.Float).SetPrec(bits).Quo(new(big.Float).SetInt(p.scaledAt(x.Num(), x.Denom())), new(big.Float).SetInt(scale))
	}
	top, bottom := value(p), value(q)
	if bottom.Sign() == 0 {
		return math.NaN()
	}
	ratio, _ := top.Quo(top, bottom).Float64()
	return ratio + 0
}
