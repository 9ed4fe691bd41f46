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
	// AboveTarget lists the disturbers that are far above their targets, and AtCap the others, which do their harm on tones at the bit cap.
	AtCap, AboveTarget []int
	// Share is the part of the victim's noise and crosstalk that comes from all such lines, on average over its loaded tones.
	Share float64
}

// Dominances returns the lines that lose much of their rate to neighbours with power to spare, in the nominal solution.
// A line that has been trained to a maximum margin has none to spare.
func Dominances(m *channel.Model, nominal *dsl.Solution, margins []Margin) []Dominance {
	farAbove := make([]bool, len(margins))
	for j, g := range margins {
		farAbove[j] = !g.Default && g.TargetMbps > 0 && g.NominalMbps > farAboveTarget*g.TargetMbps
	}
	lavish := lavishPower(m, nominal, farAbove)
	if lavish == nil {
		return nil
	}
	var found []Dominance
	for i, g := range margins {
		if farAbove[i] {
			continue
		}
		shares, bits := crosstalkShares(m, nominal, i, lavish)
		d, strongest := Dominance{Victim: i}, slices.Max(shares)
		for j, share := range shares {
			d.Share += share
			switch {
			case share < namedShare*strongest:
			case farAbove[j]:
				d.AboveTarget = append(d.AboveTarget, j)
			default:
				d.AtCap = append(d.AtCap, j)
			}
		}
		if d.Share > dominantShare && m.NetMbps(i, bits) > worthwhileGain*g.NominalMbps {
			found = append(found, d)
		}
	}
	return found
}

// lavishPower returns, per tone and user, all the power of the untrained lines that are far above their
// targets, and that of the other untrained lines which is beyond the bit cap. It is nil if there is none.
func lavishPower(m *channel.Model, sol *dsl.Solution, farAbove []bool) []float64 {
	var lavish []float64
	capRatio := math.Inf(1)
	if m.BitCap > 0 {
		capRatio = math.Exp2(m.BitCap) - 1
	}
	for j := range m.Users {
		for v := j; v < len(sol.Power) && !m.Modem(j).Trained; v += len(m.Users) {
			spare := sol.Power[v]
			if !farAbove[j] {
				spare -= capRatio * sol.Floor[v]
			}
			if spare > 0 {
				if lavish == nil {
					lavish = make([]float64, len(sol.Power))
				}
				lavish[v] = spare
			}
		}
	}
	return lavish
}

// crosstalkShares returns the mean share of the victim's floor, on its loaded tones, that each user's
// lavish power causes, and the bits per symbol that the victim's powers would carry without all that.
func crosstalkShares(m *channel.Model, sol *dsl.Solution, victim int, lavish []float64) (shares []float64, bits float64) {
	users := len(m.Users)
	shares = make([]float64, users)
	var ratios []float64
	for k := range m.Tones {
		v := k*users + victim
		if sol.Power[v] == 0 || sol.Floor[v] == 0 {
			continue
		}
		rest := sol.Floor[v]
		for j, p := range lavish[k*users : (k+1)*users] {
			if p > 0 && j != victim {
				crosstalk := m.Crosstalk[v*users+j] * p
				shares[j] += crosstalk / sol.Floor[v]
				rest -= crosstalk
			}
		}
		ratios = append(ratios, sol.Power[v]/max(rest, m.Noise[v]))
	}
	for j := range shares {
		shares[j] /= float64(max(1, len(ratios)))
	}
	return shares, m.RatioBits(ratios, 1)
}
