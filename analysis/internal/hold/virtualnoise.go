package hold

import (
	"math"
	"slices"

	"dslsim/channel"
)

// The limits of a spectrum of virtual noise: its levels in dBm/Hz, their step in dB, and its breakpoints downstream and upstream.
const (
	lowestLevel, highestLevel, levelStep = -140, -40, 0.5
	downBreakpoints, upBreakpoints       = 32, 16
)

// worthlessRatio is the ratio of power to floor below which the fit no longer counts a tone's loss. It affects only the rate found.
const worthlessRatio = 0.3

// VirtualNoise returns breakpoints, referred to the transmitter, with which no loaded tone errs at λ, and the rate that they leave.
// They are nil, and the rate NaN, if the tones have no frequency or no spectrum within the limits protects them.
func (l Line) VirtualNoise(lambda float64, d channel.Direction) (points []channel.Breakpoint, mbps float64) {
	m := l.m
	if m.SpacingHz == 0 || len(l.tones) == 0 {
		return nil, math.NaN()
	}
	unit := m.Modem(l.index).Gap * m.SpacingHz // the floor that 1 mW/Hz at the transmitter stands for
	level := func(floor float64) float64 { return max(lowestLevel, min(highestLevel, channel.ToDB(floor/unit))) }
	var c cover
	for _, t := range l.tones {
		// Loaded for this floor, the tone has just its design margin to lose.
		enough, harmless := t.floorAt(lambda)/l.design, max(t.floor, t.power/l.capRatio)
		p := post{x: float64(m.Tones[t.k]), shape: level(enough), need: lowestLevel, spent: level(t.power / worthlessRatio)}
		if p.free = p.shape; enough > harmless {
			p.need = p.shape
		} else {
			p.free = level(harmless)
		}
		c.posts = append(c.posts, p)
	}
	most := downBreakpoints
	if d == channel.Upstream {
		most = upBreakpoints
	}
	for _, k := range c.fit(most) {
		points = append(points, channel.Breakpoint{Hz: c.posts[k.post].x * m.SpacingHz, Level: k.level})
	}
	// The check and the rate start again from the breakpoints, as a modem would.
	spectrum, floors := channel.Spectrum{Points: points}, slices.Repeat([]float64{math.NaN()}, len(m.Tones))
	for _, t := range l.tones {
		floors[t.k] = max(t.floor, unit*channel.FromDB(spectrum.Level(m.Frequency(t.k))))
	}
	load := func(t tone) float64 { return floors[t.k] }
	if l.erring(load, lambda, checkTol) >= 0 {
		return nil, math.NaN()
	}
	return points, l.mbps(load)
}
