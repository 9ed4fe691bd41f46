package robust

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/parametric/dsl"
)

const (
	// farAboveTarget is the rate, as a multiple of a line's own target, from which it has power to spare.
	farAboveTarget = 1.5
	// beyondCapShare is the share of a line's power that must be beyond the bit cap for it to count as being at the cap.
	beyondCapShare = 0.5
	// dominantShare is the share of a victim's noise and crosstalk, on average over its loaded tones, that dominates it.
	dominantShare = 0.5
	// worthwhileGain is how much faster the victim must be without that crosstalk for it to be worth saying.
	worthwhileGain = 1.25
	// namedShare is the part of that crosstalk for which a disturber is named, relative to the strongest.
	namedShare = 0.25
)

// A Dominance says that most of a line's noise comes from neighbours that send more than they need.
type Dominance struct {
	Victim int
	// AtCap lists the disturbers whose power is mostly beyond the bit cap, and AboveTarget the others, which are far above their targets.
	AtCap, AboveTarget []int
	// Share is the part of the victim's noise and crosstalk that comes from all such lines, on average over its loaded tones.
	Share float64
}

// Dominances returns the lines that lose much of their rate to neighbours with power to spare, in the nominal solution.
// A line that has been trained to a maximum margin has none to spare.
func Dominances(m *channel.Model, nominal *dsl.Solution, margins []Margin) []Dominance {
	var lavish []int
	atCap := make([]bool, len(m.Users))
	for j, g := range margins {
		atCap[j] = shareBeyondCap(m, nominal, j) > beyondCapShare
		farAbove := !g.Default && g.TargetMbps > 0 && g.NominalMbps > farAboveTarget*g.TargetMbps
		if !m.Modem(j).Trained && (atCap[j] || farAbove) {
			lavish = append(lavish, j)
		}
	}
	var found []Dominance
	for i, g := range margins {
		if lavish == nil || slices.Contains(lavish, i) {
			continue
		}
		shares, bits := crosstalkShares(m, nominal, i, lavish)
		d, strongest := Dominance{Victim: i}, slices.Max(shares)
		for n, j := range lavish {
			d.Share += shares[n]
			switch {
			case shares[n] < namedShare*strongest:
			case atCap[j]:
				d.AtCap = append(d.AtCap, j)
			default:
				d.AboveTarget = append(d.AboveTarget, j)
			}
		}
		if d.Share > dominantShare && m.NetMbps(i, bits) > worthwhileGain*g.NominalMbps {
			found = append(found, d)
		}
	}
	return found
}

// shareBeyondCap returns the share of a user's power that adds no bits.
func shareBeyondCap(m *channel.Model, sol *dsl.Solution, user int) float64 {
	if m.BitCap == 0 {
		return 0
	}
	ratio, beyond, total := math.Exp2(m.BitCap)-1, 0.0, 0.0
	for v := user; v < len(sol.Power); v += len(m.Users) {
		beyond += max(0, sol.Power[v]-ratio*sol.Floor[v])
		total += sol.Power[v]
	}
	return beyond / total
}

// crosstalkShares returns each disturber's mean share of the victim's floor on its loaded
// tones, and the bits per symbol that the victim's powers would carry without them all.
func crosstalkShares(m *channel.Model, sol *dsl.Solution, victim int, disturbers []int) (shares []float64, bits float64) {
	users := len(m.Users)
	shares = make([]float64, len(disturbers))
	var ratios []float64
	for k := range m.Tones {
		v := k*users + victim
		if sol.Power[v] == 0 || sol.Floor[v] == 0 {
			continue
		}
		rest := sol.Floor[v]
		for n, j := range disturbers {
			crosstalk := m.Crosstalk[v*users+j] * sol.Power[k*users+j]
			shares[n] += crosstalk / sol.Floor[v]
			rest -= crosstalk
		}
		ratios = append(ratios, sol.Power[v]/max(rest, m.Noise[v]))
	}
	for n := range shares {
		shares[n] /= float64(max(1, len(ratios)))
	}
	return shares, m.RatioBits(ratios, 1)
}
