package exact

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"dslsim/internal/engine/written"
)

// A number is never changed once it is made, so numbers can be shared.
type number = *big.Rat

var zero, one = new(big.Rat), big.NewRat(1, 1)

// read returns x as it was written, or nil if it is infinite.
func read(x float64) number {
	if x == 0 {
		return zero
	}
	return written.Number(x)
}

// readAll reads n values, which are zero if the slice is nil.
func readAll(values []float64, n int) []number {
	all := zeros(n)
	for i, x := range values {
		all[i] = read(x)
	}
	return all
}

func zeros(n int) []number { return slices.Repeat([]number{zero}, n) }

// round returns the nearest double.
func round(x number) float64 {
	nearest, _ := x.Float64()
	return nearest
}

func roundAll(values []number) []float64 {
	all := make([]float64, len(values))
	for i, x := range values {
		all[i] = round(x)
	}
	return all
}

// signed returns x or −x.
func signed(sign int, x number) number {
	if sign > 0 || x.Sign() == 0 {
		return x
	}
	return new(big.Rat).Neg(x)
}

func signedAll(sign int, values []number) []number {
	all := make([]number, len(values))
	for i, x := range values {
		all[i] = signed(sign, x)
	}
	return all
}

// A Budget is an amount of arithmetic. Its unit takes roughly a nanosecond.
type Budget int64

// The budgets.
const (
	quick    Budget = 3e8  // to confirm the answer to a small problem
	Moderate Budget = 3e9  // to confirm an answer that has passed its check, but leaves a doubt
	Patient  Budget = 3e10 // where there is no other answer
)

// ErrBudget says that the budget ran out.
var ErrBudget = errors.New("exact arithmetic would take too long")

// A meter does arithmetic, and counts what it costs.
type meter struct {
	ctx  context.Context
	left Budget
}

// err says whether the work has to stop.
func (m *meter) err() error {
	if m.left < 0 {
		return ErrBudget
	}
	return m.ctx.Err()
}

// charged counts the making of x, most of which goes into reducing it to lowest terms.
func (m *meter) charged(x number) number {
	words := Budget(x.Num().BitLen()+x.Denom().BitLen()) / 64
	m.left -= 300 + 200*words + 2*words*words
	return x
}

func (m *meter) mul(a, b number) number {
	if a.Sign() == 0 || b.Sign() == 0 {
		return zero
	}
	return m.charged(new(big.Rat).Mul(a, b))
}

func (m *meter) quo(a, b number) number {
	if a.Sign() == 0 {
		return zero
	}
	return m.charged(new(big.Rat).Quo(a, b))
}

func (m *meter) add(a, b number) number {
	if a.Sign() == 0 {
		return b
	} else if b.Sign() == 0 {
		return a
	}
	return m.charged(new(big.Rat).Add(a, b))
}

func (m *meter) sub(a, b number) number { return m.add(a, signed(-1, b)) }

// plus returns sum + a·b.
func (m *meter) plus(sum, a, b number) number { return m.add(sum, m.mul(a, b)) }

// along returns v + t·d.
func (m *meter) along(v []number, t number, d []number) []number {
	sum := make([]number, len(v))
	for i := range sum {
		sum[i] = m.plus(v[i], t, d[i])
	}
	return sum
}

func (m *meter) dot(a, b []number) number {
	sum := zero
	for i := range a {
		sum = m.plus(sum, a[i], b[i])
	}
	return sum
}
