package matrix

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
	"dslsim/qp"
)

// An examiner finds the induced partition at single values of λ.
type examiner struct {
	ctx  context.Context
	p    *qp.Problem
	d    qp.Direction
	form *lcp.Form
	// moved[i] is z_i. For an equation, rest[i] is b_i − (Ax)_i, which equals λ·z_i and cancels less where λ is large.
	moved, rest []linear
	signed      []int
	audit       *auditor
	huge        float64 // see [hugeBound]
}

func newExaminer(ctx context.Context, p *qp.Problem, d qp.Direction) *examiner {
	e := &examiner{ctx: ctx, p: p, d: d, form: lcp.NewForm((*lcp.Problem)(p), lcp.Direction(d)), audit: newAuditor(p, d), huge: hugeBound(p)}
	e.moved, e.rest = make([]linear, len(p.RowLower)), make([]linear, len(p.RowLower))
	for _, entry := range d.A {
		i := entry.Row
		if e.moved[i].weights == nil {
			e.moved[i].weights = make([]float64, len(p.C))
		}
		if e.moved[i].weights[entry.Col] += entry.Value; p.RowLower[i] == p.RowUpper[i] && e.rest[i].weights == nil {
			e.rest[i].weights = make([]float64, len(p.C))
		}
	}
	for _, entry := range p.A {
		if weights := e.rest[entry.Row].weights; weights != nil {
			weights[entry.Col] -= entry.Value
		}
	}
	for i := range e.moved {
		for _, l := range []*linear{&e.moved[i], &e.rest[i]} {
			if l.weights != nil {
				l.weights, l.constant = e.form.Weights(l.weights)
			}
		}
		if e.rest[i].constant.Add(p.RowLower[i]); d.B != nil {
			e.moved[i].constant.Add(-d.B[i])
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
	basis *pivot.Basis
	basic lcp.Vector
}

func (f *finding) same(g *finding) bool {
	return f.Status == g.Status && f.Partition.Equal(g.Partition) && slices.Equal(f.signs, g.signs)
}

// optimum solves the problem at λ, and checks the solution. Slack is added to |λ| in all sizes.
func (e *examiner) optimum(lambda, slack float64, guess []lcp.Side, w *window) (*finding, error) {
	b, ray, err := pivot.Crossover(e.ctx, e.form, lambda, slack, guess)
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

func (e *examiner) noOptimum(f *finding, q lcp.Vector, ray *pivot.Ray, w *window) error {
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
	f.signs = make([]Signs, len(e.moved))
	kept := make([]linear, len(f.signs))
	for i := range f.signs {
		f.signs[i], kept[i] = e.signAt(i, lambda, f.basis, f.basic)
	}
	w.signs(f.basis, f.basic, kept...)
	b, unique := f.basis.Clone(), true
	for j := range e.p.C {
		unique = unique && (!b.Free[j] || b.IsZ(j))
	}
	support, err := b.Support(func(j int) bool { return f.basic.Value[j] == 0 }, func(ray *pivot.Ray, among []int) {
		unique = unique && !b.Moves(ray)
		w.ray(b, ray, among)
	})
	if err != nil {
		return nil, err
	}
	f.Partition.Columns, f.Partition.Rows = lcp.Classes[qp.Class](e.form, support)
	q := b.Q.Along(b.DQ, lambda, slack)
	for i, l := range e.moved {
		varies := false
		for j := 0; j < len(e.p.C) && l.weights != nil && !unique; j++ {
			varies = varies || l.weights[j] != 0 && f.Partition.Columns[j] == qp.Inside
		}
		for _, sign := range []Signs{Positive, Negative} {
			if varies && f.signs[i]&sign == 0 {
				found, err := e.extreme(i, lambda, sign, f.basis.Clone(), q, w)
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
