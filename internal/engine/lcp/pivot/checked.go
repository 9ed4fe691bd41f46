package pivot

import (
	"math"
	"slices"

	"dslsim/internal/engine/lcp"
)

// Checked converts basic values to a solution that passes the check.
//
// It prefers their exact zeros. But a value that cannot be told from zero may
// still be needed in a small equation; and an ill-conditioned basis leaves errors
// that only a fit of the nonzero values, or pivots with a finer idea of zero, remove.
func (b *Basis) Checked(v lcp.Vector, check lcp.Check) (c lcp.Checked, err error) {
	passes := func(p lcp.Point) bool {
		c.X, c.Y, c.S = b.Solution(p)
		c.Residual, err = check(c.X, c.Y, c.S)
		return err == nil
	}
	// A variable that is measured from a bound can be zero too, and its equations may have no other terms.
	exact := b.Point(v.Value)
	for j := range b.Columns {
		if zero := b.AtZero(j); exact.Z[j] != 0 && math.Abs(exact.Z[j]-zero) <= lcp.ZeroTol*v.Size[j] {
			exact.Z[j] = zero
		}
	}
	if passes(exact) || passes(b.Point(v.Value)) {
		return c, nil
	}
	raw, support := slices.Clone(v.Raw), b.Sides()
	for j, x := range raw {
		if !b.Free[j] && x < 0 {
			raw[j] = 0
		}
		if b.Free[j] {
			support[j] = lcp.SideZ
		} else if v.Value[j] <= 0 {
			support[j] = lcp.Neither
		}
	}
	if passes(b.Point(raw)) {
		return c, nil
	}
	here := *b.Form
	here.M = b.m
	if fit, _ := here.NewFace(support, b.Point(v.Value)).Project(*v.For); passes(fit) {
		return c, nil
	}
	strict := b.Clone()
	strict.zeroTol /= 1000
	if ray, failed := strict.Restore(*v.For); ray == nil && failed == nil {
		passes(strict.Point(strict.Solve(*v.For).Value))
	}
	return c, err
}
