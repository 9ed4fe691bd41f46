package pivot

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/sparse"
)

const (
	// junkTol is the share of the largest value of a vector that counts as zero, for entries that should have no terms at all.
	junkTol = 1e-21
	// rankTol is the cancellation at which a column of a guessed basis counts as dependent.
	rankTol = 1e-8
	// ClearPivot is the least pivot that updated values may be taken through, relative to its column.
	ClearPivot = 1e-9
)

// A Basis takes one half of each pair as basic, and holds the other at zero. Its
// vectors give the basic half of each pair.
//
// No tableau is kept. Every vector is solved afresh and refined, and comes with
// the size of its terms, so that "is this zero?" does not depend on scaling.
type Basis struct {
	*lcp.Form
	ctx       context.Context
	m, sizes  *sparse.Matrix // M at the current λ, and the sizes of its terms
	isZ       []bool
	lu        *sparse.LU // of the columns of w − Mz, negated, in the order of the pairs
	indices   []int      // 0, 1, 2, …, from which the columns of w take their row
	jitter    [3][]float64
	seed      rand.PCG
	zeroTol   float64
	rhs, work []float64
}

// NewBasis returns a basis of M(λ) that has as much of the guessed support as
// possible. Slack is added to |λ| in all sizes. A nil guess is the basis of all w.
func NewBasis(ctx context.Context, f *lcp.Form, lambda, slack float64, guess []lcp.Side) (*Basis, error) {
	n := len(f.Free)
	b := &Basis{Form: f, ctx: ctx, isZ: make([]bool, n), indices: make([]int, n), rhs: make([]float64, n), work: make([]float64, n), seed: *rand.NewPCG(1, 2), zeroTol: lcp.ZeroTol}
	values, sizes := make([]float64, len(f.M.Value)), make([]float64, len(f.M.Value))
	for p, v := range f.M.Value {
		sizes[p] = math.Abs(v) + (math.Abs(lambda)+slack)*math.Abs(f.DM.Value[p])
		if v = math.FMA(lambda, f.DM.Value[p], v); math.Abs(v) > lcp.ZeroTol*sizes[p] {
			values[p] = v
		}
	}
	b.m, b.sizes = f.M.With(values), f.M.With(sizes)
	random := rand.New(&b.seed)
	for k := range b.jitter {
		for range n {
			b.jitter[k] = append(b.jitter[k], (0.5+random.Float64())*float64(1-2*random.IntN(2)))
		}
	}
	for j := range b.indices {
		b.indices[j] = j
	}
	for j := range guess {
		b.isZ[j] = guess[j] == lcp.SideZ
	}
	// M is monotone, so independent columns of a principal submatrix are themselves a regular one.
	for {
		dependent := sparse.NewLU(n, b.principalColumn(), rankTol).Dependent
		if len(dependent) == 0 {
			return b, b.refactor()
		}
		for _, j := range dependent {
			b.isZ[j] = false
		}
	}
}

// principalColumn gives the columns of M on the basic z, padded with the identity.
func (b *Basis) principalColumn() func(j int) ([]int, []float64) {
	var rows []int
	var values []float64
	return func(j int) ([]int, []float64) {
		if !b.isZ[j] {
			return append(rows[:0], j), append(values[:0], 1)
		}
		rows, values = rows[:0], values[:0]
		all, entries := b.m.Column(j)
		for p, i := range all {
			if b.isZ[i] {
				rows, values = append(rows, i), append(values, entries[p])
			}
		}
		return rows, values
	}
}

var minusOne = []float64{-1}

// half returns what one unit of a pair's z, or else of its w, adds to q + Mz − w.
func (b *Basis) half(pair int, z bool) (rows []int, values []float64) {
	if z {
		return b.m.Column(pair)
	}
	return b.indices[pair : pair+1], minusOne
}

// refactor factors the basis anew.
func (b *Basis) refactor() error {
	b.lu = sparse.NewLU(len(b.isZ), func(j int) ([]int, []float64) { return b.half(j, b.isZ[j]) }, 1e-15)
	if len(b.lu.Dependent) > 0 {
		return lcp.ErrNumerical
	}
	return b.ctx.Err()
}

// Clone returns an independent copy.
func (b *Basis) Clone() *Basis {
	c := *b
	c.isZ, c.lu, c.rhs, c.work = slices.Clone(b.isZ), b.lu.Clone(), make([]float64, len(b.rhs)), make([]float64, len(b.work))
	return &c
}

// Sides returns the basic half of each pair.
func (b *Basis) Sides() []lcp.Side {
	sides := make([]lcp.Side, len(b.isZ))
	for j, z := range b.isZ {
		if sides[j] = lcp.SideW; z {
			sides[j] = lcp.SideZ
		}
	}
	return sides
}

// IsZ reports whether z is the basic half of a pair.
func (b *Basis) IsZ(pair int) bool { return b.isZ[pair] }

// Halves is IsZ for all pairs. The slice is the basis's own: it follows its pivots, and must not be changed.
func (b *Basis) Halves() []bool { return b.isZ }

