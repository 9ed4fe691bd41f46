package bounds

import (
	"math"

	"dslsim/channel"
)

// An enclosure describes a user's bits per symbol on an interval of λ: their
// values at its ends, and the ends of a line that bounds them throughout.
type enclosure struct {
	a, b, boundA, boundB float64
	roundoff             float64 // bounds the rounding error in all four
	// lost is how much further a and b may be off, through tones whose loads rounding hides. The bound allows for those already.
	lost float64
}

// logSum adds up terms log(1 + x) with few calls of the logarithm, and without losing small x.
type logSum struct{ excess, logs float64 }

const (
	// maxRatio stands for an unbounded ratio of power to floor. It is 332 bits on one tone.
	maxRatio = 1e100
	// maxExcess is where a logSum takes its logarithm, so that one more factor of maxRatio cannot overflow.
	maxExcess = 1e150
)

func (s *logSum) add(x float64) {
	s.excess += x + s.excess*x
	if s.excess > maxExcess {
		s.excess, s.logs = 0, s.logs+math.Log1p(s.excess)
	}
}

func (s *logSum) bits() float64 { return (s.logs + math.Log1p(s.excess)) / math.Ln2 }

// A load is a power and its floor.
type load struct{ power, floor float64 }

// A enclosureSum builds an enclosure tone by tone.
type enclosureSum struct {
	side                 float64 // +1 to bound the bits from below, -1 from above
	gain                 float64 // multiplies every power
	limit                float64 // the ratio at the bit cap
	ample                float64 // the bits from which no more tones need be added
	a, b, boundA, boundB logSum
	bend, roundoff, lost float64 // in nats
}

func newEnclosureSum(m *channel.Model, side float64) enclosureSum {
	t := enclosureSum{side: side, gain: 1, limit: maxRatio, ample: math.Inf(1)}
	if m.BitCap > 0 {
		t.limit = math.Exp2(m.BitCap) - 1
	}
	return t
}

func (t *enclosureSum) ratio(l load) float64 {
	switch {
	case l.power <= 0:
		return 0
	case t.gain*l.power >= t.limit*l.floor:
		return t.limit
	}
	return t.gain * l.power / l.floor
}

// worse moves a load by its uncertainty, toward the side being bounded.
func (t *enclosureSum) worse(l, by load) load {
	return load{l.power - t.side*by.power, l.floor + t.side*by.floor}
}

// worst returns the ratio that is nearer the side being bounded.
func (t *enclosureSum) worst(x, y float64) float64 {
	if (x < y) == (t.side > 0) {
		return x
	}
	return y
}

// line adds a tone whose load goes straight from a to b, give or take stray.
func (t *enclosureSum) line(a, b, stray load) {
	x, y := t.ratio(a), t.ratio(b)
	t.a.add(x)
	t.b.add(y)
	if stray != (load{}) {
		a, b = t.worse(a, stray), t.worse(b, stray)
		x, y = t.ratio(a), t.ratio(b)
	}
	// The bits are log(top) − log(floor), both straight. They leave their chord by at
	// most an eighth of their second derivative, (floor'/floor)² − (top'/top)².
	if a.floor > b.floor {
		a, b = b, a
	}
	topA, topB := a.floor+t.gain*a.power, b.floor+t.gain*b.power
	if topA > topB {
		topA, topB = topB, topA
	}
	floor, top := a.floor, topB
	if t.side < 0 {
		floor, top = b.floor, topA
	}
	f, g := (b.floor-a.floor)/floor, (topB-topA)/top
	bend := t.side * (f*f - g*g) / 8
	if bend < 0 {
		bend = 0
	}
	// They are also monotone, so the worse end is a bound too. It is the better one if the chord is flat.
	smooth := a.power >= 0 && b.power >= 0 && a.floor > 0 && (t.side > 0 || x < t.limit && y < t.limit)
	if worst := t.worst(x, y); !smooth || !(2*bend*(1+worst) < math.Abs(x-y)) || bend > 1 {
		x, y, bend = worst, worst, 0
	}
	t.boundA.add(x)
	t.boundB.add(y)
	t.bend += bend
}

func (t *enclosureSum) enclosure() enclosure {
	bend := t.side * t.bend / math.Ln2
	return enclosure{t.a.bits(), t.b.bits(), t.boundA.bits() - bend, t.boundB.bits() - bend, t.roundoff / math.Ln2, t.lost / math.Ln2}
}

// isAmple reports whether the tones so far are sure to carry ample bits. The others can only add to those.
func (t *enclosureSum) isAmple() bool {
	if math.IsInf(t.ample, 1) {
		return false
	}
	e := t.enclosure()
	return min(e.boundA, e.boundB)-2*e.roundoff > t.ample
}

// ampleEnclosure stands for the enclosure of all tones, if isAmple. It is flat, so that a search strides on.
func (t *enclosureSum) ampleEnclosure() enclosure {
	return enclosure{a: t.ample, b: t.ample, boundA: t.ample, boundB: t.ample}
}
