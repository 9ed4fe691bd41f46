package matrix

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"dslsim/qp"
)

// A policy says how much exact arithmetic is allowed on each side of λ = 0, in units of about a nanosecond.
type policy struct {
	first  int64 // before floating point is tried
	rescue int64 // after floating point has failed
}

const (
	briefWork, firstWork, rescueWork = 3e8, 2e9, 20e9
	// Exact arithmetic goes first if a pivot multiplies up to smallPivot pairs of coefficients, or delicatePivot with delicate data.
	smallPivot, delicatePivot = 50_000, 2_000_000
	// With more than smallMatrix entries it is only tried briefly, as the numbers may grow long.
	smallMatrix = 1000
	// delicateDigits is the length from which a typed number looks like a rounded or a nudged one.
	delicateDigits = 8
)

func newPolicy(p *qp.Problem, d qp.Direction) policy {
	rows, columns := map[int]bool{}, map[int]bool{}
	for _, e := range d.A {
		rows[e.Row], columns[e.Col] = true, true
	}
	// The rank of ΔA bounds the degree of the tableau's entries.
	entries, terms := float64(len(p.RowLower)*len(p.C)), float64(1+min(len(rows), len(columns)))
	switch pivot := entries * terms * terms; {
	case pivot <= delicatePivot && delicate(p, d):
		return policy{rescueWork, rescueWork}
	case pivot > smallPivot:
		return policy{0, rescueWork}
	case entries > smallMatrix:
		return policy{briefWork, rescueWork}
	}
	return policy{firstWork, rescueWork}
}

// delicate reports whether the data are all short, and of a kind that puts transitions closer together
// than floating point can tell: with a huge bound, or with a number of many digits.
func delicate(p *qp.Problem, d qp.Direction) bool {
	numbers := slices.Concat(p.C, p.Lower, p.Upper, p.RowLower, p.RowUpper, d.B, d.C)
	for _, e := range slices.Concat(p.A, d.A) {
		numbers = append(numbers, e.Value)
	}
	long := func(x float64) bool {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', delicateDigits-2, 64), 64)
		return math.Abs(rounded-x) > 1e-15*math.Abs(x)
	}
	return (!math.IsInf(hugeBound(p), 0) || slices.ContainsFunc(numbers, long)) && newAuditor(p, d) != nil
}

// hugeBound returns the least bound of the problem that dwarfs all its smaller ones and 1, or +Inf.
func hugeBound(p *qp.Problem) float64 {
	const gap = 1e8
	bounds := slices.Concat(p.Lower, p.Upper, p.RowLower, p.RowUpper)
	for n, x := range bounds {
		bounds[n] = math.Abs(x)
	}
	slices.Sort(bounds)
	below := 1.0
	for _, x := range bounds {
		if x >= gap*below {
			return x
		}
		below = max(below, x)
	}
	return math.Inf(1)
}

// trace chooses between exact arithmetic and floating point. Its path is never nil.
func (c policy) trace(ctx context.Context, p *qp.Problem, d qp.Direction, limits [2]float64) (*Path, error) {
	exact, errExact := traceExactly(ctx, p, d, limits, c.first)
	if errExact == nil && survivesRounding(ctx, exact, limits, c.first) {
		return exact, nil
	}
	rounded, err := traceRounded(ctx, p, d, limits)
	if err == nil {
		return rounded, nil
	}
	if errExact != nil && c.rescue > c.first {
		exact, errExact = traceExactly(ctx, p, d, limits, c.rescue)
	}
	if errExact == nil {
		return exact, nil
	}
	if len(exact.Pieces) > len(rounded.Pieces) {
		return exact, errExact
	}
	return rounded, fmt.Errorf("%w; and %w", err, errExact)
}
