package exact

import (
	"slices"

	"dslsim/internal/engine/lcp"
)

// blocking returns the pair whose value reaches zero first as it changes at the given rates, and when. It is −1 if none does.
func (m *meter) blocking(pairs []int, rates []number, value func(pair int) number) (first int, step number) {
	first = -1
	for _, j := range pairs {
		if rates[j].Sign() >= 0 {
			continue
		}
		if t := signed(-1, m.quo(value(j), rates[j])); first < 0 || t.Cmp(step) < 0 {
			first, step = j, t
		}
	}
	return first, step
}

func anyNegative(pairs []int, v []number) bool {
	return slices.ContainsFunc(pairs, func(j int) bool { return v[j].Sign() < 0 })
}

// sweep pivots among the given pairs until their values for q are nonnegative, by the parametric
// self-dual method. If a pair is negative and no other of them blocks its column, sweep calls
// unblocked, and goes on with the pairs that this returns.
func (b *basis) sweep(q []number, pairs []int, unblocked func(*ray, []int) []int) error {
	var cover []number
	for len(pairs) > 0 {
		v := b.values(q)
		if !anyNegative(pairs, v) {
			break
		}
		if cover == nil {
			cover = b.covering(pairs)
		}
		// The values are v + t·d, and t falls to zero. Pair r is the first to turn negative.
		d, r, t := b.values(cover), -1, zero
		for _, j := range pairs {
			if v[j].Sign() >= 0 {
				continue
			}
			if at := signed(-1, b.quo(v[j], d[j])); at.Cmp(t) > 0 {
				r, t = j, at
			}
		}
		column, s := b.column(r), r
		if column[r].Sign() == 0 {
			s, _ = b.blocking(pairs, column, func(j int) number { return b.plus(v[j], t, d[j]) })
		}
		if s < 0 {
			pairs = unblocked(&ray{r, 1, column}, pairs)
		} else if err := b.pivot(r, s); err != nil {
			return err
		}
		if err := b.err(); err != nil {
			return err
		}
	}
	return nil
}

// firstRay sweeps until it meets a ray, if it does.
func (b *basis) firstRay(q []number, pairs []int) (found *ray, err error) {
	err = b.sweep(q, pairs, func(r *ray, _ []int) []int {
		found = r
		return nil
	})
	return found, err
}

// inconsistent returns the ray of a dependent free pair whose w is not zero, or nil.
func (b *basis) inconsistent(v []number) *ray {
	for j, free := range b.free {
		if free && !b.isZ[j] && v[j].Sign() != 0 {
			return &ray{j, -v[j].Sign(), b.column(j)}
		}
	}
	return nil
}

// optimise pivots to a solution for q, or returns a ray that proves there is none.
func (b *basis) optimise(q []number) (*ray, error) {
	if r := b.inconsistent(b.values(q)); r != nil {
		return r, nil
	}
	return b.firstRay(q, b.pairs(func(int) bool { return true }))
}

// lean takes an optimal basis for q to one that stays optimal for q + ε·dq. It returns
// the basic values for both, or a ray that proves that no ε > 0 has a solution.
func (b *basis) lean(q, dq []number) (v, dv []number, r *ray, err error) {
	for err == nil {
		v, dv = b.values(q), b.values(dq)
		if r = b.inconsistent(dv); r != nil {
			return v, dv, r, nil
		}
		atZero := b.pairs(func(j int) bool { return v[j].Sign() == 0 })
		if !anyNegative(atZero, dv) {
			return v, dv, nil, b.err()
		}
		if r, err = b.firstRay(dq, atZero); r == nil {
			continue
		}
		// The solution moves along an edge of the optimal face, to its other end if it has one.
		s, _ := b.blocking(b.pairs(func(j int) bool { return v[j].Sign() > 0 }), r.column, func(j int) number { return v[j] })
		if s < 0 {
			return v, dv, r, nil
		}
		err = b.pivot(r.pair, s)
	}
	return nil, nil, nil, err
}

// partition returns the optimal partition, given which basic values of this optimal basis are zero.
// It is the method of [pivot.Basis.Support]. Found, if not nil, is told of each edge of the optimal set that it meets.
func (b *basis) partition(isZero func(pair int) bool, found func(edge point)) (lcp.Partition, error) {
	b = b.clone()
	support, open := make([]lcp.Side, len(b.isZ)), b.pairs(isZero)
	settle := func(j int, isZ bool) {
		if support[j] = lcp.SideW; isZ {
			support[j] = lcp.SideZ
		}
	}
	for j, isZ := range b.isZ {
		settle(j, isZ || b.free[j])
	}
	for before := -1; len(open) != before; {
		before = len(open)
		err := b.sweep(signedAll(-1, b.covering(open)), open, func(r *ray, among []int) []int {
			if found != nil {
				found(b.move(r))
			}
			open = slices.DeleteFunc(among, func(j int) bool {
				settle(j, b.isZ[j] != (j == r.pair))
				return j == r.pair || r.column[j].Sign() > 0
			})
			return open
		})
		if err != nil {
			return lcp.Partition{}, err
		}
	}
	for _, j := range open {
		support[j] = lcp.Neither
	}
	return b.layout.Partition(support), nil
}
