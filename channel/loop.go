package channel

import (
	"math"
	"math/cmplx"
)

// termination is the source and load impedance in ohm.
const termination = 100

// minGain floors a loop's power gain (1000 dB of loss), so that ratios of gains stay finite.
const minGain = 1e-100

// A Section is a stretch of cable in a loop, or an open bridged tap at that
// point of the loop.
type Section struct {
	Cable  Cable
	Length float64
	Tap    bool
}

// A Loop is the sections of one line, from its network end to the customer.
type Loop []Section

// Length returns the length of the loop without its taps.
func (l Loop) Length() float64 {
	sum := 0.0
	for _, s := range l {
		if !s.Tap {
			sum += s.Length
		}
	}
	return sum
}

// Gain returns the insertion power gain |H|² between 100 ohm ends.
func (l Loop) Gain(hz float64) float64 {
	return l.gain(&waves{hz: hz})
}

func (l Loop) gain(w *waves) float64 {
	if len(l) != 1 || l[0].Tap {
		return l.twoPort(w).gain()
	}
	// One stretch of cable, as most loops are, needs no matrix.
	v := w.of(l[0].Cable)
	decay, echo := v.roundTrip(l[0].Length)
	den := (1 + echo) + (1-echo)*v.mismatch
	return max(minGain, 4*decay/(real(den)*real(den)+imag(den)*imag(den)))
}

// split cuts the loop at a distance from its network end. A tap at the cut goes with the tail.
func (l Loop) split(at float64) (head, tail Loop) {
	for _, s := range l {
		switch {
		case at <= 0:
			tail = append(tail, s)
		case s.Tap || s.Length <= at:
			head = append(head, s)
		default:
			head = append(head, Section{Cable: s.Cable, Length: at})
			tail = append(tail, Section{Cable: s.Cable, Length: s.Length - at})
		}
		if !s.Tap {
			at -= s.Length
		}
	}
	return head, tail
}

// waves caches the propagation constants of the cables met at one frequency.
type waves struct {
	hz    float64
	known []wave
}

type wave struct {
	cable                        Cable
	gamma, impedance, admittance complex128
	mismatch                     complex128 // the mean of the impedance over the termination and its inverse
}

// roundTrip returns e^{-2γd} for a length d, and its magnitude.
func (v *wave) roundTrip(length float64) (decay float64, echo complex128) {
	decay = math.Exp(-2 * real(v.gamma) * length)
	sin, cos := math.Sincos(-2 * imag(v.gamma) * length)
	return decay, complex(decay*cos, decay*sin)
}

func (w *waves) tune(hz float64) { w.hz, w.known = hz, w.known[:0] }

func (w *waves) of(c Cable) *wave {
	for i := range w.known {
		if w.known[i].cable == c {
			return &w.known[i]
		}
	}
	series, shunt := c.Primary(w.hz)
	z := cmplx.Sqrt(series / shunt)
	w.known = append(w.known, wave{c, cmplx.Sqrt(series * shunt), z, 1 / z, z*(0.5/termination) + 0.5*termination/z})
	return &w.known[len(w.known)-1]
}

// twoPort is an ABCD matrix divided by e^{γd} of its sections, whose power
// ratio is kept in decay. Unscaled, cosh overflows on long loops.
type twoPort struct {
	a, b, c, d complex128
	decay      float64
}

func (l Loop) twoPort(w *waves) twoPort {
	t := twoPort{a: 1, d: 1, decay: 1}
	for i, s := range l {
		v := w.of(s.Cable)
		decay, e := v.roundTrip(s.Length)
		cosh, sinh := (1+e)*0.5, (1-e)*0.5
		next := twoPort{cosh, sinh * v.impedance, sinh * v.admittance, cosh, decay}
		if s.Tap {
			next = twoPort{1, 0, sinh / cosh * v.admittance, 1, 1}
		}
		if i > 0 {
			next = t.then(next)
		}
		t = next
	}
	return t
}

func (t twoPort) then(u twoPort) twoPort {
	return twoPort{t.a*u.a + t.b*u.c, t.a*u.b + t.b*u.d, t.c*u.a + t.d*u.c, t.c*u.b + t.d*u.d, t.decay * u.decay}
}

func (t twoPort) gain() float64 {
	const r = termination
	den := t.a*r + t.b + t.c*r*r + t.d*r
	return max(minGain, 4*r*r*t.decay/(real(den)*real(den)+imag(den)*imag(den)))
}
