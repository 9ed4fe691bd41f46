package framing

import (
	"fmt"
	"math"
)

// The keys of a protection.
const (
	KindKey, INPKey, DelayKey, ReinKey = "protection", "inp", "delay_ms", "inp_rein"
)

// Uses reports whether a key counts under a kind of protection.
func (k Kind) Uses(key string) bool {
	return key == KindKey || k == Retransmission || k == Interleaved && key != ReinKey
}

// ranges returns the most INP and the range of the delay, for a kind that has them.
func (s System) ranges(k Kind) (mostINP, leastMs, mostMs float64) {
	if k == Interleaved {
		return mostInterleavedINP, leastInterleavedMs, mostDelayMs
	}
	return s.mostINP, 1, s.mostDelayMs
}

// inpPerMs is the most INP that a millisecond of delay can give.
func (s System) inpPerMs(k Kind) float64 {
	if k == Interleaved {
		return s.symbolsPerMs * checkBytes / shortestCodeword / 2
	}
	return s.symbolsPerMs
}

// Complete gives the values that are NaN their defaults, and clears those that the kind does not use.
func (s System) Complete(p Protection) Protection {
	const interleavedINP, interleavedMs, resentMs, resentBurstMs = 2, 8, 16, 8
	or := func(x, fallback float64) float64 {
		if math.IsNaN(x) {
			return fallback
		}
		return x
	}
	switch p.Kind {
	case Interleaved:
		p.INP, p.INPRein = or(p.INP, interleavedINP), 0
		p.DelayMs = or(p.DelayMs, max(interleavedMs, 2*p.INP))
	case Retransmission:
		p.DelayMs, p.INPRein = or(p.DelayMs, resentMs), or(p.INPRein, 0)
		p.INP = or(p.INP, math.Floor(s.symbolsPerMs*min(resentBurstMs, p.DelayMs/2)))
	default:
		return Protection{Kind: p.Kind}
	}
	return p
}

// Clamp completes what a modem reports, and brings it within the standard's ranges: with no more INP, and no less delay if it can.
func (s System) Clamp(p Protection) Protection {
	if s.depth == 0 && p.Kind != Unstated {
		p.Kind = Retransmission
	}
	if p = s.Complete(p); !p.Kind.Uses(INPKey) {
		return p
	}
	mostINP, leastMs, mostMs := s.ranges(p.Kind)
	p.INP, p.INPRein = min(p.INP, mostINP), min(p.INPRein, s.mostINPRein)
	p.DelayMs = min(mostMs, max(p.DelayMs, leastMs, math.Ceil(p.INP/s.inpPerMs(p.Kind))))
	return p
}

// Fault names a key that the standard does not allow, and says why. Both are empty if there is none.
func (s System) Fault(p Protection) (key, why string) {
	mostINP, leastMs, mostMs := s.ranges(p.Kind)
	under := fmt.Sprintf("%s allows with protection = %q", s.Profile, p.Kind)
	switch {
	case s.depth == 0 && (p.Kind == Fast || p.Kind == Interleaved):
		return KindKey, fmt.Sprintf("%s always retransmits; write %q", s.Profile, Retransmission)
	case !p.Kind.Uses(INPKey):
	case p.INP > mostINP:
		return INPKey, fmt.Sprintf("is %g, above the %g symbols that %s", p.INP, mostINP, under)
	case p.INPRein > s.mostINPRein:
		return ReinKey, fmt.Sprintf("is %g, above the %g symbols that %s", p.INPRein, s.mostINPRein, under)
	case p.DelayMs < leastMs || p.DelayMs > mostMs:
		return DelayKey, fmt.Sprintf("is %g, outside the %g to %g ms that %s", p.DelayMs, leastMs, mostMs, under)
	case p.INP > p.DelayMs*s.inpPerMs(p.Kind):
		return DelayKey, fmt.Sprintf("%g ms is too short for inp = %g, which needs at least %g ms; raise delay_ms, or lower inp", p.DelayMs, p.INP, math.Ceil(p.INP/s.inpPerMs(p.Kind)))
	}
	return "", ""
}

// Excess names the key by which a protection asks too much of the line's interleaver, and says how. Both are empty if it fits.
func (l Line) Excess(p Protection) (key, how string) {
	if p.Kind != Interleaved {
		return "", ""
	}
	s := l.System
	depth := p.INP * l.Bits / 8 / (checkBytes / 2)
	switch memory := (checkBytes/s.checkShare(p) - 1) * (depth - 1); {
	case depth > s.depth:
		return INPKey, fmt.Sprintf("an interleaver depth of %.0f, and %s has %g; lower inp", math.Ceil(depth), s.Profile, s.depth)
	case memory > s.memoryBytes:
		return DelayKey, fmt.Sprintf("%.0f bytes of interleaver memory, and %s has %g for both directions; lower delay_ms or inp", math.Ceil(memory), s.Profile, s.memoryBytes)
	}
	return "", ""
}