// addSolution adds to v the basic values for the q in b.rhs.
func (b *Basis) addSolution(v []float64) {
	b.lu.Solve(b.work, b.rhs)
	floats.Sub(v, b.work)
}

// rough returns the basic values for q, unrefined.
func (b *Basis) rough(q []float64) []float64 {
	v := make([]float64, len(q))
	copy(b.rhs, q)
	b.addSolution(v)
	return v
}

// residual sets b.rhs to q + Mz − w for the basic values v.
func (b *Basis) residual(q, v []float64) {
	copy(b.rhs, q)
	for j, x := range v {
		if !b.isZ[j] {
			b.rhs[j] -= x
		} else if x != 0 {
			b.m.AddColumn(b.rhs, x, j)
		}
	}
}

// Solve returns the basic values for q. Those within rounding of zero are zero.
func (b *Basis) Solve(q lcp.Vector) lcp.Vector {
	v := lcp.Vector{Value: b.rough(q.Value), Size: make([]float64, len(q.Value))}
	terms, largest := slices.Clone(q.Size), 0.0
	for j, x := range v.Value {
		if x = math.Abs(x); x > largest {
			largest = x
		}
		if !b.isZ[j] {
			terms[j] += x
		} else if x != 0 {
			b.sizes.AddColumn(terms, x, j)
		}
	}
	for round := range 4 {
		b.residual(q.Value, v.Value)
		good := round > 0
		for i := 0; i < len(terms) && good; i++ {
			good = math.Abs(b.rhs[i]) <= 2e-15*terms[i]+junkTol*largest/100
		}
		if good {
			break
		}
		b.addSolution(v.Value)
	}
	// The sizes are the response to random errors in proportion to each equation's terms.
	for _, jitter := range b.jitter {
		for i, t := range terms {
			b.rhs[i] = t * jitter[i]
		}
		b.lu.Solve(b.work, b.rhs)
		for j, x := range b.work {
			v.Size[j] += math.Abs(x)
		}
	}
	v.Raw, v.For = slices.Clone(v.Value), &q
	for j, x := range v.Value {
		if v.Size[j] += junkTol / lcp.ZeroTol * largest; math.Abs(x) <= b.zeroTol*v.Size[j] {
			v.Value[j] = 0
		}
	}
	return v
}

// entering returns what one unit of the nonbasic half of each of the pairs adds to q.
func (b *Basis) entering(pairs ...int) lcp.Vector {
	q := b.Zero()
	for _, pair := range pairs {
		if b.isZ[pair] {
			q.Add(pair, -1)
		} else {
			b.m.AddColumn(q.Value, 1, pair)
			b.sizes.AddColumn(q.Size, 1, pair)
		}
	}
	return q
}

// Column returns the change in the basic values per unit of a pair's nonbasic half.
func (b *Basis) Column(pair int) lcp.Vector { return b.Solve(b.entering(pair)) }

const (
	// roughFrom is the number of pairs from which rough columns prepare for the careful pivots.
	roughFrom = 200
	// roughZero is the share of its column below which a rough entry is taken for a zero,
	// and roughPivot the share from which it is trusted as a pivot.
	roughZero, roughPivot = 1e-11, 1e-7
)

// RoughColumn sets col to a pair's column, unrefined.
func (b *Basis) RoughColumn(col []float64, pair int) {
	rows, values := b.half(pair, !b.isZ[pair])
	b.lu.SolveSparse(col, -1, rows, values)
}

// Pivot exchanges the halves of pair r, and also of pair s if that differs.
func (b *Basis) Pivot(r, s int) error {
	enter := func(pair, inPlaceOf int) bool {
		rows, values := b.half(pair, b.isZ[pair])
		return b.lu.Replace(inPlaceOf, rows, values)
	}
	b.isZ[r] = !b.isZ[r]
	updated := !b.lu.Worn() && enter(r, s)
	if r != s {
		b.isZ[s] = !b.isZ[s]
		updated = updated && enter(s, r)
		b.lu.Swap(r, s)
	}
	if !updated {
		return b.refactor()
	}
	return b.ctx.Err()
}

// Point returns the point whose basic halves are v.
func (b *Basis) Point(v []float64) lcp.Point {
	p := lcp.NewPoint(len(v))
	for j, x := range v {
		if b.isZ[j] {
			p.Z[j] = x
		} else {
			p.W[j] = x
		}
	}
	return p
}

// Edge returns the move in which a pair's nonbasic half grows by one. Col is its column.
func (b *Basis) Edge(pair int, col []float64) lcp.Point {
	p := b.Point(col)
	if b.isZ[pair] {
		p.W[pair] = 1
	} else {
		p.Z[pair] = 1
	}
	return p
}

// Largest returns the largest magnitude in x.
func Largest(x []float64) (size float64) {
	for _, v := range x {
		if math.Abs(v) > size {
			size = math.Abs(v)
		}
	}
	return size
}
