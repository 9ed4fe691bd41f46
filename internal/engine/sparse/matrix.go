// Package sparse has sparse matrices and the two factorisations that the
// solvers need: LDLᵀ for quasidefinite systems and LU for bases.
package sparse

import released "dslsim/internal/sparse"

// An Entry is one coefficient of a matrix. Rows and columns count from 0.
type Entry = released.Entry

// A Matrix is stored by columns: column j has Index and Value from Start[j] to Start[j+1].
type Matrix struct {
	Start, Index []int
	Value        []float64
}

// New returns a matrix with the given number of columns, rows rising in each.
// Repeated entries are summed, and zeros are kept.
func New(cols int, entries []Entry) *Matrix {
	rows := 0
	for _, e := range entries {
		rows = max(rows, e.Row+1)
	}
	sorted := sortBy(sortBy(entries, rows, func(e Entry) int { return e.Row }), cols, func(e Entry) int { return e.Col })
	m := &Matrix{make([]int, cols+1), make([]int, 0, len(sorted)), make([]float64, 0, len(sorted))}
	for n, e := range sorted {
		if n > 0 && e.Row == sorted[n-1].Row && e.Col == sorted[n-1].Col {
			m.Value[len(m.Value)-1] += e.Value
			continue
		}
		m.Index, m.Value = append(m.Index, e.Row), append(m.Value, e.Value)
		m.Start[e.Col+1]++
	}
	for j := range cols {
		m.Start[j+1] += m.Start[j]
	}
	return m
}

// sortBy returns the entries in the order of a key below a limit. Those with equal keys keep their order.
func sortBy(entries []Entry, limit int, key func(Entry) int) []Entry {
	next, sorted := make([]int, limit+1), make([]Entry, len(entries))
	for _, e := range entries {
		next[key(e)+1]++
	}
	for k := range limit {
		next[k+1] += next[k]
	}
	for _, e := range entries {
		sorted[next[key(e)]] = e
		next[key(e)]++
	}
	return sorted
}

// Cols returns the number of columns.
func (m *Matrix) Cols() int { return len(m.Start) - 1 }

// Column returns the rows and values of a column. They share the matrix's storage.
func (m *Matrix) Column(j int) ([]int, []float64) {
	return m.Index[m.Start[j]:m.Start[j+1]], m.Value[m.Start[j]:m.Start[j+1]]
}

// With returns a matrix of the same pattern with other values.
func (m *Matrix) With(values []float64) *Matrix { return &Matrix{m.Start, m.Index, values} }

// AddColumn adds scale times column j to y.
func (m *Matrix) AddColumn(y []float64, scale float64, j int) {
	rows, values := m.Column(j)
	for n, i := range rows {
		y[i] += scale * values[n]
	}
}

// AddProduct adds scale·m·x to y.
func (m *Matrix) AddProduct(y []float64, scale float64, x []float64) {
	for j, v := range x {
		if v != 0 {
			m.AddColumn(y, scale*v, j)
		}
	}
}
