package sparse

import (
	"math"
	"slices"
)

const (
	// pivotThreshold is the least size of a pivot, relative to its column.
	pivotThreshold = 0.1
	// searchedColumns is how many of the shortest columns are searched for a pivot.
	searchedColumns = 4
	// A column is long from this many entries, if that is also longRatio times the mean.
	// Long columns are left to the end, because nearly every pivot would have to search them.
	longColumn, longRatio = 100, 20
)

type cell struct {
	row   int32
	value float64
}

// elimination is a factorisation in progress. Its L and U have the matrix's own row and column numbers.
type elimination struct {
	matrix    lists // by columns
	tolerance float64

	place, at []int32 // per row and per column, its position, or -1
	order     []int32 // per position, its column
	pivots    []float64
	lower     lists
	lowerRow  []int32 // per column of lower, its pivot's row
	upper     lists   // per position, the rest of its row
	late      []Entry // the long columns' part of U
	dependent []int

	// What is left after the singletons.
	cols    [][]cell
	rows    [][]int32 // per row, the columns that have or had an entry in it
	count   []int32   // per row, its entries
	singles []int32   // rows that may have just one
	queue   *buckets
	scratch []float64 // per row; zero between steps
	seen    []int32   // per row, the last visit in which a column had it
	visit   int32
}

// NewLU factors an n × n matrix whose column j is given by column(j). An entry that
// cancels to within tolerance of its terms counts as zero.
//
// Singletons come first, since they need no arithmetic. The rest is eliminated by Markowitz's rule.
func NewLU(n int, column func(j int) ([]int, []float64), tolerance float64) *LU {
	total := 0
	for j := range n {
		rows, _ := column(j)
		total += len(rows)
	}
	room := func(vectors, entries int) lists {
		return lists{make([]int32, 1, vectors+1), list{make([]int32, 0, entries), make([]float64, 0, entries)}}
	}
	e := &elimination{
		matrix: room(n, total), lower: room(n/2, total/2), upper: room(n, total), tolerance: tolerance,
		place: slices.Repeat([]int32{-1}, n), at: slices.Repeat([]int32{-1}, n), order: make([]int32, 0, n), pivots: make([]float64, 0, n),
	}
	for j := range n {
		rows, values := column(j)
		for p, i := range rows {
			if values[p] != 0 {
				e.matrix.push(int32(i), values[p])
			}
		}
		e.matrix.end()
	}
	e.singletons()
	if len(e.order) < n {
		e.nucleus()
	}
	if len(e.dependent) > 0 {
		return &LU{Dependent: e.dependent}
	}
	return e.finish()
}

// record notes a pivot whose multipliers and row have just been pushed.
func (e *elimination) record(row, col int32, pivot float64) {
	e.place[row], e.at[col] = int32(len(e.order)), int32(len(e.order))
	e.order, e.pivots = append(e.order, col), append(e.pivots, pivot)
	e.upper.end()
	if len(e.lower.index) > int(e.lower.start[len(e.lowerRow)]) {
		e.lower.end()
		e.lowerRow = append(e.lowerRow, row)
	}
}

// singletons pivots on the columns, and then the rows, that have one entry left. It leaves the rows' counts.
func (e *elimination) singletons() {
	n := len(e.at)
	byRows := e.matrix.transposed(n)
	e.count = make([]int32, n)
	waiting := make([]int32, 0, n)
	// peel visits each vector that has, or comes to have, one entry whose position is still open.
	peel := func(vectors *lists, done, crossing []int32, pivot func(vector, other int32, value float64)) {
		waiting = waiting[:0]
		for k := range n {
			e.count[k] = 0
			if done[k] >= 0 {
				continue
			}
			for _, other := range vectors.get(k).index {
				if crossing[other] < 0 {
					e.count[k]++
				}
			}
			if e.count[k] == 1 {
				waiting = append(waiting, int32(k))
			}
		}
		for next := 0; next < len(waiting); next++ {
			vector := vectors.get(int(waiting[next]))
			for p, other := range vector.index {
				if crossing[other] < 0 {
					pivot(waiting[next], other, vector.value[p])
					break
				}
			}
		}
	}
	drop := func(k int32) {
		e.count[k]--
		if e.count[k] == 1 {
			waiting = append(waiting, k)
		}
	}
	peel(&e.matrix, e.at, e.place, func(col, row int32, pivot float64) {
		rest := byRows.get(int(row))
		for p, j := range rest.index {
			if j != col && e.at[j] < 0 {
				e.upper.push(j, rest.value[p])
				drop(j)
			}
		}
		e.record(row, col, pivot)
	})
	peel(&byRows, e.place, e.at, func(row, col int32, pivot float64) {
		rest := e.matrix.get(int(col))
		for p, i := range rest.index {
			if e.place[i] < 0 && math.Abs(pivot) < pivotThreshold*math.Abs(rest.value[p]) {
				return
			}
		}
		for p, i := range rest.index {
			if i != row && e.place[i] < 0 {
				e.lower.push(i, rest.value[p]/pivot)
				drop(i)
			}
		}
		e.record(row, col, pivot)
	})
}

