package verify

import (
	"math"
	"slices"

	"dslsim/internal/engine/sparse"
)

const (
	// roundoff is twice the relative error of one operation, which covers the errors of the errors.
	roundoff = 0x1p-52
	// screenTolerance is the largest bound on a residual that a screen passes.
	screenTolerance = Tolerance / 100
)

// A Screen checks many solutions along one direction quickly. It sums in plain arithmetic, adds a bound
// on its rounding to each error, and counts less toward each size than [At.Optimal] does.
// So whatever it passes, that would pass too. What it does not pass may still be optimal.
type Screen struct {
	at      At
	columns []screenColumn
	// gradient has the coefficients of x and then y in c + Qx − Aᵀy, by columns of the problem. Activity has A by rows.
	gradient, activity terms
	rowNorms           []float64 // the sum of the magnitudes in each row
	unknowns, weights  []float64 // of x and then y
}

// A screenColumn keeps together what every solution needs of a column.
type screenColumn struct {
	cost, change float64
	diagonal     float64 // the magnitude of Q's diagonal
	norm         float64 // the sum of the magnitudes in Q and A
}

// terms are the coefficients of many sums. Repeated entries stay apart, since their sum would be rounded.
type terms struct {
	start, unknown []int32
	coefficient    []float64
}

// newTerms takes each entry's Row as the number of its sum, and Col as its unknown.
func newTerms(sums int, entries []sparse.Entry) terms {
	t := terms{make([]int32, sums+2), make([]int32, len(entries)), make([]float64, len(entries))}
	for _, e := range entries {
		t.start[e.Row+2]++
	}
	for n := range sums {
		t.start[n+2] += t.start[n+1]
	}
	for _, e := range entries {
		next := &t.start[e.Row+1]
		t.unknown[*next], t.coefficient[*next] = int32(e.Col), e.Value
		*next++
	}
	return t
}

func (t *terms) of(n int) (unknowns []int32, coefficients []float64) {
	from, to := t.start[n], t.start[n+1]
	return t.unknown[from:to], t.coefficient[from:to]
}

// NewScreen prepares a screen, for use by one goroutine at a time. The direction must not change A.
func NewScreen(p *Problem, d Direction) *Screen {
	n, m := len(p.C), len(p.RowLower)
	c := &Screen{at: At{Problem: p, Direction: d}, columns: make([]screenColumn, n), rowNorms: make([]float64, m), unknowns: make([]float64, n+m), weights: make([]float64, n+m)}
	for j := range c.columns {
		c.columns[j] = screenColumn{cost: p.C[j], change: entry(d.C, j)}
	}
	gradient := slices.Clone(p.Q)
	for _, e := range p.Q {
		if e.Row == e.Col {
			c.columns[e.Row].diagonal += math.Abs(e.Value)
		} else {
			gradient = append(gradient, sparse.Entry{Row: e.Col, Col: e.Row, Value: e.Value})
		}
	}
	for _, e := range p.A {
		gradient = append(gradient, sparse.Entry{Row: e.Col, Col: n + e.Row, Value: -e.Value})
		c.rowNorms[e.Row] += math.Abs(e.Value)
	}
	for _, e := range gradient {
		c.columns[e.Row].norm += math.Abs(e.Value)
	}
	c.gradient, c.activity = newTerms(n, gradient), newTerms(m, p.A)
	return c
}

// Passes reports whether (x, y, s) is surely optimal at λ, and if so returns a bound on its residual.
func (c *Screen) Passes(lambda float64, x, y, s []float64) (residual float64, ok bool) {
	n := len(c.columns)
	c.at.Lambda = lambda
	copy(c.unknowns[:n], x)
	copy(c.unknowns[n:], y)
	largestX, okX := weigh(c.weights[:n], x)
	largestY, okY := weigh(c.weights[n:], y)
	if !okX || !okY || !c.placed(x, s) {
		return 0, false
	}
	residual = c.judgeColumns(s, max(largestX, largestY), c.judgeRows(x, y, largestX))
	return residual, residual <= screenTolerance
}

