package sparse

import (
	"math"
	"slices"
)

// LU is a factorisation of a square matrix, whose columns can then be replaced
// one by one, by the method of Forrest and Tomlin.
//
// Rows and columns are numbered by the position of their pivot. A replacement
// retires one position and adds one at the end, and changes nothing that was
// stored before. So clones share their factors.
type LU struct {
	*factors
	cols    []int32 // per position, its column, or -1 once retired
	at      []int32 // per column, its position
	updates []replacement
	// added counts the entries in the updates, and spent adds up what that count was after each.
	added, spent int
	work         []float64 // per position; zero between calls
	// Dependent lists the columns that are combinations of others. If there are any, no method may be used.
	Dependent []int
}

// factors are L and U as first computed.
type factors struct {
	place         []int32 // per row, its position
	pivots        []float64
	lower         lists   // the columns of L that have multipliers
	lowerAt       []int32 // their positions
	upper, across lists   // U without its diagonal, by columns and by rows
}

// A list is a sparse vector.
type list struct {
	index []int32
	value []float64
}

func (l *list) push(i int32, v float64) { l.index, l.value = append(l.index, i), append(l.value, v) }

func (l list) dot(x []float64) (sum float64) {
	for p, i := range l.index {
		sum += l.value[p] * x[i]
	}
	return sum
}

// subtractFrom takes scale times the list from x.
func (l list) subtractFrom(x []float64, scale float64) {
	value := l.value[:len(l.index)]
	for p, i := range l.index {
		x[i] -= scale * value[p]
	}
}

// cancelFrom is subtractFrom, but a difference within tolerance of its terms becomes zero.
func (l list) cancelFrom(x []float64, scale, tolerance float64) {
	for p, i := range l.index {
		change := scale * l.value[p]
		x[i] -= change
		if math.Abs(x[i]) <= tolerance*math.Abs(change) {
			x[i] = 0
		}
	}
}

// lists are sparse vectors stored end to end.
type lists struct {
	start []int32
	list
}

func (l *lists) get(k int) list {
	from, to := l.start[k], l.start[k+1]
	return list{l.index[from:to], l.value[from:to]}
}

// end closes the vector whose entries have just been pushed.
func (l *lists) end() { l.start = append(l.start, int32(len(l.index))) }

// transposed returns the n vectors that run the other way.
func (l *lists) transposed(n int) lists {
	t := lists{make([]int32, n+2), list{make([]int32, len(l.index)), make([]float64, len(l.index))}}
	for _, i := range l.index {
		t.start[i+2]++
	}
	for i := range n {
		t.start[i+2] += t.start[i+1]
	}
	for k := range len(l.start) - 1 {
		for p := l.start[k]; p < l.start[k+1]; p++ {
			next := &t.start[l.index[p]+1]
			t.index[*next], t.value[*next] = int32(k), l.value[p]
			*next++
		}
	}
	t.start = t.start[:n+1]
	return t
}

// A replacement moves the row at a retired position to the end, and adds the multiples of
// other rows that clear it. The spike and the pivot are the new last column of U.
type replacement struct {
	retired          int32
	multiples, spike list
	pivot            float64
}

const (
	// roundingTol is the share of its terms at which an entry of an update is taken for a zero.
	roundingTol = 1e-15
	// largestGrowth is how far the terms of an updated pivot may exceed it before too many digits are lost.
	largestGrowth = 1e6
	// largestMultiple is the same for a multiple of another row. Most large ones only undo the scale of a small row.
	largestMultiple = 1e10
)

// Clone returns a copy that can be used and updated independently.
func (f *LU) Clone() *LU {
	c := *f
	c.cols, c.at, c.updates, c.work = slices.Clone(f.cols), slices.Clone(f.at), slices.Clone(f.updates), make([]float64, len(f.work))
	return &c
}

// Solve sets x to the solution for the right-hand side b. They may be the same slice.
func (f *LU) Solve(x, b []float64) {
	work := f.work
	for i, k := range f.place {
		work[k] = b[i]
	}
	f.forward()
	f.backward(x)
}

// SolveSparse sets x to the solution for a right-hand side that has scale times the values in the given rows.
func (f *LU) SolveSparse(x []float64, scale float64, rows []int, values []float64) {
	for p, i := range rows {
		f.work[f.place[i]] = scale * values[p]
	}
	f.forward()
	f.backward(x)
}

// forward applies the inverse of L, and the updates' row operations, to work.
func (f *LU) forward() {
	work := f.work
	for n, k := range f.lowerAt {
		if v := work[k]; v != 0 {
			f.lower.get(n).subtractFrom(work, v)
		}
	}
	for n := range f.updates {
		u := &f.updates[n]
		work[len(f.place)+n], work[u.retired] = work[u.retired]+u.multiples.dot(work), 0
	}
}

