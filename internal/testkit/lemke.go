package testkit

import (
	"math/big"
	"slices"
)

type vector = []*big.Rat

func zeros(n int) vector { return slices.Repeat(vector{new(big.Rat)}, n) }

func neg(x *big.Rat) *big.Rat { return new(big.Rat).Neg(x) }

// plus returns sum + a·b.
func plus(sum, a, b *big.Rat) *big.Rat {
	if a.Sign() == 0 || b.Sign() == 0 {
		return sum
	}
	product := new(big.Rat).Mul(a, b)
	return product.Add(product, sum)
}

func dot(a, b vector) *big.Rat {
	sum := new(big.Rat)
	for i := range a {
		sum = plus(sum, a[i], b[i])
	}
	return sum
}

func negated(v vector) (out vector) {
	for _, x := range v {
		out = append(out, neg(x))
	}
	return out
}

// whole returns v times the least common multiple of its denominators, and that multiple.
func whole(v vector) (integers []big.Int, multiple *big.Int) {
	multiple, integers = big.NewInt(1), make([]big.Int, len(v))
	for _, x := range v {
		if !x.IsInt() {
			multiple.Mul(multiple, new(big.Int).Quo(x.Denom(), new(big.Int).GCD(nil, nil, multiple, x.Denom())))
		}
	}
	for k, x := range v {
		if x.Sign() != 0 {
			integers[k].Mul(x.Num(), new(big.Int).Quo(multiple, x.Denom()))
		}
	}
	return integers, multiple
}

// A tableau holds integers over one positive denominator, which Edmonds' pivots keep whole.
type tableau struct {
	rows        [][]big.Int
	denominator big.Int
}

func (t *tableau) pivot(row, column int) {
	own := t.rows[row]
	if own[column].Sign() < 0 {
		for k := range own {
			own[k].Neg(&own[k])
		}
	}
	var factor, a, b, remainder big.Int
	for i, other := range t.rows {
		factor.Set(&other[column])
		for k := 0; k < len(other) && i != row; k++ {
			if other[k].Sign() != 0 || own[k].Sign() != 0 && factor.Sign() != 0 {
				a.Sub(a.Mul(&other[k], &own[column]), b.Mul(&factor, &own[k]))
				other[k].QuoRem(&a, &t.denominator, &remainder)
			}
		}
	}
	t.denominator.Set(&own[column])
}

// leaving returns the row that the lexicographic rule picks for a column, or −1.
func (t *tableau) leaving(column int) int {
	var a, b big.Int
	best := -1
	for i, row := range t.rows {
		if row[column].Sign() <= 0 {
			continue
		}
		order := 0
		for k := 0; best >= 0 && order == 0; k++ {
			order = a.Mul(&row[k], &t.rows[best][column]).Cmp(b.Mul(&t.rows[best][k], &row[column]))
		}
		if order <= 0 {
			best = i
		}
	}
	return best
}

// lemke solves w = q + Mz, with w and z nonnegative and complementary.
// It returns nil if it ends on a ray: for a monotone M there is then no solution.
func lemke(m []vector, q vector) (z vector) {
	// The columns are the right-hand side, w, z and the artificial variable. Each w, and all z, are scaled to make them whole.
	n := len(q)
	t, basic, artificial, row := tableau{rows: make([][]big.Int, n)}, make([]int, n), 2*n+1, -1
	t.denominator.SetInt64(1)
	right, scale := whole(q)
	for i := range t.rows {
		entries, multiple := whole(m[i])
		t.rows[i], basic[i] = make([]big.Int, artificial+1), 1+i
		t.rows[i][0].Mul(&right[i], multiple)
		t.rows[i][1+i].SetInt64(1)
		t.rows[i][artificial].SetInt64(-1)
		for j := range entries {
			t.rows[i][1+n+j].Neg(&entries[j])
		}
		if q[i].Sign() < 0 && (row < 0 || t.rows[i][0].Cmp(&t.rows[row][0]) <= 0) {
			row = i
		}
	}
	for entering := artificial; row >= 0; {
		t.pivot(row, entering)
		left := basic[row]
		if basic[row] = entering; left == artificial {
			break
		}
		entering = 1 + (left-1+n)%(2*n)
		if row = t.leaving(entering); row < 0 {
			return nil
		}
	}
	z = zeros(n)
	for i, variable := range basic {
		if variable > n {
			z[variable-1-n] = new(big.Rat).SetFrac(&t.rows[i][0], new(big.Int).Mul(scale, &t.denominator))
		}
	}
	return z
}

// An inequality says that normal·u ≥ least.
type inequality struct {
	normal vector
	least  *big.Rat
}

func (g inequality) slack(u vector) *big.Rat { return new(big.Rat).Sub(dot(g.normal, u), g.least) }

// minimise minimises c·u + ½uᵀQu over u ≥ 0 and the inequalities. Q may be nil. It returns nil if there is no optimum.
func minimise(quadratic []vector, c vector, limits []inequality) (u, multipliers vector) {
	n, size := len(c), len(c)+len(limits)
	m, q := make([]vector, size), slices.Clone(c)
	for i := range m {
		m[i] = zeros(size)
	}
	for j, row := range quadratic {
		copy(m[j], row)
	}
	for k, g := range limits {
		q = append(q, neg(g.least))
		for j, a := range g.normal {
			m[n+k][j], m[j][n+k] = a, neg(a)
		}
	}
	z := lemke(m, q)
	if z == nil {
		return nil, nil
	}
	return z[:n], z[n:]
}
