package lcp

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"dslsim/internal/engine/sparse"
)

// These limits are on Q scaled to a unit diagonal.
const (
	// noiseCurvature is the negative eigenvalue that double precision cannot tell from zero.
	noiseCurvature = 1e-13
	// computedCurvature is the one that is put down to rounding however many digits Q has.
	computedCurvature = 1e-10
	// fewestDigits is the precision assumed of numbers written with fewer: 1.5 stands for 1.5000000, not for anything near it.
	fewestDigits = 8
	// coarsest is the most that an entry may have lost by being written with a fixed number of decimals.
	coarsest = 1e-6
	// largestMove is how many times a column's rounding one entry may be moved by, to make a block singular.
	largestMove = 30
	// largestDense is the most columns of a block that is repaired as a dense matrix.
	largestDense = 2000
)

// A Convex is a problem whose Q is semidefinite.
type Convex struct {
	*Problem
	// Flat lists the columns whose entries among themselves were recomputed from the other columns'.
	Flat []int
	// Change is the most that an entry of Q was moved, relative to its two diagonal entries.
	Change float64
}

// Convexify returns the problem itself if it is convex. If Q is indefinite only by the rounding of
// its digits, it returns a copy with a singular Q close by. Otherwise it returns a column that takes
// part in a direction of the wrong curvature, in place of −1.
func (p *Problem) Convexify() (c Convex, wrong int) {
	c.Problem = p
	if len(p.Q) == 0 {
		return c, -1
	}
	sense := 1.0
	if p.Maximize {
		sense = -1
	}
	var entries []sparse.Entry
	eachOfQ(p, func(i, j int, value float64) {
		entries = append(entries, sparse.Entry{Row: i, Col: j, Value: sense * value})
	})
	q := sparse.New(len(p.C), entries)
	root := make([]float64, len(p.C))
	for _, e := range entries {
		if e.Row == e.Col {
			root[e.Col] += e.Value
		}
	}
	for j, diagonal := range root {
		if _, values := q.Column(j); diagonal <= 0 && slices.ContainsFunc(values, func(x float64) bool { return x != 0 }) {
			return c, j
		}
		root[j] = math.Sqrt(diagonal)
	}
	var changes []sparse.Entry
	for _, b := range blocks(q, root) {
		if b.bends(slices.Repeat([]float64{noiseCurvature}, len(b.columns))) < 0 {
			continue
		}
		allowance, rounding := b.rounding()
		if k := b.bends(allowance); k >= 0 {
			return c, b.columns[k]
		}
		flat, moves := b.flatten(rounding, largestMove*max(100*noiseCurvature, slices.Max(allowance)-computedCurvature))
		if flat == nil {
			moves = b.stiffen(allowance)
		}
		for _, k := range flat {
			c.Flat = append(c.Flat, b.columns[k])
		}
		for _, e := range moves {
			i, j := b.columns[e.Row], b.columns[e.Col]
			changes, c.Change = append(changes, sparse.Entry{Row: i, Col: j, Value: sense * e.Value * root[i] * root[j]}), max(c.Change, math.Abs(e.Value))
		}
	}
	if len(changes) > 0 {
		moved := *p
		moved.Q, c.Problem = slices.Concat(p.Q, changes), &moved
	}
	return c, -1
}

// A block is a connected part of Q. Its matrices number the columns from 0.
type block struct {
	columns         []int
	written, scaled *sparse.Matrix
	root            []float64 // of the diagonal
	ldl             *sparse.LDL
}

// blocks returns the connected parts of q that have more than one column.
func blocks(q *sparse.Matrix, root []float64) (all []*block) {
	place := slices.Repeat([]int{-1}, q.Cols())
	for first := range place {
		if rows, _ := q.Column(first); place[first] >= 0 || len(rows) < 2 || root[first] == 0 {
			continue
		}
		b := &block{columns: []int{first}}
		place[first] = 0
		var written, scaled []sparse.Entry
		for k := 0; k < len(b.columns); k++ {
			j := b.columns[k]
			rows, values := q.Column(j)
			for n, i := range rows {
				if values[n] == 0 {
					continue
				}
				if place[i] < 0 {
					place[i], b.columns = len(b.columns), append(b.columns, i)
				}
				written = append(written, sparse.Entry{Row: place[i], Col: k, Value: values[n]})
				scaled = append(scaled, sparse.Entry{Row: place[i], Col: k, Value: values[n] / (root[i] * root[j])})
			}
			b.root = append(b.root, root[j])
		}
		b.written, b.scaled = sparse.New(len(b.columns), written), sparse.New(len(b.columns), scaled)
		all = append(all, b)
	}
	return all
}

