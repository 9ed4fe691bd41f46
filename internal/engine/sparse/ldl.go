package sparse

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/numeric/vec"
)

// LDL factors a symmetric matrix plus a changing diagonal as LDLᵀ, in a
// fill-reducing order. It does not pivot, so the sum must be quasidefinite:
// the signs of D are known beforehand.
type LDL struct {
	a            *Matrix // both triangles
	diagonal     []float64
	order, place []int // the column of a at each place in L, and the reverse
	nodes        []supernode
	values       []float64 // of all panels
	d            []float64
	terms        []float64 // per pivot, the size of what was summed to form it

	work, product, packed []float64
	local, targets        []int32 // rows' places in the supernode being factored: of all rows, and of an update's
}

// NewLDL orders and analyses a symmetric matrix, of which it is given both triangles.
func NewLDL(a *Matrix) *LDL { return NewLDLInTurns(a, nil) }

// NewLDLInTurns is NewLDL with a turn for each pivot.
func NewLDLInTurns(a *Matrix, turns []Turn) *LDL {
	n := a.Cols()
	f := &LDL{a: a, d: make([]float64, n), terms: make([]float64, n), work: make([]float64, n), local: make([]int32, n)}
	f.analyse(minimumDegree(a, turns))
	return f
}

// Factor factors the matrix plus diagonal, each entry of which is first moved by
// shift in the direction of its sign: positive for the first entries, then negative.
// A pivot that comes out with the wrong sign is replaced. Factor returns the first such index, or -1.
func (f *LDL) Factor(diagonal []float64, positives int, shift float64) (wrong int) {
	wrong = -1
	f.FactorWith(diagonal, nil, func(p Pivot) float64 {
		j, pivot, sign := p.Column, p.Value, 1.0
		if j >= positives {
			sign = -1
		}
		pivot += sign * shift
		if sign*pivot > shift/100 {
			return pivot
		}
		if wrong < 0 {
			wrong = j
		}
		return sign * max(math.Sqrt(shift), math.Abs(pivot))
	})
	return wrong
}

// A Pivot is one as it was computed.
type Pivot struct {
	Column int
	// Terms is the size of what was summed to form Value.
	Value, Terms float64
	// Strain is the largest square of an entry below it, times the fragility of that entry's row.
	// Strain/Value is how much the pivot adds to a later one, in the units that the fragilities set.
	Strain float64
}

// FactorWith factors the matrix plus diagonal, with the pivots that the rule makes of those it finds. Fragility may be nil.
func (f *LDL) FactorWith(diagonal, fragility []float64, rule func(Pivot) float64) {
	f.diagonal = diagonal
	clear(f.values)
	clear(f.terms)
	for s := range f.nodes {
		node := &f.nodes[s]
		f.load(node)
		for _, u := range node.updates {
			if source := &f.nodes[u.source]; source.width == 1 {
				f.subtractColumn(node, source, u)
			} else {
				f.subtractPanel(node, source, u)
			}
		}
		f.factorPanel(node, fragility, rule)
	}
}

// load copies the matrix's own entries to a supernode.
func (f *LDL) load(node *supernode) {
	for r, i := range node.rows {
		f.local[i] = int32(r)
	}
	for c := range node.width {
		k, column := node.first+c, node.panel[c*len(node.rows):]
		rows, values := f.a.Column(f.order[k])
		for p, i := range rows {
			if i = f.place[i]; i >= k {
				column[f.local[i]] = values[p]
			}
		}
		column[c] += f.diagonal[f.order[k]]
		f.terms[k] += math.Abs(column[c])
	}
}

// subtractColumn applies an update from a supernode of one column.
func (f *LDL) subtractColumn(node, source *supernode, u update) {
	local, pivot := f.local, f.d[source.first]
	for r := u.from; r < u.to; r++ {
		rows := source.rows[r:]
		values := source.panel[r:][:len(rows)]
		column, scale := node.panel[(int(rows[0])-node.first)*len(node.rows):], values[0]*pivot
		for p, i := range rows {
			column[local[i]] -= scale * values[p]
		}
	}
}

// subtractPanel applies an update from a wider supernode, as one dense product.
func (f *LDL) subtractPanel(node, source *supernode, u update) {
	rows, stride, depth := source.rows[u.from:], len(source.rows), source.width
	count := int(u.to - u.from)
	height, width := roundUp(len(rows), vec.TileRows), roundUp(count, vec.TileCols)
	below, pivots := source.panel[u.from:cap(source.panel)], f.d[source.first:][:depth]
	for c := 0; c < width; c += vec.TileCols { // what is computed beyond the update's rows and columns is not used
		for k, pivot := range pivots {
			from, to := (*[vec.TileCols]float64)(below[k*stride+c:]), (*[vec.TileCols]float64)(f.packed[c*depth+k*vec.TileCols:])
			to[0], to[1], to[2], to[3] = from[0]*pivot, from[1]*pivot, from[2]*pivot, from[3]*pivot
		}
	}
	vec.Product(f.product, below, stride, f.packed, height, width, depth)
	targets := f.targets[:len(rows)]
	for r, i := range rows {
		targets[r] = f.local[i]
	}
	unbroken := int(targets[len(rows)-1]-targets[0]) == len(rows)-1
	for c := range count {
		column, product := node.panel[int(targets[c])*len(node.rows):], f.product[c*height:][c:len(rows)]
		if unbroken {
			vec.AddScaled(column[targets[c]:][:len(product)], -1, product)
			continue
		}
		for r, at := range targets[c:][:len(product)] {
			column[at] -= product[r]
		}
	}
}

