package basis

import (
	"math"
	"slices"

	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/twosum"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

// A tally is what survey finds out about one user on some of the tones.
type tally struct {
	basic, off, sole int      // as in user
	fixed            num.Wide // its Lo gathers what rounding dropped from the sum
	least, most      Affine   // of the noise, and of its slope, on the basic tones
	quietest         int      // the basic variable with the least noise
}

// surveyCost is roughly the multiplications that surveying a variable is worth.
const surveyCost = 12

// survey recounts the users' totals and chooses their reference levels.
func (s *System) survey() {
	var parts [par.MaxParts][]tally
	par.Ranges(s.tones, surveyCost*s.users, func(part, lo, hi int) { parts[part] = s.tallyTones(lo, hi) })
	for _, part := range parts[1:] {
		for i := range part {
			parts[0][i].merge(&part[i])
		}
	}
	for i, t := range parts[0] {
		s.user[i] = user{basic: t.basic, off: t.off, sole: t.sole, fixed: t.fixed.Hi + t.fixed.Lo}
		if t.basic > 0 {
			s.chooseReference(i, &t)
		}
	}
}

// chooseReference sets a user's reference level and terms from the noise on its basic tones.
func (s *System) chooseReference(i int, t *tally) {
	u, v, most := &s.user[i], t.quietest, t.most.Value
	noise, slope := s.m.Noise[v], s.m.DeltaNoise[v]
	u.reference, u.referenceSlope = num.Wide{}, 0
	if t.least.Value+math.Abs(slope)*(1+math.Abs(s.origin.Hi)) > min(s.m.Mask[v], s.Spare(i).Size) {
		u.reference, u.referenceSlope = s.origin.Along(noise, slope), slope
		most -= t.least.Value
	}
	u.terms = Affine{math.Abs(most), max(math.Abs(t.most.Slope-u.referenceSlope), math.Abs(t.least.Slope-u.referenceSlope))}
}

func newTally() tally {
	inf := math.Inf(1)
	return tally{least: Affine{inf, inf}, most: Affine{-inf, -inf}}
}

// noiseAtOrigin returns a variable's σ and its slope.
func (s *System) noiseAtOrigin(v int) Affine {
	slope := s.m.DeltaNoise[v]
	return Affine{math.FMA(s.origin.Hi, slope, s.m.Noise[v]) + s.origin.Lo*slope, slope}
}

// tallyTones returns each user's tally on the tones from lo up to hi.
func (s *System) tallyTones(lo, hi int) []tally {
	tallies := slices.Repeat([]tally{newTally()}, s.users)
	for k := lo; k < hi; k++ {
		base := k * s.users
		states, masks := s.state[base:][:len(tallies)], s.m.Mask[base:][:len(tallies)]
		for i, state := range states {
			v, t := base+i, &tallies[i]
			switch {
			case state == kkt.On:
				noise := s.noiseAtOrigin(v)
				t.basic, t.sole = t.basic+1, t.sole^v
				t.widen(noise, noise, v)
			case v == s.driving:
				t.fix(s.drivingPower)
			case state == kkt.Mask:
				t.fix(masks[i])
			case masks[i] > 0:
				t.off++
			}
		}
	}
	return tallies
}

func (t *tally) fix(power float64) {
	sum, dropped := twosum.Add(t.fixed.Hi, power)
	t.fixed = num.Wide{Hi: sum, Lo: t.fixed.Lo + dropped}
}

func (t *tally) widen(least, most Affine, quietest int) {
	if least.Value < t.least.Value {
		t.least.Value, t.quietest = least.Value, quietest
	}
	if most.Value > t.most.Value {
		t.most.Value = most.Value
	}
	if least.Slope < t.least.Slope {
		t.least.Slope = least.Slope
	}
	if most.Slope > t.most.Slope {
		t.most.Slope = most.Slope
	}
}

// merge adds the tally of later tones.
func (t *tally) merge(later *tally) {
	t.basic, t.off, t.sole = t.basic+later.basic, t.off+later.off, t.sole^later.sole
	t.fix(later.fixed.Hi)
	t.fixed.Lo += later.fixed.Lo
	t.widen(later.least, later.most, later.quietest)
}
