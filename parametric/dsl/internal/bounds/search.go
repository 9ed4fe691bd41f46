package bounds

import "math"

const (
	// crossingTol is the relative precision of a crossing in λ. Transitions are told apart no more finely.
	crossingTol = 1e-12
	// nearZero takes its place at λ = 0, as a share of the first interval. It is below any λ at which noise could matter.
	nearZero = 1e-30
	// equalTol is the relative rounding error of a rate, which is a sum over thousands of tones.
	equalTol = 2e-14
	// clearlyOff is the relative distance from its target beyond which a rate is not at a crossing.
	clearlyOff = 1e-9
)

// These choose the next interval to try. They affect the number of steps, not what is proven.
const (
	overshoot  = 1.5 // after a cleared interval, aim this far toward the extrapolated root, to bracket it
	maxGrowth  = 16  // but grow by no more than this, since a bound loosens with its width
	rootMargin = 4   // with a bracket, pass the chord's root by this fraction of its distance from what is cleared
	shrink     = 3   // divide an interval by this when its bound cleared little of it
)

// A search finds where an enclosed rate first passes a target.
type search struct {
	target, side float64
	enclose      func(a, b float64) enclosure
	boundary     func(lambda float64) float64 // the last kink at or before λ
	stop         func() bool
}

// first clears λ from a on, step by step, trying [a, b] next, until a meets a λ that is known to fail.
func (s search) first(a, b, end float64) float64 {
	// A rate that only equals its target, to rounding, has not passed it.
	target := s.target * (1 - s.side*equalTol)
	fail := math.Inf(1)
	if end == 0 {
		b = math.SmallestNonzeroFloat64
	}
	for least := nearZero * b; !s.stop(); {
		e := s.enclose(a, b)
		atA, atB := s.side*(e.a-target), s.side*(e.b-target)
		boundA, boundB := s.side*(e.boundA-target)-e.roundoff, s.side*(e.boundB-target)-e.roundoff
		doubt := e.roundoff + e.lost
		if atA < -doubt {
			return a
		}
		if atB < -doubt {
			fail = b
		} else if b == fail && atB > doubt+clearlyOff*math.Abs(target) {
			fail = math.Inf(1) // a wider enclosure was misled by rounding, and this closer one overrules it
		}
		width, root := b-a, math.Inf(1)
		if atA > atB {
			root = a + width*atA/(atA-atB)
		}
		cleared := a
		if min(boundA, boundB) >= 0 || width <= crossingTol*b+least {
			cleared = b
		} else if boundA > 0 {
			cleared += width * boundA / (boundA - boundB)
		}
		switch {
		case cleared >= fail*(1-crossingTol):
			return max(min(cleared, fail), min(root, fail))
		case cleared >= end:
			return math.NaN()
		case cleared == b: // aim a little past the extrapolated root
			b += min(overshoot*max(0, root-b), maxGrowth*width)
		case fail == b: // the bound's root and the chord's close in from both sides
			b = min(b, root+(root-cleared)/rootMargin)
			if !(b-cleared <= width/2) {
				b = cleared + width/2
			}
		case cleared-a > width/2:
			b = cleared + width
		default:
			b = cleared + width/shrink
			if s.boundary(b) > cleared {
				b = s.boundary(b)
			}
		}
		a, b = cleared, min(max(b, cleared*(1+crossingTol/2)+least/2), fail, end)
	}
	return math.NaN()
}