// nucleus eliminates what the singletons have left: first the short columns, then the long ones.
func (e *elimination) nucleus() {
	n, entries := len(e.at), 0
	e.cols, e.rows, e.queue, e.scratch, e.seen = make([][]cell, n), make([][]int32, n), newBuckets(n), make([]float64, n), make([]int32, n)
	for _, count := range e.count {
		entries += int(count)
	}
	cells, indices := make([]cell, 0, entries), make([]int32, 2*entries)
	for i, count := range e.count {
		if e.place[i] < 0 {
			e.rows[i], indices = indices[:0:2*count], indices[2*count:]
		}
	}
	clear(e.count)
	var long []int
	for j := range n {
		if e.at[j] >= 0 {
			continue
		}
		column, from := e.matrix.get(j), len(cells)
		for p, i := range column.index {
			if e.place[i] < 0 {
				cells = append(cells, cell{i, column.value[p]})
			}
		}
		e.cols[j] = slices.Clip(cells[from:])
		if len(e.cols[j]) >= max(longColumn, longRatio*entries/(n-len(e.order))) {
			long = append(long, j)
		} else {
			e.admit(j)
		}
	}
	for i, count := range e.count {
		if count == 1 {
			e.singles = append(e.singles, int32(i))
		}
	}
	first := len(e.lowerRow)
	e.eliminateAll()
	for _, j := range long {
		e.catchUp(j, first)
		e.admit(j)
	}
	e.eliminateAll()
}

// admit makes a column a candidate for pivots.
func (e *elimination) admit(j int) {
	for _, c := range e.cols[j] {
		e.rows[c.row] = append(e.rows[c.row], int32(j))
		e.count[c.row]++
	}
	e.queue.set(j, len(e.cols[j]))
}

// catchUp applies the columns of L, from the given one on, to a column that was left out.
func (e *elimination) catchUp(j, first int) {
	x := e.scratch
	for _, c := range e.cols[j] {
		x[c.row] = c.value
	}
	for k := first; k < len(e.lowerRow); k++ {
		if v := x[e.lowerRow[k]]; v != 0 {
			e.lower.get(k).cancelFrom(x, v, e.tolerance)
		}
	}
	e.cols[j] = e.cols[j][:0]
	for i, v := range x {
		if v != 0 && e.place[i] >= 0 {
			e.late = append(e.late, Entry{Row: int(e.place[i]), Col: j, Value: v})
		} else if v != 0 {
			e.cols[j] = append(e.cols[j], cell{int32(i), v})
		}
	}
	clear(x)
}

func (e *elimination) eliminateAll() {
	for j := e.queue.first(); j >= 0; j = e.queue.first() {
		if len(e.cols[j]) == 0 {
			e.queue.remove(j)
			e.dependent = append(e.dependent, j)
		} else {
			e.eliminate(e.choose(j))
		}
	}
}

