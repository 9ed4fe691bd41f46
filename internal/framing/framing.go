// Package framing gives the net rate that a line's protection leaves, the limits of that protection,
// and the bursts of noise that it survives. docs/reference/impulses.md has the rules, and says which are unconfirmed.
package framing

import (
	"fmt"
	"math"
	"strings"
)

// A Kind is a way to protect a line against impulses.
type Kind string

// The kinds. A line whose protection is Unstated guarantees nothing.
const (
	Unstated       Kind = ""
	Fast           Kind = "fast"
	Interleaved    Kind = "interleaved"
	Retransmission Kind = "retransmission"
)

// A Protection is what a line is set to. What its kind does not use is 0.
type Protection struct {
	Kind Kind
	// INP is the symbols that may be lost in one burst, and INPRein in each of bursts that repeat.
	INP, INPRein float64
	DelayMs      float64
}

func (p Protection) String() string {
	switch {
	case p.Kind == Unstated:
		return "not stated"
	case p.Kind == Fast:
		return "the fast path"
	case p.Kind == Interleaved:
		return fmt.Sprintf("interleaving at INP %g in %g ms", p.INP, p.DelayMs)
	case p.INPRein > 0:
		return fmt.Sprintf("retransmission at INP %g (%g for repeats) in %g ms", p.INP, p.INPRein, p.DelayMs)
	}
	return fmt.Sprintf("retransmission at INP %g in %g ms", p.INP, p.DelayMs)
}

// A System is what a profile's standard says of framing.
type System struct {
	Profile      string
	symbolsPerMs float64
	// dataShare is the share of a model's symbols that are not sync or guard symbols.
	dataShare float64
	// The interleaver's limits. A system with no depth has retransmission alone.
	memoryBytes, depth float64
	// The limits of retransmission.
	mostINP, mostINPRein, mostDelayMs, roundTripMs float64
	reinHz                                         []float64 // rising
}

// SystemOf returns the system of a built-in profile.
func SystemOf(profile string) System {
	s := System{Profile: profile, symbolsPerMs: 4, dataShare: 256.0 / 257, mostINP: 63, mostINPRein: 7, mostDelayMs: mostDelayMs, roundTripMs: 4, reinHz: []float64{100, 120}}
	switch {
	case strings.HasPrefix(profile, "gfast"):
		s.symbolsPerMs, s.dataShare, s.reinHz = 48, 35.0/36, []float64{100, 120, 300, 360}
		s.mostINP, s.mostINPRein, s.mostDelayMs, s.roundTripMs = 520, 63, 16, 1
	case strings.HasPrefix(profile, "adsl"): // its 4000 symbols a second leave out the sync symbol already
		s.dataShare, s.memoryBytes, s.depth = 1, 24000, 511
	case profile == "vdsl2-17a":
		s.memoryBytes, s.depth = 98304, 3072
	case profile == "vdsl2-30a":
		s.symbolsPerMs, s.mostINP, s.mostINPRein, s.memoryBytes, s.depth = 8, 127, 13, 131072, 4096
	case profile == "vdsl2-35b":
		s.memoryBytes, s.depth = 131072, 4096
	default:
		s.memoryBytes, s.depth = 65536, 2048
	}
	return s
}

const (
	// A codeword has this many check bytes, and a length within these limits.
	checkBytes, shortestCodeword, longestCodeword = 16.0, 32, 255
	// overheadShare is what the overhead channel takes without retransmission.
	overheadShare = 0.005
	// payloadShare is what check bytes, headers and the overhead channel leave under retransmission.
	payloadShare = 0.95

	// The ranges of interleaving.
	mostInterleavedINP, leastInterleavedMs, mostDelayMs = 16, 2, 63
)

// A Line is one line's framing.
type Line struct {
	System System
	Protection
	// Impulses are those that reach it.
	Impulses []Impulse
	// Bits is L, its bits per symbol less the trellis code's.
	Bits float64
	// BearerShare times the Share of a protection is its efficiency under that protection. It is L over all bits,
	// or fitted to a modem. It is 0 if the efficiency is given, and stays whatever the protection.
	BearerShare float64
}

// checkShare is the share of an interleaved codeword that must be check bytes: they mend half their number.
func (s System) checkShare(p Protection) float64 {
	const least = checkBytes / longestCodeword
	if p.INP == 0 {
		return least
	}
	return max(least, 2*p.INP/(p.DelayMs*s.symbolsPerMs))
}

// Share returns the net rate under a protection, over L times the model's symbol rate.
func (l Line) Share(p Protection) float64 {
	s := l.System
	if p.Kind != Retransmission {
		return s.dataShare * (1 - s.checkShare(p)) * (1 - overheadShare)
	}
	resent := 0.0
	if p.INPRein > 0 { // a transfer unit lasts about a symbol, and a burst spoils one more than it fills
		resent = (math.Ceil(p.INPRein) + 1) * l.reinHz() / (1e3 * s.symbolsPerMs)
	}
	return s.dataShare * payloadShare * (1 - resent)
}

// Efficiency returns the line's net rate over its line rate under a protection. It needs a BearerShare.
func (l Line) Efficiency(p Protection) float64 { return min(1, l.BearerShare*l.Share(p)) }

// reinHz is the least of the system's rates of repetition that covers the line's impulses, as far as any does.
func (l Line) reinHz() float64 {
	rates := l.System.reinHz
	for _, x := range l.Impulses {
		for len(rates) > 1 && x.RepeatHz > rates[0] {
			rates = rates[1:]
		}
	}
	return rates[0]
}