// factorPanel factors a supernode that has had all its updates.
func (f *LDL) factorPanel(node *supernode, fragility []float64, rule func(Pivot) float64) {
	height, terms, fragile := len(node.rows), f.terms, f.targets[:0]
	for r := 1; r < height && fragility != nil; r++ {
		if fragility[f.order[node.rows[r]]] > 0 {
			fragile = append(fragile, int32(r))
		}
	}
	for c := range node.width {
		k, column := node.first+c, node.panel[c*height:][c:height]
		pivot := Pivot{Column: f.order[k], Value: column[0], Terms: terms[k]}
		for _, r := range fragile {
			if int(r) > c {
				pivot.Strain = max(pivot.Strain, column[int(r)-c]*column[int(r)-c]*fragility[f.order[node.rows[r]]])
			}
		}
		f.d[k] = rule(pivot)
		below, later, reciprocal := column[1:], f.packed[:node.width-c-1], 1/f.d[k]
		for r := range later {
			later[r] = -below[r]
		}
		for r, i := range node.rows[c+1:][:len(below)] {
			l := below[r] * reciprocal
			terms[i] += math.Abs(l * below[r])
			below[r] = l
		}
		if len(later) > 0 {
			vec.AddOuter(node.panel[(c+1)*(height+1):], height, later, below)
		}
	}
}

// Apply sets x to the inverse of the factors times b. The two may be the same.
func (f *LDL) Apply(x, b []float64) {
	y := f.work
	for k, j := range f.order {
		y[k] = b[j]
	}
	for s := range f.nodes {
		node := &f.nodes[s]
		if node.width > 1 {
			f.forward(node)
			continue
		}
		v, values := y[node.first], node.panel[:len(node.rows)]
		for r := 1; r < len(values); r++ {
			y[node.rows[r]] -= v * values[r]
		}
	}
	for s := len(f.nodes) - 1; s >= 0; s-- {
		node := &f.nodes[s]
		if node.width > 1 {
			f.backward(node)
			continue
		}
		sum, values := y[node.first]/f.d[node.first], node.panel[:len(node.rows)]
		for r := 1; r < len(values); r++ {
			sum -= values[r] * y[node.rows[r]]
		}
		y[node.first] = sum
	}
	for k, j := range f.order {
		x[j] = y[k]
	}
}

// gather returns a dense copy of the work vector on a supernode's rows.
func (f *LDL) gather(node *supernode) []float64 {
	dense := f.product[:len(node.rows)]
	for r, i := range node.rows {
		dense[r] = f.work[i]
	}
	return dense
}

// forward solves with a supernode's part of L.
func (f *LDL) forward(node *supernode) {
	dense := f.gather(node)
	for c := range min(node.width, len(dense)-1) {
		vec.AddScaled(dense[c+1:], -dense[c], node.panel[c*len(dense)+c+1:])
	}
	for r, i := range node.rows {
		f.work[i] = dense[r]
	}
}

// backward solves with a supernode's part of DLᵀ.
func (f *LDL) backward(node *supernode) {
	dense := f.gather(node)
	for c := node.width - 1; c >= 0; c-- {
		dense[c] = dense[c]/f.d[node.first+c] - vec.Dot(dense[c+1:], node.panel[c*len(dense)+c+1:])
	}
	copy(f.work[node.first:], dense[:node.width])
}

// Solve solves with the matrix plus diagonal, without the shift, by iterative refinement.
func (f *LDL) Solve(b []float64) []float64 {
	x, residual := make([]float64, len(b)), math.Inf(1)
	trial, r := make([]float64, len(b)), append([]float64(nil), b...)
	goal := 1e-16 * floats.Norm(b, math.Inf(1))
	for round := range 20 {
		f.Apply(r, r)
		floats.Add(trial, r)
		for i := range r {
			r[i] = b[i] - f.diagonal[i]*trial[i]
		}
		f.a.AddProduct(r, -1, trial)
		before, now := residual, floats.Norm(r, math.Inf(1))
		if now < before || round == 0 {
			copy(x, trial)
			residual = now
		}
		if !(now < 0.7*before) || now <= goal {
			break
		}
	}
	return x
}
