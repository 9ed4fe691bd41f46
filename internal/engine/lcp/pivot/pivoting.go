package pivot

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
)

// A Ray is a pair whose nonbasic half can grow without end, in the direction
// Sign. If the pair's own basic value is on the wrong side, no solution exists.
type Ray struct {
	Pair   int
	Sign   float64
	Column lcp.Vector
}

// Move returns the direction of a ray. Its Z is the certificate of infeasibility.
func (b *Basis) Move(r *Ray) lcp.Point {
	p := b.Edge(r.Pair, r.Column.Value)
	floats.Scale(r.Sign, p.Z)
	floats.Scale(r.Sign, p.W)
	return p
}

// checkRay fails if a ray only looks like one because its basis is too ill-conditioned to tell its entries from zero.
func (b *Basis) checkRay(r *Ray) error {
	if r != nil && !b.satisfies(b.Zero(), b.Move(r)) {
		return lcp.ErrNumerical
	}
	return nil
}

// satisfies reports whether w = q + Mz holds to well within the tolerance of reported answers.
func (b *Basis) satisfies(q lcp.Vector, p lcp.Point) bool {
	largest := max(floats.Norm(p.Z, math.Inf(1)), floats.Norm(p.W, math.Inf(1)))
	_, worst := lcp.Miss(b.m, b.sizes, q, p, func(int) float64 { return 1e-4 * largest })
	return worst <= 1e-9
}

// Signed returns the pairs that are not free and meet a condition.
func (b *Basis) Signed(keep func(pair int) bool) (pairs []int) {
	for j, free := range b.Free {
		if !free && keep(j) {
			pairs = append(pairs, j)
		}
	}
	return pairs
}

// freeAll makes the z of every free pair basic, but for dependent equations and redundant free variables.
func (b *Basis) freeAll() error {
	for j, free := range b.Free {
		if !free || b.isZ[j] {
			continue
		}
		col, partner := b.Column(j), -1
		for i, x := range col.Value {
			if x != 0 && !(b.Free[i] && b.isZ[i]) && (partner < 0 || math.Abs(x) > math.Abs(col.Value[partner])) {
				partner = i
			}
		}
		// A 2 × 2 pivot is regular whatever the diagonal, but the diagonal alone disturbs less.
		if partner >= 0 && col.Value[j] > 1e-3*math.Abs(col.Value[partner]) {
			partner = j
		}
		if partner >= 0 {
			if err := b.Pivot(j, partner); err != nil {
				return err
			}
		}
	}
	return nil
}

// inconsistent returns the ray of a dependent free pair whose w is not zero, or nil.
func (b *Basis) inconsistent(v lcp.Vector) *Ray {
	for j, free := range b.Free {
		if free && !b.isZ[j] && v.Value[j] != 0 {
			return &Ray{j, -math.Copysign(1, v.Value[j]), b.Column(j)}
		}
	}
	return nil
}

// covering returns the q for which the basic values are random and positive on the pairs, and zero elsewhere.
func (b *Basis) covering(pairs []int) lcp.Vector {
	random, v := rand.New(&b.seed), make([]float64, len(b.isZ))
	for _, j := range pairs {
		v[j] = -1 - random.Float64()
	}
	q := b.Zero()
	b.residual(q.Value, v)
	for i, x := range b.rhs {
		q.Add(i, x)
	}
	return q
}

// tieShare is the share of its terms by which a sweep lets a value pass zero, for the sake of a larger pivot.
const tieShare = 1e-9

// blocking returns the pair whose value, which must not be negative, reaches zero first along a column, or -1.
// Of those that nearly tie, it takes the largest pivot.
func blocking(pairs []int, col []float64, value func(pair int) (x, slack float64)) int {
	limit, best := math.Inf(1), -1
	for _, j := range pairs {
		if x, slack := value(j); col[j] < 0 {
			limit = min(limit, (max(0, x)+slack)/-col[j])
		}
	}
	for _, j := range pairs {
		if x, _ := value(j); col[j] < 0 && x/-col[j] <= limit && (best < 0 || col[j] < col[best]) {
			best = j
		}
	}
	return best
}

// sweep pivots among the given pairs until their values for q are nonnegative.
// It adds a multiple of a covering vector that makes them so at once, and takes
// it away again: the parametric self-dual method. The random cover breaks all ties.
//
// If a pair is negative and no other of them blocks its column, sweep calls
// unblocked, and goes on with the pairs that this returns.
func (b *Basis) sweep(q lcp.Vector, pairs []int, unblocked func(*Ray, []int) []int) error {
	var cover lcp.Vector
	for round, patience := 0, 20*len(pairs)+200; len(pairs) > 0; round++ {
		if round > 5*patience {
			return lcp.ErrNumerical
		}
		v := b.Solve(q).Value
		if !slices.ContainsFunc(pairs, func(j int) bool { return v[j] < 0 }) {
			return nil
		}
		if round%patience == 0 {
			cover = b.covering(pairs)
		}
		d, r, t := b.rough(cover.Value), -1, 0.0
		if slices.ContainsFunc(pairs, func(j int) bool { return v[j] < 0 && d[j] <= 0 }) { // only rounding does this
			cover = b.covering(pairs)
			d = b.rough(cover.Value)
		}
		for _, j := range pairs {
			if v[j] < 0 && (r < 0 || -v[j] > t*d[j]) {
				r, t = j, -v[j]/d[j]
			}
		}
		col, s := b.Column(r), r
		if col.Value[r] <= 0 {
			col.Value[r] = 0
			s = blocking(pairs, col.Value, func(j int) (float64, float64) { return v[j] + t*d[j], tieShare * (math.Abs(v[j]) + t*math.Abs(d[j])) })
		}
		if s < 0 {
			pairs = unblocked(&Ray{r, 1, col}, pairs)
		} else if err := b.Pivot(r, s); err != nil {
			return err
		}
	}
	return nil
}