// backward solves with U, and leaves work zero.
func (f *LU) backward(x []float64) {
	n, work := len(f.place), f.work
	clear(x)
	for k := len(work) - 1; k >= n; k-- {
		if u := &f.updates[k-n]; work[k] != 0 && f.cols[k] >= 0 {
			v := work[k] / u.pivot
			x[f.cols[k]] = v
			u.spike.subtractFrom(work, v)
		}
	}
	cols, pivots, start, index, value := f.cols[:n], f.pivots[:n], f.upper.start[:n+1], f.upper.index, f.upper.value
	for k := n - 1; k >= 0; k-- {
		if work[k] == 0 || cols[k] < 0 {
			continue
		}
		v := work[k] / pivots[k]
		x[cols[k]] = v
		for p, end := start[k], start[k+1]; p < end; p++ {
			work[index[p]] -= v * value[p]
		}
	}
	clear(work)
}

// Replace replaces a column by one that has the values in the given rows. If it
// reports false, the result is singular or inaccurate, and the matrix must be factored anew.
func (f *LU) Replace(col int, rows []int, values []float64) (ok bool) {
	u := replacement{retired: f.at[col]}
	u.multiples = f.clearing(int(u.retired))
	work := f.work
	for p, i := range rows {
		work[f.place[i]] = values[p]
	}
	for n, k := range f.lowerAt {
		if v := work[k]; v != 0 {
			f.lower.get(n).cancelFrom(work, v, roundingTol)
		}
	}
	for n := range f.updates {
		work[len(f.place)+n], _ = f.updates[n].apply(work)
	}
	pivot, size := u.apply(work)
	u.pivot, u.spike = pivot, gather(work, 0)

	f.cols[u.retired], f.at[col] = -1, int32(len(work))
	f.cols, f.work, f.updates = append(f.cols, int32(col)), append(work, 0), append(f.updates, u)
	f.added += len(u.spike.index) + len(u.multiples.index)
	f.spent += f.added
	tooLarge := func(m float64) bool { return math.Abs(m) > largestMultiple }
	return size < largestGrowth*math.Abs(pivot) && !slices.ContainsFunc(u.multiples.value, tooLarge)
}

// apply takes the retired row's entry out of a column, and returns what it becomes, with the size of its terms.
func (u *replacement) apply(column []float64) (value, size float64) {
	value, column[u.retired] = column[u.retired], 0
	size = math.Abs(value)
	for p, i := range u.multiples.index {
		term := u.multiples.value[p] * column[i]
		value, size = value+term, size+math.Abs(term)
	}
	if math.Abs(value) <= roundingTol*size {
		return 0, size
	}
	return value, size
}

// gather moves the nonzero entries of x, from an index on, to a list.
func gather(x []float64, from int) (l list) {
	for k := from; k < len(x); k++ {
		if x[k] != 0 {
			l.push(int32(k), x[k])
			x[k] = 0
		}
	}
	return l
}

// clearing returns the multiples of later rows of U that, added to row t, leave only its diagonal.
func (f *LU) clearing(t int) list {
	n, y := len(f.place), f.work
	y[t] = 1
	for k := t; k < n; k++ {
		switch {
		case y[k] == 0:
			continue
		case f.cols[k] < 0:
			y[k] = 0
			continue
		case k > t:
			y[k] /= f.pivots[k]
		}
		f.across.get(k).cancelFrom(y, y[k], roundingTol)
	}
	for k := max(n, t+1); k < len(y); k++ {
		if u := &f.updates[k-n]; f.cols[k] >= 0 {
			y[k] = -u.spike.dot(y) / u.pivot
		}
	}
	y[t] = 0
	return gather(y, t)
}

// Swap exchanges two columns.
func (f *LU) Swap(i, j int) {
	f.at[i], f.at[j] = f.at[j], f.at[i]
	f.cols[f.at[i]], f.cols[f.at[j]] = int32(i), int32(j)
}

// Worn reports whether so many columns have been replaced that new factors would be cheaper or more accurate.
func (f *LU) Worn() bool {
	// A large matrix is worth more updates, until reading them has cost as much as factoring does.
	const fewest, most, rowsPerUpdate, costPerEntry = 16, 400, 20, 20
	n := len(f.place)
	return len(f.updates) >= max(fewest, min(most, n/rowsPerUpdate)) || f.spent > costPerEntry*(n+len(f.lower.index)+len(f.upper.index))
}
