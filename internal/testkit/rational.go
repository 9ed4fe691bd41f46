package testkit

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"dslsim/qp"
)

// Decimal returns the shortest decimal that reads as x.
func Decimal(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return r
}

// A Truth is the answer to a problem in rational arithmetic.
type Truth struct {
	Status    qp.Status
	Objective float64
	Partition qp.Partition
}

// A side is one bound of a row or a column.
type side struct {
	inequality
	class        *qp.Class
	strong, weak qp.Class
}

// A program is a problem in nonnegative variables u, of which each column is an origin plus one, or the difference of two.
type program struct {
	origin     vector
	parts      []vector // per column, its weights on u
	sides      []side
	limits     []inequality // the sides that u ≥ 0 does not imply
	multiplied []int        // per side, its place in limits, or −1
}

// inU writes a·x as normal·u + constant.
func (g *program) inU(a vector) (normal vector, constant *big.Rat) {
	normal = zeros(len(g.parts[0]))
	for j, part := range g.parts {
		for k := range part {
			normal[k] = plus(normal[k], a[j], part[k])
		}
	}
	return normal, dot(a, g.origin)
}

// bound adds the sides of lower + shift ≤ a·x ≤ upper + shift.
func (g *program) bound(a vector, lower, upper float64, shift *big.Rat, class *qp.Class, implied bool) {
	normal, constant := g.inU(a)
	if lower == upper {
		*class = qp.Fixed
	}
	add := func(s side, implied bool) {
		g.sides, g.multiplied = append(g.sides, s), append(g.multiplied, -1)
		if !implied {
			g.multiplied[len(g.sides)-1], g.limits = len(g.limits), append(g.limits, s.inequality)
		}
	}
	level := func(bound float64) *big.Rat {
		return new(big.Rat).Sub(new(big.Rat).Add(Decimal(bound), shift), constant)
	}
	if !math.IsInf(lower, 0) {
		add(side{inequality{normal, level(lower)}, class, qp.Lower, qp.WeakLower}, implied)
	}
	if !math.IsInf(upper, 0) {
		add(side{inequality{negated(normal), neg(level(upper))}, class, qp.Upper, qp.WeakUpper}, false)
	}
}

func dense(entries []qp.Entry, rows, columns int, symmetric bool) []vector {
	matrix := make([]vector, rows)
	for i := range matrix {
		matrix[i] = zeros(columns)
	}
	for _, e := range entries {
		matrix[e.Row][e.Col] = new(big.Rat).Add(matrix[e.Row][e.Col], Decimal(e.Value))
		if symmetric {
			matrix[e.Col][e.Row] = matrix[e.Row][e.Col]
		}
	}
	return matrix
}

func newProgram(p *qp.Problem, d qp.Direction, lambda *big.Rat, classes qp.Partition) *program {
	n := len(p.C)
	g, size := &program{origin: zeros(n)}, n
	for j, lower := range p.Lower {
		g.parts = append(g.parts, zeros(2*n))
		g.parts[j][j] = big.NewRat(1, 1)
		if math.IsInf(lower, 0) {
			g.parts[j][size], size = big.NewRat(-1, 1), size+1
		} else {
			g.origin[j] = Decimal(lower)
		}
	}
	for j := range n {
		g.parts[j] = g.parts[j][:size]
	}
	for j := range n {
		unit := zeros(n)
		unit[j] = big.NewRat(1, 1)
		g.bound(unit, p.Lower[j], p.Upper[j], new(big.Rat), &classes.Columns[j], true)
	}
	for i, row := range dense(p.A, len(p.RowLower), n, false) {
		g.bound(row, p.RowLower[i], p.RowUpper[i], new(big.Rat).Mul(lambda, Decimal(d.B[i])), &classes.Rows[i], false)
	}
	return g
}

