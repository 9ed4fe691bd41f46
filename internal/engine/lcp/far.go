package lcp

import (
	"math"
	"slices"
)

const (
	// farBound is the size from which a bound is more likely a stand-in for infinity than a limit that is met.
	farBound = 1e8
	// farRatio is how many times further out than the opposite bound it must also lie.
	farRatio = 1e3
)

// Crosses reports whether a lower bound lies above its upper one.
func (p *Problem) Crosses() bool {
	ordered := func(lower, upper float64) bool { return lower <= upper }
	return !slices.EqualFunc(p.Lower, p.Upper, ordered) || !slices.EqualFunc(p.RowLower, p.RowUpper, ordered)
}

// WithoutFarBounds returns the problem without its huge bounds, which would swamp the digits of
// the rest, or nil if it has none. Near has those bounds halved instead. A solution of the relaxed
// problem that is feasible in near is clear of them, so it solves the problem, with the same partition.
func (p *Problem) WithoutFarBounds() (relaxed, near *Problem) {
	found := false
	scale := func(bounds, opposite []float64, outward, factor float64) []float64 {
		bounds = slices.Clone(bounds)
		for n, bound := range bounds {
			if outward*bound >= max(farBound, farRatio*outward*opposite[n]) && !math.IsInf(bound, 0) {
				bounds[n], found = factor*bound, true
			}
		}
		return bounds
	}
	scaled := func(factor float64) *Problem {
		q := *p
		q.Lower, q.Upper = scale(p.Lower, p.Upper, -1, factor), scale(p.Upper, p.Lower, 1, factor)
		q.RowLower, q.RowUpper = scale(p.RowLower, p.RowUpper, -1, factor), scale(p.RowUpper, p.RowLower, 1, factor)
		return &q
	}
	if relaxed = scaled(math.Inf(1)); !found {
		return nil, nil
	}
	return relaxed, scaled(0.5)
}
