package matrix

import (
	"errors"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"dslsim/internal/engine/written"
	"dslsim/qp"
)

// An auditor tests the zeros that floating point has found. A partition claims that some
// equations have a solution, and a row of N⁰ that one more follows from them. Whether that is so
// can be decided without rounding, and cheaply, modulo a large prime.
//
// A nil auditor passes everything.
type auditor struct {
	// Per row, the entries of A and ΔA by column, and then −Δb. The last row has the costs.
	rows         [][]term
	n            int
	lower, upper []residue // per column, then per row
}

// A term is a coefficient value + λ·change.
type term struct {
	column        int
	value, change residue
}

var errRounding = errors.New("floating point cannot tell a small value from zero")

// A residue is a number modulo prime.
type residue uint64

const (
	prime = 1<<61 - 1
	// anyLambda stands for all λ of an interval. An equation holds there by chance once in about 10¹⁶.
	anyLambda = 0x0b5ad4eceda1ce2a
)

func (a residue) plus(b residue) residue {
	if a+b >= prime {
		return a + b - prime
	}
	return a + b
}

func (a residue) negated() residue { return (prime - a) % prime }

func (a residue) times(b residue) residue {
	high, low := bits.Mul64(uint64(a), uint64(b))
	return residue(high<<3 | low>>61).plus(residue(low & prime))
}

func (a residue) inverse() residue {
	return residue(new(big.Int).ModInverse(new(big.Int).SetUint64(uint64(a)), big.NewInt(prime)).Uint64())
}

// newAuditor returns nil if some number of the problem is itself rounded, since no zero is exact then.
func newAuditor(p *qp.Problem, d qp.Direction) *auditor {
	typed, known := true, map[float64]residue{math.Inf(1): 0, math.Inf(-1): 0}
	read := func(x float64) residue {
		if _, ok := known[x]; !ok && typed {
			value, short := written.Number(x), written.IsShort(x)
			reduce := func(n *big.Int) residue { return residue(new(big.Int).Mod(n, big.NewInt(prime)).Uint64()) }
			known[x], typed = reduce(value.Num()).times(reduce(value.Denom()).inverse()), short
		}
		return known[x]
	}
	m := len(p.RowLower)
	a := &auditor{rows: make([][]term, m+1), n: len(p.C)}
	for _, e := range p.A {
		a.rows[e.Row] = append(a.rows[e.Row], term{column: e.Col, value: read(e.Value)})
	}
	for _, e := range d.A {
		a.rows[e.Row] = append(a.rows[e.Row], term{column: e.Col, change: read(e.Value)})
	}
	for i, b := range d.B {
		a.rows[i] = append(a.rows[i], term{column: a.n, change: read(-b)})
	}
	for j, c := range p.C {
		a.rows[m] = append(a.rows[m], term{column: j, value: read(c)})
	}
	for j, c := range d.C {
		a.rows[m] = append(a.rows[m], term{column: j, change: read(c)})
	}
	for _, x := range slices.Concat(p.Lower, p.RowLower) {
		a.lower = append(a.lower, read(x))
	}
	for _, x := range slices.Concat(p.Upper, p.RowUpper) {
		a.upper = append(a.upper, read(x))
	}
	if !typed {
		return nil
	}
	return a
}

func (a *auditor) onInterval(f *finding) error { return a.check(f, anyLambda) }

// atPoint audits a point if it is a simple fraction. Any other is known only to rounding.
func (a *auditor) atPoint(f *finding, lambda float64) error {
	for denominator := 1.0; denominator <= simpleDenominator && math.Abs(lambda)*denominator < simpleNumerator; denominator++ {
		if numerator := math.Round(lambda * denominator); numerator/denominator == lambda {
			return a.check(f, residue((int64(numerator)+prime)%prime).times(residue(denominator).inverse()))
		}
	}
	return nil
}

func (a *auditor) check(f *finding, lambda residue) error {
	if a == nil || f.Status != qp.Optimal {
		return nil
	}
	classes := slices.Concat(f.Partition.Columns, f.Partition.Rows)
	bound := func(v int) residue {
		if classes[v] == qp.Upper {
			return a.upper[v]
		}
		return a.lower[v]
	}
	// Equations have an entry for each column of B, and a last one for the constant.
	place, size := make([]int, a.n), 0
	for j := range place {
		if classes[j] == qp.Inside {
			place[j], size = size, size+1
		}
	}
	equation := func(row int, ofValue, ofChange residue) []residue {
		e := make([]residue, size+1)
		for _, t := range a.rows[row] {
			x, at := t.value.times(ofValue).plus(t.change.times(ofChange)), size
			if t.column < a.n && classes[t.column] == qp.Inside {
				at = place[t.column]
			} else if t.column < a.n {
				x = x.times(bound(t.column))
			}
			e[at] = e[at].plus(x)
		}
		return e
	}
	face := make(echelon, size+1)
	for i, class := range f.Partition.Rows {
		if class != qp.Inside {
			e := equation(i, 1, lambda)
			e[size] = e[size].plus(bound(a.n + i).negated())
			face.add(e)
		}
	}
	// The face must have a point, and the objective must be constant on it.
	if face[size] != nil || face.reduce(equation(len(a.rows)-1, 1, lambda)) < size {
		return errRounding
	}
	for i, signs := range f.signs {
		if vanishes := face.reduce(equation(i, 0, 1)) > size; vanishes != (signs == 0) {
			return errRounding
		}
	}
	return nil
}

// An echelon has for each position the equation that begins there with a 1, or nil.
type echelon [][]residue

// reduce subtracts the echelon's equations from e. It returns where what remains begins, or len(e).
func (rows echelon) reduce(e []residue) int {
	for j := range e {
		if e[j] == 0 {
			continue
		}
		if rows[j] == nil {
			return j
		}
		factor := e[j].negated()
		for k, x := range rows[j][j:] {
			if x != 0 {
				e[j+k] = e[j+k].plus(factor.times(x))
			}
		}
	}
	return len(e)
}

func (rows echelon) add(e []residue) {
	j := rows.reduce(e)
	if j == len(e) {
		return
	}
	inverse := e[j].inverse()
	for k, x := range e {
		e[k] = x.times(inverse)
	}
	rows[j] = e
}
