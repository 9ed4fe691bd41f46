// Package symbolic traces a linear program whose data all move with λ, without rounding.
//
// It is the simplex method on a tableau of polynomials in λ with whole coefficients. The
// method only ever asks for signs. Asked at an algebraic number they solve the problem at that
// point, and asked just above it they solve it on the interval that follows. That answer
// holds up to the next root of any polynomial in its proof.
package symbolic

import (
	"context"
	"math"
	"math/big"
	"slices"

	"dslsim/internal/engine/written"
	"dslsim/parametric/matrix/internal/poly"
	"dslsim/qp"
)

// A model is the problem for λ ≥ 0, in whole numbers.
//
// Its variables are the n columns, then one for each row of start: the m activities (A + λΔA)x − λΔb,
// the objective, and the m entries of z = ΔA·x − Δb. Row i is multiplied by scale[i], and all variables by unit.
type model struct {
	n, m         int
	sense        int           // −1 to maximise; the objective's row is minimised
	start        [][]poly.Poly // the last column has the constants
	scale        []*big.Int
	unit         *big.Int
	lower, upper []*big.Int // per variable; nil if infinite
}

func (m *model) objective() int { return m.n + m.m }
func (m *model) z(row int) int  { return m.n + m.m + 1 + row }

// A line is a constant and a multiple of λ.
type line [2]big.Rat

// newModel converts a problem. With the side −1, its λ is the problem's −λ.
func newModel(p *qp.Problem, d qp.Direction, side int) *model {
	m := &model{n: len(p.C), m: len(p.RowLower), sense: 1, unit: big.NewInt(1)}
	if p.Maximize {
		m.sense = -1
	}
	rows := make([][]line, 2*m.m+1)
	for i := range rows {
		rows[i] = make([]line, m.n+1)
	}
	add := func(variable, column, power, sign int, x float64) {
		sum := &rows[variable-m.n][column][power]
		sum.Add(sum, written.Number(float64(sign)*x))
	}
	for _, e := range p.A {
		add(m.n+e.Row, e.Col, 0, 1, e.Value)
	}
	for _, e := range d.A {
		add(m.n+e.Row, e.Col, 1, side, e.Value)
		add(m.z(e.Row), e.Col, 0, 1, e.Value)
	}
	for i, b := range d.B {
		add(m.n+i, m.n, 1, -side, b)
		add(m.z(i), m.n, 0, -1, b)
	}
	for j, c := range p.C {
		add(m.objective(), j, 0, m.sense, c)
	}
	for j, c := range d.C {
		add(m.objective(), j, 1, m.sense*side, c)
	}
	add(m.objective(), m.n, 0, m.sense, p.Offset)
	for _, row := range rows {
		m.addRow(row)
	}
	m.setBounds(p)
	return m
}

// widen makes a common denominator one for x too.
func widen(common *big.Int, x *big.Rat) {
	shared := new(big.Int).GCD(nil, nil, common, x.Denom())
	common.Mul(common, shared.Quo(x.Denom(), shared))
}

// whole returns x times a multiple of its denominator.
func whole(x *big.Rat, multiple *big.Int) *big.Int {
	n := new(big.Int).Quo(multiple, x.Denom())
	return n.Mul(n, x.Num())
}

func (m *model) addRow(row []line) {
	scale, entries := big.NewInt(1), make([]poly.Poly, len(row))
	for j := range row {
		widen(scale, &row[j][0])
		widen(scale, &row[j][1])
	}
	for j := range row {
		entries[j] = poly.New(whole(&row[j][0], scale), whole(&row[j][1], scale))
	}
	m.start, m.scale = append(m.start, entries), append(m.scale, scale)
}

func (m *model) setBounds(p *qp.Problem) {
	read := func(columns, rows []float64) []*big.Rat {
		bounds := make([]*big.Rat, m.n+len(m.start))
		for v, x := range append(columns[:m.n:m.n], rows...) {
			if math.IsInf(x, 0) {
				continue
			}
			bounds[v] = written.Number(x)
			if v >= m.n {
				bounds[v].Mul(bounds[v], new(big.Rat).SetInt(m.scale[v-m.n]))
			}
			widen(m.unit, bounds[v])
		}
		return bounds
	}
	scaled := func(bounds []*big.Rat) []*big.Int {
		numbers := make([]*big.Int, len(bounds))
		for v, x := range bounds {
			if x != nil {
				numbers[v] = whole(x, m.unit)
			}
		}
		return numbers
	}
	lower, upper := read(p.Lower, p.RowLower), read(p.Upper, p.RowUpper)
	m.lower, m.upper = scaled(lower), scaled(upper)
}

// guess returns the partition that floating point finds at λ = 0, as a basis to start from. It is nil if there
// is none, or if the problem is so small that pivots from nothing cost less.
func (m *model) guess(ctx context.Context, p *qp.Problem) basis {
	const fewEntries = 200
	if m.m*m.n < fewEntries {
		return nil
	}
	s, err := qp.Solve(ctx, p)
	if err != nil || s.Status != qp.Optimal {
		return nil
	}
	return m.basisOf(s.Partition)
}

// basisOf holds the variables that a partition has at their bounds.
func (m *model) basisOf(partition qp.Partition) basis {
	held := make(basis, len(m.lower))
	for v, class := range slices.Concat(partition.Columns, partition.Rows) {
		if class == qp.Upper {
			held[v] = m.upper[v]
		} else if class != qp.Inside {
			held[v] = m.lower[v]
		}
	}
	return held
}

// bound returns the bound that a variable meets as it moves one way, 1 or −1, or nil.
func (m *model) bound(v, way int) *big.Int {
	if way > 0 {
		return m.upper[v]
	}
	return m.lower[v]
}

// width compares a variable's upper bound with its lower one.
func (m *model) width(v int) int {
	if m.lower[v] == nil || m.upper[v] == nil {
		return 1
	}
	return m.upper[v].Cmp(m.lower[v])
}
