package sparse

import (
	"math"
	"slices"
)

// pivotThreshold is the least size of a pivot, relative to its column.
const pivotThreshold = 0.1

// LU is a factorisation of a square matrix by Markowitz's rule, whose columns
// can then be replaced one by one. A copy can be updated without changing the original.
type LU struct {
	rows, cols []int // of each pivot
	pivots     []float64
	lower      *Matrix // per pivot, the multipliers by row
	upper      *Matrix // per pivot, the rest of its row by column
	etas       []eta
	// Dependent lists the columns that are combinations of others. If there are any, Solve must not be used.
	Dependent []int
}

// An eta records that a column was replaced by one whose solution was pivot there, and values elsewhere.
type eta struct {
	col    int
	pivot  float64
	index  []int
	values []float64
}

type cell struct {
	row   int
	value float64
}

// elimination is the part of a matrix that is not yet factored.
type elimination struct {
	cols      [][]cell
	rows      [][]int // per row, the columns that have or had an entry in it
	count     []int   // per row, its entries
	singles   []int   // rows that may have just one
	queue     *buckets
	place     []int // scratch: per row, 1 + its place in the column being updated
	tolerance float64
}

// NewLU factors an n × n matrix whose column j is given by column(j). An entry that
// cancels to within tolerance of its terms counts as zero.
func NewLU(n int, column func(j int) ([]int, []float64), tolerance float64) *LU {
	e := &elimination{cols: make([][]cell, n), rows: make([][]int, n), count: make([]int, n), queue: newBuckets(n), place: make([]int, n), tolerance: tolerance}
	total := 0
	for j := range n {
		rows, _ := column(j)
		for _, i := range rows {
			e.count[i]++
		}
		total += len(rows)
	}
	cells, indices := make([]cell, total), make([]int, total)
	for i, count := range e.count {
		e.rows[i], indices = indices[:0:count], indices[count:]
	}
	for j := range n {
		rows, values := column(j)
		e.cols[j], cells = cells[:0:len(rows)], cells[len(rows):]
		for p, i := range rows {
			if values[p] != 0 {
				e.cols[j], e.rows[i] = append(e.cols[j], cell{i, values[p]}), append(e.rows[i], j)
			}
		}
		e.queue.set(j, len(e.cols[j]))
	}
	for i := range e.count {
		if e.count[i] = len(e.rows[i]); e.count[i] == 1 {
			e.singles = append(e.singles, i)
		}
	}
	f := &LU{lower: &Matrix{Start: []int{0}}, upper: &Matrix{Start: []int{0}}}
	for j := e.queue.first(); j >= 0; j = e.queue.first() {
		if len(e.cols[j]) == 0 {
			e.queue.remove(j)
			f.Dependent = append(f.Dependent, j)
			continue
		}
		j, at := e.choose(j)
		e.eliminate(f, j, at)
	}
	return f
}

// choose returns a column and the place in it of a large entry that causes little fill. Column j is a shortest one.
func (e *elimination) choose(j int) (col, at int) {
	best := math.MaxInt
	consider := func(j int) {
		largest := 0.0
		for _, c := range e.cols[j] {
			largest = max(largest, math.Abs(c.value))
		}
		for p, c := range e.cols[j] {
			cost := (e.count[c.row] - 1) * (len(e.cols[j]) - 1)
			if !(math.Abs(c.value) < pivotThreshold*largest) && (cost < best || cost == best && math.Abs(c.value) > math.Abs(e.cols[col][at].value)) {
				col, at, best = j, p, cost
			}
		}
	}
	for tries := 0; j >= 0 && tries < 4 && best > 0; j, tries = e.queue.next[j], tries+1 {
		consider(j)
	}
	for len(e.singles) > 0 && best > 0 {
		i := e.singles[len(e.singles)-1]
		e.singles = e.singles[:len(e.singles)-1]
		for n := 0; n < len(e.rows[i]) && e.count[i] == 1; n++ {
			consider(e.rows[i][n])
		}
	}
	return col, at
}

func (e *elimination) drop(row int) {
	if e.count[row]--; e.count[row] == 1 {
		e.singles = append(e.singles, row)
	}
}

func (e *elimination) eliminate(f *LU, col, at int) {
	pivot := e.cols[col][at]
	f.rows, f.cols, f.pivots = append(f.rows, pivot.row), append(f.cols, col), append(f.pivots, pivot.value)
	for p, c := range e.cols[col] {
		if p != at {
			f.lower.push(c.row, c.value/pivot.value)
			e.drop(c.row)
		}
	}
	f.lower.closeColumn()
	e.cols[col], e.count[pivot.row] = nil, 0
	e.queue.remove(col)
	rows, multipliers := f.lower.Column(len(f.pivots) - 1)
	for _, j := range e.rows[pivot.row] {
		cells := e.cols[j]
		p := slices.IndexFunc(cells, func(c cell) bool { return c.row == pivot.row })
		if p < 0 {
			continue
		}
		u := cells[p].value
		f.upper.push(j, u)
		cells[p] = cells[len(cells)-1]
		e.cols[j] = cells[:len(cells)-1]
		if len(rows) > 0 {
			e.update(j, u, rows, multipliers)
		}
		e.queue.set(j, len(e.cols[j]))
	}
	f.upper.closeColumn()
}

// update subtracts u times the multipliers from column j.
func (e *elimination) update(j int, u float64, rows []int, multipliers []float64) {
	cells := e.cols[j]
	for p, c := range cells {
		e.place[c.row] = p + 1
	}
	for n, i := range rows {
		change := -u * multipliers[n]
		if p := e.place[i] - 1; p < 0 {
			cells, e.rows[i] = append(cells, cell{i, change}), append(e.rows[i], j)
			e.count[i]++
		} else if cells[p].value += change; math.Abs(cells[p].value) <= e.tolerance*math.Abs(change) {
			cells[p].value = 0
		}
	}
	kept := cells[:0]
	for _, c := range cells {
		if e.place[c.row] = 0; c.value != 0 {
			kept = append(kept, c)
		} else {
			e.drop(c.row)
		}
	}
	e.cols[j] = kept
}

// Solve sets x to the solution for the right-hand side b, which it overwrites.
func (f *LU) Solve(x, b []float64) {
	for k, i := range f.rows {
		if b[i] != 0 {
			f.lower.AddColumn(b, -b[i], k)
		}
	}
	for k := len(f.rows) - 1; k >= 0; k-- {
		sum := b[f.rows[k]]
		cols, values := f.upper.Column(k)
		for p, j := range cols {
			sum -= values[p] * x[j]
		}
		x[f.cols[k]] = sum / f.pivots[k]
	}
	for _, e := range f.etas {
		if v := x[e.col] / e.pivot; v != 0 {
			for p, i := range e.index {
				x[i] -= v * e.values[p]
			}
			x[e.col] = v
		}
	}
}

// Replace replaces a column by the one whose solution is x.
func (f *LU) Replace(col int, x []float64) {
	e := eta{col: col, pivot: x[col]}
	for i, v := range x {
		if v != 0 && i != col {
			e.index, e.values = append(e.index, i), append(e.values, v)
		}
	}
	f.etas = append(slices.Clip(f.etas), e)
}

// Updates returns how many columns have been replaced.
func (f *LU) Updates() int { return len(f.etas) }
