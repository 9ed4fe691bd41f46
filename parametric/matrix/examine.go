package matrix

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dslsim/internal/lcp"
	"dslsim/qp"
)

// An examiner finds the induced partition at single values of λ.
type examiner struct {
	ctx  context.Context
	p    *qp.Problem
	d    qp.Direction
	form *lcp.Form
	// z_i = weights[i]·z + constants[i] in the form's variables; weights[i] is nil if row i of ΔA is empty.
	weights   [][]float64
	constants []lcp.Sum
	signed    []int
}

func newExaminer(ctx context.Context, p *qp.Problem, d qp.Direction) *examiner {
	e := &examiner{ctx: ctx, p: p, d: d, form: lcp.NewForm((*lcp.Problem)(p), lcp.Direction(d))}
	e.weights, e.constants = make([][]float64, len(p.RowLower)), make([]lcp.Sum, len(p.RowLower))
	for _, entry := range d.A {
		if e.weights[entry.Row] == nil {
			e.weights[entry.Row] = make([]float64, len(p.C))
		}
		e.weights[entry.Row][entry.Col] += entry.Value
	}
	for i, row := range e.weights {
		if row != nil {
			e.weights[i], e.constants[i] = e.form.Weights(row)
		}
		if d.B != nil {
			e.constants[i].Add(-d.B[i])
		}
	}
	for j, free := range e.form.Free {
		if !free {
			e.signed = append(e.signed, j)
		}
	}
	return e
}

// extent returns a typical distance in λ, seen from a given λ.
func (e *examiner) extent(lambda float64) float64 { return e.form.Step + math.Abs(lambda) }

// A finding is the answer at one λ.
type finding struct {
	qp.Solution
	signs []Signs
	basis *lcp.Basis
	basic lcp.Vector
}

func (f *finding) same(g *finding) bool {
	return f.Status == g.Status && f.Partition.Equal(g.Partition) && slices.Equal(f.signs, g.signs)
}

// optimum solves the problem at λ, and checks the solution. Slack is added to |λ| in all sizes.
func (e *examiner) optimum(lambda, slack float64, guess []lcp.Side, w *window) (*finding, error) {
	b, ray, err := e.form.Crossover(e.ctx, lambda, slack, guess)
	if err != nil {
		return nil, err
	}
	q := b.Q.Along(b.DQ, lambda, slack)
	f := &finding{basis: b, basic: b.Solve(q)}
	if ray != nil {
		return f, e.noOptimum(f, q, ray, w)
	}
	c, err := b.Checked(f.basic, e.p.Checker(e.d, lambda))
	f.Solution = qp.Solution{Status: qp.Optimal, X: c.X, Y: c.Y, S: c.S, Residual: c.Residual}
	f.Objective = lcp.Tidy(b.Problem.Objective(e.p.At(qp.Direction{C: e.d.C}, lambda).C, f.X))
	w.solution(b, f.basic, b.DQ, e.signed)
	return f, err
}

func (e *examiner) noOptimum(f *finding, q lcp.Vector, ray *lcp.Ray, w *window) error {
	b, proof, err := f.basis.Infeasible(ray, q, nil)
	if err != nil {
		return err
	}
	v, dq := b.Solve(b.WithoutCosts(q)), b.WithoutCosts(b.DQ)
	if proof == nil {
		w.solution(b, v, dq, e.signed)
		f.Status, b, proof, v, dq = qp.Unbounded, f.basis, ray, f.basic, b.DQ
	} else {
		f.Status = qp.Infeasible
	}
	w.solution(b, v, dq, []int{proof.Pair})
	w.ray(b, proof, e.signed)
	return nil
}

// examine finds the induced partition at λ, and narrows the window to where it holds.
func (e *examiner) examine(lambda, slack float64, guess []lcp.Side, w *window) (*finding, error) {
	f, err := e.optimum(lambda, slack, guess, w)
	if err != nil || f.Status != qp.Optimal {
		return f, err
	}
	f.signs = make([]Signs, len(e.weights))
	for i := range f.signs {
		f.signs[i] = e.signAt(i, f.basis, f.basic, w)
	}
	b, unique := f.basis.Clone(), true
	for j := range e.p.C {
		unique = unique && (!b.Free[j] || b.IsZ(j))
	}
	support, err := b.Support(func(j int) bool { return f.basic.Value[j] == 0 }, func(ray *lcp.Ray, among []int) {
		unique = unique && !b.Moves(ray)
		w.ray(b, ray, among)
	})
	if err != nil {
		return nil, err
	}
	f.Partition.Columns, f.Partition.Rows = lcp.Classes[qp.Class](e.form, support)
	q := b.Q.Along(b.DQ, lambda, slack)
	for i, weights := range e.weights {
		varies := false
		for j := 0; j < len(e.p.C) && weights != nil && !unique; j++ {
			varies = varies || weights[j] != 0 && f.Partition.Columns[j] == qp.Inside
		}
		for _, sign := range []Signs{Positive, Negative} {
			if varies && f.signs[i]&sign == 0 {
				found, err := e.extreme(i, sign, f.basis.Clone(), q, w)
				if f.signs[i] |= found; err != nil {
					return nil, err
				}
			}
		}
	}
	if w != nil {
		err = w.err
	}
	return f, cmp.Or(err, e.ctx.Err())
}

// signAt returns the sign of z_i in a basic solution, and keeps it.
func (e *examiner) signAt(i int, b *lcp.Basis, v lcp.Vector, w *window) Signs {
	z := e.constants[i]
	for j, weight := range e.weights[i] {
		if weight != 0 && b.IsZ(j) {
			z.Value, z.Size = z.Value+weight*v.Value[j], z.Size+math.Abs(weight)*v.Size[j]
		}
	}
	if math.Abs(z.Value) <= lcp.ZeroTol*z.Size {
		return 0
	}
	if w != nil && e.weights[i] != nil {
		t := w.track(b, v, b.DQ, -1)
		t.keep(t.combine(e.weights[i], e.constants[i].Value))
	}
	if z.Value > 0 {
		return Positive
	}
	return Negative
}

// extreme pushes z_i as far toward a sign as the optimal set allows, and returns its sign there.
func (e *examiner) extreme(i int, sign Signs, b *lcp.Basis, q lcp.Vector, w *window) (Signs, error) {
	cost := b.Zero()
	for j, weight := range e.weights[i] {
		if cost.Value[j], cost.Size[j] = weight, math.Abs(weight); sign == Positive {
			cost.Value[j] = -weight
		}
	}
	v, dv, ray, err := b.Lean(q, cost)
	if err != nil {
		return 0, err
	}
	w.solution(b, v, b.DQ, e.signed)
	if ray != nil {
		w.ray(b, ray, e.signed)
		w.solution(b, dv, b.Zero(), []int{ray.Pair})
		return sign, nil
	}
	found := e.signAt(i, b, v, w)
	if found != sign {
		w.solution(b, dv, b.Zero(), slices.DeleteFunc(slices.Clone(e.signed), func(j int) bool { return v.Value[j] != 0 }))
	}
	return found, nil
}