// choose returns a column and the place in it of a large entry that causes little fill. Column j is a shortest one.
func (e *elimination) choose(j int) (col, at int) {
	best := math.MaxInt
	consider := func(j int) {
		largest := 0.0
		for _, c := range e.cols[j] {
			if size := math.Abs(c.value); size > largest {
				largest = size
			}
		}
		for p, c := range e.cols[j] {
			cost := int(e.count[c.row]-1) * (len(e.cols[j]) - 1)
			if !(math.Abs(c.value) < pivotThreshold*largest) && (cost < best || cost == best && math.Abs(c.value) > math.Abs(e.cols[col][at].value)) {
				col, at, best = j, p, cost
			}
		}
	}
	for tries := 0; j >= 0 && tries < searchedColumns && best > 0; j, tries = e.queue.next[j], tries+1 {
		consider(j)
	}
	for len(e.singles) > 0 && best > 0 {
		i := e.singles[len(e.singles)-1]
		e.singles = e.singles[:len(e.singles)-1]
		for n := 0; n < len(e.rows[i]) && e.count[i] == 1; n++ {
			consider(int(e.rows[i][n]))
		}
	}
	return col, at
}

func (e *elimination) drop(row int32) {
	e.count[row]--
	if e.count[row] == 1 {
		e.singles = append(e.singles, row)
	}
}

func (e *elimination) eliminate(col, at int) {
	pivot, from := e.cols[col][at], len(e.lower.index)
	for p, c := range e.cols[col] {
		if p != at {
			e.scratch[c.row] = c.value / pivot.value
			e.lower.push(c.row, e.scratch[c.row])
			e.drop(c.row)
		}
	}
	rows := e.lower.index[from:]
	e.cols[col], e.count[pivot.row] = nil, 0
	e.queue.remove(col)
	for _, j := range e.rows[pivot.row] {
		cells, p := e.cols[j], 0
		for p < len(cells) && cells[p].row != pivot.row {
			p++
		}
		if p == len(cells) {
			continue
		}
		u := cells[p].value
		e.upper.push(j, u)
		cells[p] = cells[len(cells)-1]
		e.cols[j] = cells[:len(cells)-1]
		if len(rows) > 0 {
			e.update(j, u, rows)
		}
		e.queue.set(int(j), len(e.cols[j]))
	}
	for _, i := range rows {
		e.scratch[i] = 0
	}
	e.record(pivot.row, int32(col), pivot.value)
}

// update subtracts from column j u times the multipliers, which are in scratch at the given rows.
func (e *elimination) update(j int32, u float64, rows []int32) {
	e.visit++
	cells, multipliers, seen, visit, kept := e.cols[j], e.scratch, e.seen, e.visit, 0
	for _, c := range cells {
		change := u * multipliers[c.row]
		c.value -= change
		seen[c.row] = visit
		if math.Abs(c.value) <= e.tolerance*math.Abs(change) {
			e.drop(c.row)
			continue
		}
		cells[kept] = c
		kept++
	}
	cells = cells[:kept]
	for _, i := range rows {
		if seen[i] != visit {
			cells, e.rows[i] = append(cells, cell{i, -u * multipliers[i]}), append(e.rows[i], j)
			e.count[i]++
		}
	}
	e.cols[j] = cells
}

// finish numbers the factors by position.
func (e *elimination) finish() *LU {
	n := len(e.order)
	for _, rows := range [][]int32{e.lower.index, e.lowerRow} {
		for p, i := range rows {
			rows[p] = e.place[i]
		}
	}
	across := e.withLate()
	for p, j := range across.index {
		across.index[p] = e.at[j]
	}
	f := &factors{place: e.place, pivots: e.pivots, lower: e.lower, lowerAt: e.lowerRow, upper: across.transposed(n), across: across}
	return &LU{factors: f, cols: e.order, at: e.at, work: make([]float64, n)}
}

// withLate returns the rows of U with the long columns' entries among them.
func (e *elimination) withLate() lists {
	if len(e.late) == 0 {
		return e.upper
	}
	n, total := len(e.order), len(e.upper.index)+len(e.late)
	all, next := lists{make([]int32, n+1), list{make([]int32, total), make([]float64, total)}}, make([]int32, n)
	for _, entry := range e.late {
		next[entry.Row]++
	}
	for k := range n {
		row, from := e.upper.get(k), all.start[k]
		copy(all.index[from:], row.index)
		copy(all.value[from:], row.value)
		from += int32(len(row.index))
		all.start[k+1], next[k] = from+next[k], from
	}
	for _, entry := range e.late {
		all.index[next[entry.Row]], all.value[next[entry.Row]] = int32(entry.Col), entry.Value
		next[entry.Row]++
	}
	return all
}
