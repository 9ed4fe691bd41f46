package vec

import "math"

// Basic is the kind of a row that is not measured from its own unknown.
const Basic = 1

// Tableaux is a stack of square tables, whose rows are affine in some unknowns and in a parameter t.
// Row v is row v%Size of table v/Size.
type Tableaux struct {
	Size      int
	Columns   []uint16     // per table, how many of its columns are in use
	Unknown   []uint16     // per table and column, the unknown that it weights
	Weights   []float64    // per row and column
	Constants [][2]float64 // per row, its value at t = 0 and its direct slope in t
	Kinds     []uint8      // per row; unless it is Basic, unknown v%Size is taken off the row
}

// Evaluate sets values[n] to the value of rows[n] at t, its slope, and the sizes of both. The Quads of x
// are the same for the unknowns. The size of a slope counts the given share of the row's direct slope.
//
// The caller must make sure that the rows exist, and that x holds every unknown that they use.
func (a *Tableaux) Evaluate(values []Quad, rows []int32, x []Quad, t, direct float64) {
	evaluate(a, values[:len(rows)], rows, x, t, direct)
}

func plainEvaluate(a *Tableaux, values []Quad, rows []int32, x []Quad, t, direct float64) {
	for n, row := range rows {
		v := int(row)
		table, own := v/a.Size, v%a.Size
		value, slope := a.Constants[v][0], a.Constants[v][1]
		e := Quad{value + t*slope, slope, math.Abs(value) + math.Abs(t*slope), math.Abs(direct * slope)}
		add := func(weight float64, q *Quad) {
			size := math.Abs(weight)
			e = Quad{e[0] + weight*q[0], e[1] + weight*q[1], e[2] + size*q[2], e[3] + size*q[3]}
		}
		if a.Kinds[v] != Basic {
			add(-1, &x[own])
		}
		for c, weight := range a.Weights[v*a.Size:][:a.Columns[table]] {
			add(weight, &x[a.Unknown[v-own+c]])
		}
		values[n] = e
	}
}