// Optimise pivots to a solution for q, or returns a ray that proves there is none.
func (b *Basis) Optimise(q lcp.Vector) (ray *Ray, err error) {
	if err := b.freeAll(); err != nil {
		return nil, err
	}
	return b.Restore(q)
}

// Restore is Optimise for a basis whose free pairs are already basic.
func (b *Basis) Restore(q lcp.Vector) (ray *Ray, err error) {
	if ray := b.inconsistent(b.Solve(q)); ray != nil {
		return ray, b.checkRay(ray)
	}
	err = b.sweep(q, b.Signed(func(int) bool { return true }), func(r *Ray, _ []int) []int {
		ray = r
		return nil
	})
	return ray, cmp.Or(err, b.checkRay(ray))
}

// Lean takes an optimal basis for q to one that stays optimal for q + ε·dq,
// which solves the derivative subproblem. It returns the basic values for both,
// or a ray that proves that no ε > 0 has a solution.
func (b *Basis) Lean(q, dq lcp.Vector) (v, dv lcp.Vector, ray *Ray, err error) {
	for range 50*len(b.isZ) + 100 {
		v, dv = b.Solve(q), b.Solve(dq)
		if ray = b.inconsistent(dv); ray != nil {
			return v, dv, ray, b.checkRay(ray)
		}
		if len(b.Signed(func(j int) bool { return v.Value[j] < 0 })) > 0 { // rounding has let the basis slip
			if ray, err = b.Restore(q); ray != nil || err != nil {
				return v, dv, nil, cmp.Or(err, lcp.ErrNumerical)
			}
			continue
		}
		zeros := b.Signed(func(j int) bool { return v.Value[j] == 0 })
		if !slices.ContainsFunc(zeros, func(j int) bool { return dv.Value[j] < 0 }) {
			return v, dv, nil, nil
		}
		err = b.sweep(dq, zeros, func(r *Ray, _ []int) []int {
			ray = r
			return nil
		})
		if err != nil {
			return v, dv, nil, err
		} else if ray == nil {
			continue
		}
		// The solution moves along an edge of the optimal face, to its other end if it has one.
		s := blocking(b.Signed(func(j int) bool { return v.Value[j] > 0 }), ray.Column.Value, func(j int) (float64, float64) {
			return v.Value[j], lcp.ZeroTol / 100 * v.Size[j]
		})
		if s < 0 {
			return v, b.Solve(dq), ray, b.checkRay(ray)
		}
		if err = b.Pivot(ray.Pair, s); err != nil {
			return v, dv, nil, err
		}
	}
	return v, dv, nil, lcp.ErrNumerical
}

// Support returns the optimal partition, given which basic values of an optimal basis are zero.
//
// Each ray among the zero pairs shows that some halves can be positive, and
// settles their pairs. When all that remain can be made positive at once by a
// change of q, no ray is left, and they belong to neither side. Pivots are among
// zero pairs only, so the basis stays optimal. Found, if not nil, is told of each ray.
func (b *Basis) Support(zero func(pair int) bool, found func(ray *Ray, among []int)) ([]lcp.Side, error) {
	return b.support(zero, found, nil)
}

// support is Support. Unless found asks for each ray, rays may be summed, and moved is told of each sum.
func (b *Basis) support(zero func(pair int) bool, found func(ray *Ray, among []int), moved func(lcp.Point)) ([]lcp.Side, error) {
	support, open := b.Sides(), b.Signed(zero)
	for j, free := range b.Free {
		if free {
			support[j] = lcp.SideZ
		}
	}
	for before := -1; len(open) != before && len(open) > 0; {
		if found == nil && before < 0 && len(b.Free) >= roughFrom {
			open = b.harvest(support, open, moved)
		}
		before = len(open)
		err := b.sweep(b.Zero().Along(b.covering(open), -1, 0), open, func(ray *Ray, among []int) []int {
			if found != nil {
				found(ray, among)
			} else if moved != nil {
				moved(b.Move(ray))
			}
			open = slices.DeleteFunc(among, func(j int) bool {
				if support[j] = lcp.SideW; b.isZ[j] != (j == ray.Pair) {
					support[j] = lcp.SideZ
				}
				return j == ray.Pair || ray.Column.Value[j] > 0
			})
			return open
		})
		if err != nil {
			return nil, err
		}
	}
	for _, j := range open {
		if support[j] = lcp.Neither; len(b.Problem.Q) == 0 {
			return nil, lcp.ErrNumerical // a linear program always has a strictly complementary solution
		}
	}
	return support, nil
}
