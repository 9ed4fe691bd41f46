// Package hold answers two questions that every analysis asks of a traced binder: when each line errs
// if the noise comes before its bits can move, and what rate it keeps if the noise comes slowly.
package hold

import (
	"fmt"
	"math"

	"dslsim/channel"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
)

// checkTol is the relative error allowed where a limit or a protection is checked.
const checkTol = 1e-9

// A Line is one line's tones with the powers of λ = 0 held. Only those on which it sends are listed.
type Line struct {
	m     *channel.Model
	index int
	tones []tone
	// design is the margin in the line's gap, and capRatio the ratio of power to floor that carries the bit cap.
	design, capRatio float64
}

// A tone has the floor floor + λ·change.
type tone struct {
	k                    int // an index into the model's Tones
	power, floor, change float64
}

func (t tone) floorAt(lambda float64) float64 { return max(0, t.floor+lambda*t.change) }

// LineOf returns a line of the solution at λ = 0.
func LineOf(m *channel.Model, nominal *dsl.Solution, line int) Line {
	l := Line{m: m, index: line, tones: make([]tone, 0, len(m.Tones)), design: channel.FromDB(m.Modem(line).MarginDB), capRatio: math.Inf(1)}
	if m.BitCap > 0 {
		l.capRatio = math.Exp2(m.BitCap) - 1
	}
	for k := range m.Tones {
		if v := k*len(m.Users) + line; nominal.Power[v] > 0 {
			l.tones = append(l.tones, tone{k, nominal.Power[v], nominal.Floor[v], m.DeltaNoise[v]})
		}
	}
	return l
}

// A loading gives the floor for which each tone is loaded, at the design margin. The tone then holds log₂(1 + power/floor) bits, up to the cap.
type loading func(t tone) float64

// atMargin loads every tone with the same margin, given as a power ratio.
func (l Line) atMargin(margin float64) loading {
	return func(t tone) float64 { return t.floor * margin / l.design }
}

// needs returns the ratio of power to floor, with no margin, that a tone's bits need. It is 0 if the tone holds less than one bit.
func (l Line) needs(t tone, load loading) float64 {
	if ratio := min(t.power/load(t), l.capRatio); ratio >= 1 {
		return ratio
	}
	return 0
}

// erring returns a tone whose margin is below 0 dB at λ by more than a share, or -1. It is the check of every answer here.
func (l Line) erring(load loading, lambda, share float64) int {
	for _, t := range l.tones {
		if l.needs(t, load)*t.floorAt(lambda) > (1+share)*l.design*t.power {
			return t.k
		}
	}
	return -1
}

// mbps returns the net rate of a loading.
func (l Line) mbps(load loading) float64 {
	ratios := make([]float64, len(l.tones))
	for n, t := range l.tones {
		ratios[n] = t.power / load(t)
	}
	return l.m.NetMbps(l.index, l.m.RatioBits(ratios, 1))
}

// Limit returns the least λ in [0, end] at which a tone errs, if the line holds the bits that add up to its target, and that tone.
// They are NaN and -1 if there is none. A line that cannot carry its target at all errs at 0, on no tone in particular.
func (l Line) Limit(g robust.Margin, end float64) (lambda float64, k int, err error) {
	switch {
	case math.IsNaN(g.SNRMarginDB) || math.IsInf(g.SNRMarginDB, 1):
		return math.NaN(), -1, nil
	case g.SNRMarginDB < -checkTol:
		return 0, -1, nil
	}
	load := l.atMargin(channel.FromDB(max(0, g.SNRMarginDB)))
	lambda, k = math.Inf(1), -1
	for _, t := range l.tones {
		if need := l.needs(t, load); need > 0 && t.change > 0 {
			// Of tones that err together, as under a rise of all the noise, the lowest is named.
			if at := max(0, l.design*t.power/need-t.floor) / t.change; at < lambda*(1-checkTol) {
				lambda, k = at, t.k
			} else {
				lambda = min(lambda, at)
			}
		}
	}
	if k < 0 || lambda > end {
		return math.NaN(), -1, nil
	}
	if l.erring(load, lambda, checkTol) >= 0 || l.erring(load, lambda, -checkTol) < 0 {
		return 0, 0, l.failed("its limit under sudden noise")
	}
	return lambda, k, nil
}

// RaisedMargin returns the highest rate, at most the nominal one, at which one margin on all tones keeps each free of errors at λ.
func (l Line) RaisedMargin(lambda float64) (mbps float64, err error) {
	margin := l.design
	for _, t := range l.tones {
		if after := t.floorAt(lambda); l.design*t.power < l.capRatio*after {
			// The margin must cover the rise, or else leave the tone with less than one bit.
			margin = max(margin, min(after, l.design*t.power*(1+checkTol/10))/t.floor)
		}
	}
	if math.IsInf(margin, 1) { // noise comes to a tone that had none
		return 0, nil
	}
	if l.erring(l.atMargin(margin), lambda, checkTol) >= 0 {
		return 0, l.failed("its rate under a raised margin")
	}
	return l.mbps(l.atMargin(margin)), nil
}

func (l Line) failed(what string) error {
	return fmt.Errorf("line %q: %s fails its check", l.m.Users[l.index], what)
}
