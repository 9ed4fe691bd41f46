package matrix_test

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"dslsim/parametric/matrix"
	"dslsim/qp"
)

// This file solves a problem at one rational λ by the textbook's two-phase simplex method
// on a standard form, in fractions. It shares nothing with the tracer.

// decimal returns the number that a file would show for x.
func decimal(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return r
}

// An affine is a constant, at index 0, and weights on variables that are not negative.
type affine []*big.Rat

// plus returns a + k·b.
func (a affine) plus(k *big.Rat, b affine) affine {
	sum := slices.Clone(a)
	for j, x := range b {
		if j == len(sum) {
			sum = append(sum, new(big.Rat))
		}
		if x.Sign() != 0 && k.Sign() != 0 {
			term := new(big.Rat).Mul(k, x)
			if sum[j].Sign() != 0 {
				term.Add(term, sum[j])
			}
			sum[j] = term
		}
	}
	return sum
}

func (a affine) at(j int) *big.Rat {
	if j < len(a) {
		return a[j]
	}
	return new(big.Rat)
}

var plusOne, minusOne = big.NewRat(1, 1), big.NewRat(-1, 1)

// A dictionary has equations row = 0, in each of which the basic variable has the weight −1.
type dictionary struct {
	rows   []affine
	basic  []int
	count  int
	banned map[int]bool
}

func (d *dictionary) variable() affine {
	d.count++
	return append(affine(slices.Repeat([]*big.Rat{new(big.Rat)}, d.count)), plusOne)
}

func (d *dictionary) pivot(r, j int) {
	d.rows[r], d.basic[r] = affine{}.plus(new(big.Rat).Quo(minusOne, d.rows[r][j]), d.rows[r]), j
	for i, row := range d.rows {
		if i != r && row.at(j).Sign() != 0 {
			d.rows[i] = row.plus(row[j], d.rows[r])
		}
	}
}

// minimise returns f in the nonbasic variables of an optimal dictionary, or nil if f is unbounded.
func (d *dictionary) minimise(f affine) affine {
	for {
		for i, j := range d.basic {
			if f.at(j).Sign() != 0 {
				f = f.plus(f[j], d.rows[i])
			}
		}
		j := 1
		for j < len(f) && (d.banned[j] || f[j].Sign() >= 0) {
			j++
		}
		if j >= len(f) {
			return f
		}
		r, best := -1, new(big.Rat)
		for i, row := range d.rows {
			if row.at(j).Sign() >= 0 {
				continue
			}
			ratio := new(big.Rat).Quo(row[0], row[j])
			if order := ratio.Cmp(best); r < 0 || order > 0 || order == 0 && d.basic[i] < d.basic[r] {
				r, best = i, ratio
			}
		}
		if r < 0 {
			return nil
		}
		d.pivot(r, j)
	}
}

// feasible is phase one.
func (d *dictionary) feasible(equations []affine) bool {
	real, sum := d.count, affine{new(big.Rat)}
	for _, e := range equations {
		if e[0].Sign() < 0 {
			e = affine{}.plus(minusOne, e)
		}
		artificial := d.variable()
		d.rows, d.basic, sum = append(d.rows, e.plus(minusOne, artificial)), append(d.basic, d.count), sum.plus(plusOne, artificial)
		d.banned[d.count] = true
	}
	if d.minimise(sum)[0].Sign() > 0 {
		return false
	}
	for i := range d.rows {
		for j := 1; j <= real && d.basic[i] > real; j++ {
			if d.rows[i].at(j).Sign() != 0 {
				d.pivot(i, j)
			}
		}
	}
	return true
}

// A truth is the answer at one λ.
type truth struct {
	status    qp.Status
	value     float64
	partition qp.Partition
	signs     []matrix.Signs
}

func solveInFractions(p *qp.Problem, dir qp.Direction, lambda *big.Rat) truth {
	d := &dictionary{banned: map[int]bool{}}
	constant := func(x float64) affine { return affine{decimal(x)} }
	lower, upper := slices.Concat(p.Lower, p.RowLower), slices.Concat(p.Upper, p.RowUpper)
	var all, equations []affine // all has the columns, then the rows' activities
	for v := range lower {
		var x affine
		switch hasLower, hasUpper := !math.IsInf(lower[v], 0), !math.IsInf(upper[v], 0); {
		case lower[v] == upper[v]:
			x = constant(lower[v])
		case hasLower:
			x = constant(lower[v]).plus(plusOne, d.variable())
			if hasUpper {
				d.rows = append(d.rows, constant(upper[v]).plus(minusOne, x).plus(minusOne, d.variable()))
				d.basic = append(d.basic, d.count)
			}
		case hasUpper:
			x = constant(upper[v]).plus(minusOne, d.variable())
		default:
			x = d.variable().plus(minusOne, d.variable())
		}
		all = append(all, x)
	}
	n, cost := len(p.C), constant(p.Offset)
	z, rest := make([]affine, len(p.RowLower)), slices.Clone(all[n:])
	for i := range z {
		z[i] = constant(-dir.B[i])
	}
	for _, e := range dir.A {
		z[e.Row] = z[e.Row].plus(decimal(e.Value), all[e.Col])
	}
	for _, e := range p.A {
		rest[e.Row] = rest[e.Row].plus(decimal(-e.Value), all[e.Col])
	}
	for i := range z {
		equations = append(equations, rest[i].plus(new(big.Rat).Neg(lambda), z[i]))
	}
	for j, c := range p.C {
		cost = cost.plus(decimal(c), all[j])
	}
	for j, c := range dir.C {
		cost = cost.plus(new(big.Rat).Mul(lambda, decimal(c)), all[j])
	}
	if !d.feasible(equations) {
		return truth{status: qp.Infeasible}
	}
	sense := plusOne
	if p.Maximize {
		sense = minusOne
	}
	cost = d.minimise(affine{}.plus(sense, cost))
	if cost == nil {
		return truth{status: qp.Unbounded}
	}
	t := truth{status: qp.Optimal}
	t.value, _ = new(big.Rat).Mul(sense, cost[0]).Float64()
	for j, reduced := range cost {
		d.banned[j] = d.banned[j] || reduced.Sign() > 0
	}
	// negative reports whether k·(f − origin) is negative anywhere on the optimal set.
	negative := func(k *big.Rat, f affine, origin float64) bool {
		if math.IsInf(origin, 0) {
			return true
		}
		least := d.minimise(affine{}.plus(k, f.plus(minusOne, constant(origin))))
		return least == nil || least[0].Sign() < 0
	}
	classes := make([]qp.Class, len(all))
	for v, x := range all {
		switch {
		case lower[v] == upper[v]:
			classes[v] = qp.Fixed
		case !negative(minusOne, x, lower[v]):
			classes[v] = qp.Lower
		case !negative(plusOne, x, upper[v]):
			classes[v] = qp.Upper
		}
	}
	t.partition, t.signs = qp.Partition{Columns: classes[:n], Rows: classes[n:]}, make([]matrix.Signs, len(z))
	for i := range z {
		if negative(minusOne, z[i], 0) {
			t.signs[i] |= matrix.Positive
		}
		if negative(plusOne, z[i], 0) {
			t.signs[i] |= matrix.Negative
		}
	}
	return t
}
