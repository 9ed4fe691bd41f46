package framing

import (
	"math"
	"slices"
)

// An Impulse is a burst of noise that ruins every symbol that it can touch.
type Impulse struct {
	Name    string
	BurstMs float64
	// RepeatHz is 0 for a single burst.
	RepeatHz float64
}

// ceil rounds up, but not for a rounding error.
func ceil(x float64) float64 { return math.Ceil(x * (1 - 1e-12)) }

// SymbolsHit returns the most symbols that one burst can touch.
func (s System) SymbolsHit(x Impulse) float64 { return ceil(x.BurstMs*s.symbolsPerMs) + 1 }

// withinDelay returns the symbols that are hit by all the bursts that one delay can overlap. Even the shortest burst spans two symbols.
func (s System) withinDelay(x Impulse, delayMs float64) float64 {
	spanMs := delayMs + max(x.BurstMs, 2/s.symbolsPerMs)
	return s.SymbolsHit(x) * max(1, ceil(spanMs*x.RepeatHz/1e3))
}

// Survives reports whether a protection guarantees that each of some impulses, on its own, causes no errors.
func (s System) Survives(p Protection, impulses ...Impulse) bool {
	return !slices.ContainsFunc(impulses, func(x Impulse) bool {
		switch {
		case p.Kind == Interleaved:
			return s.withinDelay(x, p.DelayMs) > p.INP
		case p.Kind == Retransmission && x.RepeatHz > 0:
			return s.SymbolsHit(x) > p.INPRein || x.RepeatHz > slices.Max(s.reinHz)
		}
		return s.SymbolsHit(x) > p.INP
	})
}

// Best returns the protection that survives some impulses at the highest net rate: the line's own if none beats it, and else
// the one of least delay. It keeps to the standard's ranges and the interleaver's limits. Its kind is Unstated if none survives.
func (l Line) Best(impulses ...Impulse) (best Protection) {
	s := l.System
	if s.Survives(l.Protection, impulses...) {
		best = l.Protection
	}
	for _, p := range s.candidates(impulses) {
		if !s.Survives(p, impulses...) || best.Kind != Unstated && l.Share(p) <= l.Share(best) {
			continue
		}
		if fault, _ := s.Fault(p); fault == "" {
			if excess, _ := l.Excess(p); excess == "" {
				best = p
			}
		}
	}
	return best
}

// candidates returns the least retransmission that could survive the impulses, and the least interleaving for each delay.
func (s System) candidates(impulses []Impulse) []Protection {
	p := Protection{Kind: Retransmission}
	for _, x := range impulses {
		if p.INP = max(p.INP, s.SymbolsHit(x)); x.RepeatHz > 0 {
			p.INPRein = max(p.INPRein, s.SymbolsHit(x))
		}
	}
	// What is sent again may be hit by a repeating burst, which takes one more round trip.
	p.DelayMs = min(s.mostDelayMs, max(math.Ceil((p.INP+1)/s.symbolsPerMs), s.roundTripMs)+min(p.INPRein, 1)*s.roundTripMs)
	list := []Protection{p}
	for ms := float64(leastInterleavedMs); ms <= mostDelayMs; ms++ {
		p := Protection{Kind: Interleaved, DelayMs: ms}
		for _, x := range impulses {
			p.INP = max(p.INP, s.withinDelay(x, ms))
		}
		list = append(list, p)
	}
	return list
}
