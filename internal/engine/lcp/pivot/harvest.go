package pivot

import (
	"math"
	"slices"

	"dslsim/internal/engine/lcp"
)

const (
	// sheaf is how many rays are summed for one careful solve.
	sheaf = 32
	// A harvest is repeated while it settles at least one in worthwhile of the open pairs.
	worthwhile = 10
)

// harvest settles those of the open pairs, which are in order, that rays of the current basis can settle. It returns the others.
//
// A degenerate problem has thousands of such rays. Rough columns find them, and since
// a sum of rays is a ray, one careful solve proves many. Found, if not nil, is given each sum.
func (b *Basis) harvest(support []lcp.Side, open []int, found func(move lcp.Point)) []int {
	col, shown := make([]float64, len(b.Free)), make([]bool, len(b.Free))
	for before := math.MaxInt; len(open) >= sheaf && before-len(open) >= before/worthwhile && b.ctx.Err() == nil; {
		before = len(open)
		var rays []int
		for n, pair := range slices.Clone(open) {
			// A pair that has been settled meanwhile must keep its other half at zero.
			_, isOpen := slices.BinarySearch(open, pair)
			if isOpen && !shown[pair] && b.seemsRay(pair, open, col, shown) {
				rays = append(rays, pair)
			}
			if len(rays) == sheaf || len(rays) > 0 && n+1 == before {
				open, rays = b.settleSum(rays, support, open, found), rays[:0]
			}
		}
	}
	return open
}

// seemsRay reports whether a pair's rough column is a ray among the open pairs. If so, it marks those that the ray shows to be positive.
func (b *Basis) seemsRay(pair int, open []int, col []float64, shown []bool) bool {
	b.RoughColumn(col, pair)
	size := max(1, Largest(col))
	if math.Abs(col[pair]) > roughZero*size || slices.ContainsFunc(open, func(j int) bool { return col[j] < -roughZero*size }) {
		return false
	}
	for _, j := range open {
		shown[j] = shown[j] || j == pair || col[j] > roughPivot*size
	}
	return true
}

// settleSum solves for the sum of the columns of some pairs. If that is a ray, it settles the pairs that are positive along it.
func (b *Basis) settleSum(pairs []int, support []lcp.Side, open []int, found func(move lcp.Point)) (rest []int) {
	col := b.Solve(b.entering(pairs...)).Value
	if slices.ContainsFunc(pairs, func(j int) bool { return col[j] != 0 }) || slices.ContainsFunc(open, func(j int) bool { return col[j] < 0 }) {
		return open
	}
	move := b.Point(col)
	for _, j := range pairs {
		if b.isZ[j] {
			move.W[j] = 1
		} else {
			move.Z[j] = 1
		}
	}
	if found != nil {
		found(move)
	}
	return slices.DeleteFunc(open, func(j int) bool {
		if move.Z[j] > 0 {
			support[j] = lcp.SideZ
		} else if move.W[j] > 0 {
			support[j] = lcp.SideW
		}
		return move.Z[j] > 0 || move.W[j] > 0
	})
}
