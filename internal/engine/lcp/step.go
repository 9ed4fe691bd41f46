package lcp

import (
	"math"
	"slices"

	"dslsim/internal/engine/sparse"
)

// naturalStep returns the power of two s that, with some scaling of the rows
// and columns, brings the entries of M, s·DM, q and s·dq nearest to 1 in their logarithms.
func (f *Form) naturalStep() float64 {
	if !slices.ContainsFunc(f.DM.Value, func(x float64) bool { return x != 0 }) {
		return 1
	}
	// The unknowns are an exponent per pair, one each for b and c, and that of s.
	// Each entry adds its least-squares term to the normal equations.
	n := len(f.Free)
	var normal []sparse.Entry
	rhs := make([]float64, n+3)
	term := func(x float64, unknowns ...int) {
		if x == 0 {
			return
		}
		for _, i := range unknowns {
			rhs[i] -= math.Log2(math.Abs(x))
			for _, j := range unknowns {
				normal = append(normal, sparse.Entry{Row: i, Col: j, Value: 1})
			}
		}
	}
	add := func(value, change float64, i, j int) {
		term(value, i, j)
		term(change, i, j, n+2)
	}
	for j := range n {
		if j >= f.Columns {
			add(f.Q.Value[j], f.DQ.Value[j], n, j)
			continue
		}
		add(f.Q.Value[j], f.DQ.Value[j], n+1, j)
		for p := f.M.Start[j]; p < f.M.Start[j+1]; p++ {
			add(f.M.Value[p], f.DM.Value[p], f.M.Index[p], j)
		}
	}
	// The small diagonal picks s = 1 where the entries leave it open.
	diagonal := append(slices.Repeat([]float64{1e-8}, n+2), 1e-4)
	ldl := sparse.NewLDL(sparse.New(n+3, normal))
	if ldl.Factor(diagonal, n+3, 0) >= 0 {
		return 1
	}
	return math.Exp2(math.Round(ldl.Solve(rhs)[n+2]))
}
