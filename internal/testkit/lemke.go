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

// lemke solves w = q + Mz, with w and z nonnegative and complementary, on a dense tableau with
// the lexicographic rule. It returns nil if it ends on a ray: for a monotone M there is then no solution.
func lemke(m []vector, q vector) (z vector) {
	// The columns are the right-hand side, w, z and the artificial variable.
	n := len(q)
	rows, basic, artificial := make([]vector, n), make([]int, n), 2*n+1
	row := -1
	for i := range rows {
		rows[i], basic[i] = slices.Concat(vector{q[i]}, zeros(n), negated(m[i]), vector{big.NewRat(-1, 1)}), 1+i
		rows[i][1+i] = big.NewRat(1, 1)
		if q[i].Sign() < 0 && (row < 0 || q[i].Cmp(q[row]) <= 0) {
			row = i
		}
	}
	for entering := artificial; row >= 0; {
		inverse := new(big.Rat).Inv(rows[row][entering])
		for k, x := range rows[row] {
			rows[row][k] = plus(new(big.Rat), x, inverse)
		}
		for i := range rows {
			factor := neg(rows[i][entering])
			for k := 0; k <= artificial && i != row && factor.Sign() != 0; k++ {
				rows[i][k] = plus(rows[i][k], factor, rows[row][k])
			}
		}
		leaving := basic[row]
		if basic[row] = entering; leaving == artificial {
			break
		}
		entering = 1 + (leaving-1+n)%(2*n)
		if row = lexicographicRow(rows, entering); row < 0 {
			return nil
		}
	}
	z = zeros(n)
	for i, variable := range basic {
		if variable > n {
			z[variable-1-n] = rows[i][0]
		}
	}
	return z
}

func lexicographicRow(rows []vector, entering int) int {
	best := -1
	for i, row := range rows {
		if row[entering].Sign() <= 0 {
			continue
		}
		order := 0
		for k := 0; best >= 0 && order == 0; k++ {
			order = new(big.Rat).Mul(row[k], rows[best][entering]).Cmp(new(big.Rat).Mul(rows[best][k], row[entering]))
		}
		if order <= 0 {
			best = i
		}
	}
	return best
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
