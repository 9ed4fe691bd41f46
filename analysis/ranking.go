package analysis

import (
	"cmp"
	"math"
	"slices"

	"dslsim/analysis/internal/hold"
	"dslsim/channel"
	"dslsim/parametric/robust"
)

// A Standing says how a line fares toward larger λ.
type Standing int

// The standings.
const (
	// Below is a line that starts below its target.
	Below Standing = iota
	// Silent is one that carries nothing and has no target.
	Silent
	// Synced is one that starts at its modem's own rate and margin. It has no headroom by construction, and is judged by where errors begin.
	Synced
	// Fails is one that falls below its target within the range, and Holds one that does not.
	Fails
	Holds
)

// StandingOf returns the standing of a line with this modem and margin.
func StandingOf(modem channel.Modem, g robust.Margin) Standing {
	switch {
	case g.TargetMbps == 0 && (g.Default || g.NominalMbps == 0):
		return Silent
	case modem.Calibrated && math.Abs(g.NominalMbps/g.TargetMbps-1) < hold.SyncedTol:
		return Synced
	case g.Adaptive == 0:
		return Below
	case math.IsNaN(g.Adaptive):
		return Holds
	}
	return Fails
}

// Standing returns a line's standing. It needs Margins.
func (r *Result) Standing(line int) Standing {
	return StandingOf(r.Path.Model.Modem(line), r.Margins[line])
}

// SlowLimit returns the λ at which a line gives way under slow noise, or NaN: where it misses its target or, if it is [Synced], where errors begin.
func (r *Result) SlowLimit(line int) float64 {
	if r.Standing(line) == Synced {
		return r.Margins[line].Errors
	}
	return r.Margins[line].Adaptive
}

// Ranking lists the lines, the weakest first: those below target, the silent ones, and then in the order in which they give way.
// Ties go by where errors begin, and then by SNR margin. Without Margins, it is the model's order.
func (r *Result) Ranking() []int {
	return Rank(len(r.Path.Model.Users), func(i int) []float64 {
		if r.Margins == nil {
			return nil
		}
		return []float64{float64(min(r.Standing(i), Synced)), r.SlowLimit(i), r.Margins[i].Errors, r.Margins[i].SNRMarginDB}
	})
}

// Rank returns the lines in rising order of their keys, of which later ones break ties. NaN ranks last.
// Keys count to single precision, so that equal lines keep their order.
func Rank(lines int, keys func(line int) []float64) []int {
	order, all := make([]int, lines), make([][]float64, lines)
	for i := range order {
		order[i], all[i] = i, keys(i)
	}
	nanLast := func(a, b float64) int { return cmp.Compare(float32(-b), float32(-a)) }
	slices.SortStableFunc(order, func(i, j int) int { return slices.CompareFunc(all[i], all[j], nanLast) })
	return order
}
