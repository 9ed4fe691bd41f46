package exact

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"dslsim/internal/engine/lcp"
)

// A basis takes one half of each pair as basic, and holds the other at zero. Its vectors give the basic halves.
type basis struct {
	*form
	isZ    []bool
	lu     factors // of M on the basic z
	random rand.PCG
}

// newBasis returns a basis with as much of the guess as is independent, and with all the free z that can be basic.
func (f *form) newBasis(guess []lcp.Side) (*basis, error) {
	b := &basis{form: f, isZ: make([]bool, len(f.free)), random: *rand.NewPCG(1, 2)}
	for j, side := range guess {
		b.isZ[j] = side == lcp.SideZ
	}
	// M is monotone, so independent columns of a principal submatrix are themselves a regular one.
	if err := b.refactor(); err != nil {
		return nil, err
	}
	independent := make([]bool, len(b.isZ))
	for _, e := range b.lu {
		independent[e.col] = true
	}
	if !slices.Equal(b.isZ, independent) {
		b.isZ = independent
		if err := b.refactor(); err != nil {
			return nil, err
		}
	}
	return b, b.freeAll()
}

func (b *basis) refactor() (err error) {
	rows := make([]line, len(b.isZ))
	for j, column := range b.m {
		for _, c := range column {
			if b.isZ[j] && b.isZ[c.index] {
				rows[c.index] = append(rows[c.index], cell{j, c.value})
			}
		}
	}
	if b.lu, err = b.factor(rows); err != nil {
		return err
	}
	return b.err()
}

func (b *basis) clone() *basis {
	c := *b
	c.isZ = slices.Clone(b.isZ)
	return &c
}

// values returns the basic values for q.
func (b *basis) values(q []number) []number {
	z, v := b.solve(b.lu, signedAll(-1, q)), slices.Clone(q)
	for j, value := range z {
		if !b.isZ[j] {
			continue
		}
		v[j] = value
		for _, c := range b.m[j] {
			if !b.isZ[c.index] {
				v[c.index] = b.plus(v[c.index], c.value, value)
			}
		}
	}
	return v
}

// column returns the change in the basic values per unit of a pair's nonbasic half.
func (b *basis) column(pair int) []number {
	q := zeros(len(b.isZ))
	if b.isZ[pair] {
		q[pair] = signed(-1, one)
	} else {
		b.addLine(q, one, b.m[pair])
	}
	return b.values(q)
}

// pivot exchanges the halves of pair r, and also of pair s if that differs.
func (b *basis) pivot(r, s int) error {
	b.isZ[r] = !b.isZ[r]
	if r != s {
		b.isZ[s] = !b.isZ[s]
	}
	return b.refactor()
}

// point returns the point whose basic halves are v.
func (b *basis) point(v []number) point {
	p := point{zeros(len(v)), zeros(len(v))}
	for j, x := range v {
		if b.isZ[j] {
			p.z[j] = x
		} else {
			p.w[j] = x
		}
	}
	return p
}

// A ray is a pair whose nonbasic half can move without end, the way of its sign.
type ray struct {
	pair, sign int
	column     []number
}

// move returns the direction of a ray.
func (b *basis) move(r *ray) point {
	p := b.point(signedAll(r.sign, r.column))
	if b.isZ[r.pair] {
		p.w[r.pair] = signed(r.sign, one)
	} else {
		p.z[r.pair] = signed(r.sign, one)
	}
	return p
}

// pairs returns the pairs that are not free and meet a condition.
func (b *basis) pairs(keep func(pair int) bool) (list []int) {
	for j, free := range b.free {
		if !free && keep(j) {
			list = append(list, j)
		}
	}
	return list
}

// freeAll makes the z of every free pair basic, but for dependent equations and redundant free variables.
func (b *basis) freeAll() error {
	for j, free := range b.free {
		if !free || b.isZ[j] {
			continue
		}
		column, partner := b.column(j), -1
		for i, x := range column {
			if x.Sign() != 0 && !(b.free[i] && b.isZ[i]) && (partner < 0 || i == j) {
				partner = i
			}
		}
		if partner >= 0 {
			if err := b.pivot(j, partner); err != nil {
				return err
			}
		}
	}
	return b.err()
}

// covering returns the q for which the basic values are random and positive on the pairs, and zero elsewhere.
func (b *basis) covering(pairs []int) []number {
	q := zeros(len(b.isZ))
	for _, j := range pairs {
		value := big.NewRat(1<<30+int64(b.random.Uint64()>>34), 1)
		if b.isZ[j] {
			b.addLine(q, signed(-1, value), b.m[j])
		} else {
			q[j] = b.add(q[j], value)
		}
	}
	return q
}
