package exact

import "slices"

// A cell is an entry of a sparse row or column.
type cell struct {
	index int
	value number
}

// A line is a sparse row or column, with rising indices and no zeros.
type line []cell

func (l line) at(index int) number {
	if place, found := slices.BinarySearchFunc(l, index, func(c cell, index int) int { return c.index - index }); found {
		return l[place].value
	}
	return zero
}

// tidy makes a line of cells in any order, summing repeated ones.
func (m *meter) tidy(cells []cell) (l line) {
	slices.SortStableFunc(cells, func(a, b cell) int { return a.index - b.index })
	for _, c := range cells {
		if last := len(l) - 1; last >= 0 && l[last].index == c.index {
			l[last].value = m.add(l[last].value, c.value)
		} else {
			l = append(l, c)
		}
	}
	return slices.DeleteFunc(l, func(c cell) bool { return c.value.Sign() == 0 })
}

// combine returns a + factor·b.
func (m *meter) combine(a line, factor number, b line) line {
	sum := make(line, 0, len(a)+len(b))
	for _, c := range b {
		for len(a) > 0 && a[0].index < c.index {
			sum, a = append(sum, a[0]), a[1:]
		}
		before := zero
		if len(a) > 0 && a[0].index == c.index {
			before, a = a[0].value, a[1:]
		}
		if value := m.plus(before, factor, c.value); value.Sign() != 0 {
			sum = append(sum, cell{c.index, value})
		}
	}
	return append(sum, a...)
}

// addLine adds factor times a line to a dense vector.
func (m *meter) addLine(dense []number, factor number, l line) {
	if factor.Sign() == 0 {
		return
	}
	for _, c := range l {
		dense[c.index] = m.plus(dense[c.index], factor, c.value)
	}
}

// An elimination is one step of Gauss's method.
type elimination struct {
	row, col    int
	pivot       number
	upper       line // the pivot's row
	multipliers line // of that row, added to the others
}

// factors is a matrix after Gaussian elimination.
type factors []elimination

// factor eliminates a matrix given by rows, which it overwrites, until only zeros are left.
// Any nonzero is a stable pivot, so only fill decides.
func (m *meter) factor(rows []line) (f factors, err error) {
	count, holders := make([]int, len(rows)), make([][]int, len(rows)) // per column: its entries, and the rows that have or had one
	for i, row := range rows {
		for _, c := range row {
			count[c.index]++
			holders[c.index] = append(holders[c.index], i)
		}
	}
	for {
		m.left -= Budget(2 * len(rows))
		r, col := sparsestPivot(rows, count, holders)
		if r < 0 {
			return f, nil
		}
		e := elimination{row: r, col: col, pivot: rows[r].at(col), upper: rows[r]}
		rows[r] = nil
		for _, c := range e.upper {
			count[c.index]--
		}
		for _, i := range holders[col] {
			if err := m.err(); err != nil {
				return nil, err
			}
			before := rows[i]
			multiplier := signed(-1, m.quo(before.at(col), e.pivot))
			if multiplier.Sign() == 0 {
				continue
			}
			rows[i], e.multipliers = m.combine(before, multiplier, e.upper), append(e.multipliers, cell{i, multiplier})
			for _, c := range e.upper {
				had, has := before.at(c.index).Sign() != 0, rows[i].at(c.index).Sign() != 0
				if has && !had {
					count[c.index]++
					holders[c.index] = append(holders[c.index], i)
				} else if had && !has {
					count[c.index]--
				}
			}
		}
		f = append(f, e)
	}
}

// sparsestPivot returns the entry of a shortest row or column that causes least fill, or −1.
func sparsestPivot(rows []line, count []int, holders [][]int) (row, col int) {
	shortRow, shortCol := -1, -1
	for n := range rows {
		if len(rows[n]) > 0 && (shortRow < 0 || len(rows[n]) < len(rows[shortRow])) {
			shortRow = n
		}
		if count[n] > 0 && (shortCol < 0 || count[n] < count[shortCol]) {
			shortCol = n
		}
	}
	if shortRow < 0 {
		return -1, -1
	}
	row, col = shortRow, rows[shortRow][0].index
	consider := func(i, j int) {
		if (len(rows[i])-1)*(count[j]-1) < (len(rows[row])-1)*(count[col]-1) {
			row, col = i, j
		}
	}
	for _, c := range rows[shortRow] {
		consider(shortRow, c.index)
	}
	for _, i := range holders[shortCol] {
		if rows[i].at(shortCol).Sign() != 0 {
			consider(i, shortCol)
		}
	}
	return row, col
}

// solve returns the solution for the right-hand side b, which it overwrites. Columns without a pivot get zero.
func (m *meter) solve(f factors, b []number) []number {
	for _, e := range f {
		m.addLine(b, b[e.row], e.multipliers)
	}
	x := zeros(len(b))
	for _, e := range slices.Backward(f) {
		known := zero
		for _, c := range e.upper {
			known = m.plus(known, c.value, x[c.index])
		}
		x[e.col] = m.quo(m.sub(b[e.row], known), e.pivot)
	}
	m.left -= Budget(30 * len(b))
	return x
}