// bends returns a column where the block, with this added to its diagonal, is still not positive definite, or −1.
func (b *block) bends(diagonal []float64) int {
	if b.ldl == nil {
		b.ldl = sparse.NewLDL(b.scaled)
	}
	return b.ldl.Factor(diagonal, len(diagonal), noiseCurvature/100)
}

// rounding returns the most that rounding can have taken from each column's curvature, and from one entry.
// The block is taken to be written with as many digits, or as many decimals, as any of its entries shows.
func (b *block) rounding() (allowance []float64, largest float64) {
	digits, decimals := fewestDigits, fewestDigits
	for _, x := range b.written.Value {
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		shown := max(1, len(mantissa)-1)
		digits, decimals = max(digits, shown), max(decimals, shown-1-power)
	}
	share, unit := 5*math.Pow10(-digits), 0.5*math.Pow10(-decimals)
	for j := range b.columns {
		sum := computedCurvature
		rows, values := b.scaled.Column(j)
		for n, i := range rows {
			lost := max(share*math.Abs(values[n]), min(coarsest, unit/(b.root[i]*b.root[j])))
			sum, largest = sum+lost, max(largest, lost)
		}
		allowance = append(allowance, sum)
	}
	return allowance, largest
}

// flatten eliminates the columns that have more curvature than rounding explains, largest first.
// It returns the others, and the moves in one triangle that take away what is left of them.
// It returns nothing if the block is too large for that, or a move would pass the most allowed.
func (b *block) flatten(rounding, most float64) (flat []int, moves []sparse.Entry) {
	n := len(b.columns)
	if n > largestDense {
		return nil, nil
	}
	rest := make([][]float64, n)
	for j := range rest {
		rest[j], flat = make([]float64, n), append(flat, j)
		b.scaled.AddColumn(rest[j], 1, j)
	}
	noise := 0.0
	for len(flat) > 0 {
		// Each pivot adds its rounding to the rest, and a negative entry shows how much there is.
		noise = max(100*noiseCurvature, 4*rounding*float64(n-len(flat)+1))
		pivot := flat[0]
		for _, j := range flat {
			if rest[j][j] > rest[pivot][pivot] {
				pivot = j
			}
			noise = max(noise, min(-3*rest[j][j], 10*computedCurvature))
		}
		if rest[pivot][pivot] <= noise {
			break
		}
		flat = slices.DeleteFunc(flat, func(j int) bool { return j == pivot })
		for _, j := range flat {
			factor := rest[j][pivot] / rest[pivot][pivot]
			for k := 0; k < len(flat) && factor != 0; k++ {
				rest[j][flat[k]] -= factor * rest[pivot][flat[k]]
			}
		}
	}
	for k, j := range flat {
		for _, i := range flat[k:] {
			if math.Abs(rest[j][i]) > most {
				return nil, nil
			} else if rest[j][i] != 0 {
				moves = append(moves, sparse.Entry{Row: i, Col: j, Value: -rest[j][i]})
			}
		}
	}
	return flat, moves
}

// stiffen returns the least share of the allowance, to a factor of four, that makes the block definite when added to its diagonal.
func (b *block) stiffen(allowance []float64) (moves []sparse.Entry) {
	for slices.Max(allowance) > noiseCurvature {
		less := slices.Clone(allowance)
		for j := range less {
			less[j] /= 4
		}
		if b.bends(less) >= 0 {
			break
		}
		allowance = less
	}
	for j, x := range allowance {
		moves = append(moves, sparse.Entry{Row: j, Col: j, Value: x})
	}
	return moves
}