// SolveRationally solves a small convex problem at λ along a direction, which needs both B and C.
// It reads the numbers as decimals, and uses Lemke's method. The partition follows from its definition, by linear programs.
func SolveRationally(p *qp.Problem, d qp.Direction, lambda *big.Rat) Truth {
	n, sense := len(p.C), big.NewRat(1, 1)
	if p.Maximize {
		sense = big.NewRat(-1, 1)
	}
	truth := Truth{Status: qp.Optimal, Partition: qp.Partition{Columns: make([]qp.Class, n), Rows: make([]qp.Class, len(p.RowLower))}}
	g, q, c, gradient := newProgram(p, d, lambda, truth.Partition), dense(p.Q, n, n, true), zeros(n), zeros(n)
	size := len(g.parts[0])
	quadratic := slices.Repeat([]vector{zeros(size)}, size)
	for j := range n {
		c[j] = plus(Decimal(p.C[j]), lambda, Decimal(d.C[j]))
		row, atOrigin := g.inU(q[j])
		gradient[j] = new(big.Rat).Mul(sense, new(big.Rat).Add(c[j], atOrigin))
		for k, part := range g.parts[j] {
			for l := 0; l < size && part.Sign() != 0; l++ {
				if l == 0 {
					quadratic[k] = zeros(size)
				}
				quadratic[k][l] = plus(new(big.Rat), new(big.Rat).Mul(sense, part), row[l])
			}
		}
	}
	costs, _ := g.inU(gradient)
	u, multipliers := minimise(quadratic, costs, g.limits)
	if u == nil {
		if feasible, _ := minimise(nil, zeros(size), g.limits); feasible == nil {
			return Truth{Status: qp.Infeasible}
		}
		return Truth{Status: qp.Unbounded}
	}
	x, objective := zeros(n), Decimal(p.Offset)
	for j := range x {
		x[j] = new(big.Rat).Add(g.origin[j], dot(g.parts[j], u))
	}
	for j := range x {
		objective = plus(objective, x[j], plus(c[j], big.NewRat(1, 2), dot(q[j], x)))
	}
	truth.Objective, _ = objective.Float64()
	g.classify(quadratic, costs, u, multipliers)
	return truth
}

// classify sets the classes of the sides, from one solution.
//
// The multipliers of a QP are those of the linear program with its gradient, and a linear program has a
// strictly complementary solution. So a side has a multiplier if it is tight on that program's whole optimal set.
// The QP's own optimal set is the part of that set with the same Qu.
func (g *program) classify(quadratic []vector, costs, u, multipliers vector) {
	gradient := slices.Clone(costs)
	var sameCurvature []inequality
	for k, row := range quadratic {
		level := dot(row, u)
		gradient[k] = new(big.Rat).Add(gradient[k], level)
		if slices.ContainsFunc(row, func(x *big.Rat) bool { return x.Sign() != 0 }) {
			sameCurvature = append(sameCurvature, inequality{row, level}, inequality{negated(row), neg(level)})
		}
	}
	linear := append(slices.Clone(g.limits), inequality{negated(gradient), neg(dot(gradient, u))})
	loosens := func(s side, set []inequality) bool {
		farthest, _ := minimise(nil, negated(s.normal), set)
		return farthest == nil || s.slack(farthest).Sign() > 0
	}
	for n, s := range g.sides {
		if *s.class == qp.Fixed || s.slack(u).Sign() > 0 {
			continue
		}
		var multiplier *big.Rat
		if place := g.multiplied[n]; place >= 0 {
			multiplier = multipliers[place]
		} else {
			multiplier = dot(gradient, s.normal)
			for k, limit := range g.limits {
				multiplier = plus(multiplier, neg(multipliers[k]), dot(limit.normal, s.normal))
			}
		}
		if multiplier.Sign() > 0 || !loosens(s, linear) {
			*s.class = s.strong
		} else if sameCurvature != nil && !loosens(s, slices.Concat(linear, sameCurvature)) {
			*s.class = s.weak
		}
	}
}