// weigh sets how much each value counts toward a size, and returns the largest magnitude.
// It fails if one is so large that its weight is capped.
func weigh(weights, values []float64) (largest float64, ok bool) {
	for n, x := range values {
		size := math.Abs(x)
		if !(size <= largest) {
			if !(size <= heaviest/discount) {
				return 0, false
			}
			largest = size
		}
		weights[n] = discounted(size)
	}
	return largest, true
}

// placed reports whether x is exactly where its bounds and s put it.
func (c *Screen) placed(x, s []float64) bool {
	sense, lower, upper := c.at.sense(), c.at.Lower[:len(x)], c.at.Upper[:len(x)]
	for j, push := range s[:len(x)] {
		value := x[j]
		if value < lower[j] || value > upper[j] || sense*push > 0 && value != lower[j] || sense*push < 0 && value != upper[j] {
			return false
		}
	}
	return true
}

// judgeColumns raises worst to a bound on the relative errors in c + Qx = Aᵀy + s.
func (c *Screen) judgeColumns(s []float64, largest, worst float64) float64 {
	lambda, unknowns := c.at.Lambda, c.unknowns
	for j := range c.columns {
		column := &c.columns[j]
		indices, coefficients := c.gradient.of(j)
		change := lambda * column.change
		total := column.cost + change - s[j]
		for k, i := range indices {
			total += coefficients[k] * unknowns[i]
		}
		// Most columns are settled without a second look at their terms.
		cost, push, rounding := math.Abs(column.cost), math.Abs(s[j]), float64(3+len(indices))*roundoff
		change, total = math.Abs(change), math.Abs(total)
		magnitude, size := cost+change+push, discounted(cost)+discounted(change)+push
		if total+rounding*(magnitude+column.norm*largest) < worst*(size+column.diagonal*c.weights[j]) {
			continue
		}
		for k, i := range indices {
			magnitude += math.Abs(coefficients[k] * unknowns[i])
			size += math.Abs(coefficients[k]) * c.weights[i]
		}
		worst = max(worst, relative(total+rounding*magnitude, size))
	}
	return worst
}

// judgeRows bounds the worst relative error of a row, and of the objective through the rows' errors.
func (c *Screen) judgeRows(x, y []float64, largestX float64) (worst float64) {
	// A row is summed in blocks, so that a term passes through few additions however long the row is.
	const block = 64
	p, gap, gapSize := c.at, 0.0, 0.0
	for i, multiplier := range y {
		columns, values := c.activity.of(i)
		activity, size := 0.0, 0.0
		for from := 0; from < len(columns); from += block {
			part := 0.0
			for k := from; k < min(from+block, len(columns)); k++ {
				part += values[k] * x[columns[k]]
				size += math.Abs(values[k]) * c.weights[columns[k]]
			}
			activity += part
		}
		operations := float64(3 + min(block, len(columns)) + len(columns)/block)
		change := p.Lambda * entry(p.Direction.B, i)
		lower, upper := held(p.RowLower[i], p.RowUpper[i], p.sense()*multiplier)
		if lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			return math.Inf(1)
		}
		for side, bound := range [2]float64{lower, upper} {
			if math.IsInf(bound, 0) {
				continue
			}
			doubt := operations * roundoff * (c.rowNorms[i]*largestX + math.Abs(bound) + math.Abs(change))
			excess, whole := float64(2*side-1)*(activity-bound-change), size+discounted(math.Abs(bound))+discounted(math.Abs(change))
			worst = max(worst, relative(excess+doubt, whole))
			if side == 1 {
				gap, gapSize = gap+math.Abs(multiplier)*(math.Abs(excess)+doubt), gapSize+c.weights[len(x)+i]*whole
			}
		}
	}
	return max(worst, relative(gap, gapSize))
}
