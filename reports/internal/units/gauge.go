// Package units puts numbers in a reader's terms: a λ in the unit of its cause, rates in Mbit/s,
// and every limit and remedy rounded to its safe side.
package units

import (
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/reports/internal/words"
	"dslsim/scenarios"
)

const (
	// WholeBinder stands in for a line where a phrase is about all of them.
	WholeBinder = -1
	// mostCauses is how many sources of noise a sentence names with their levels.
	mostCauses = 4
)

// A Gauge puts a λ in the terms of what it changes: dB of noise, a source's own level, dB of power.
// It rounds toward λ = 0, where a limit still holds.
type Gauge struct {
	*scenarios.Changes
	// Past rounds away from λ = 0 instead, for a point from which something holds.
	Past bool
}

func (g Gauge) round(x float64, decimals int) float64 {
	if g.Past {
		return outward(x, decimals)
	}
	return inward(x, decimals)
}

// level rounds the level of a source, which rises with λ whatever its sign.
func (g Gauge) level(x float64) float64 {
	if g.Past {
		return Up(x, 2)
	}
	return Down(x, 2)
}

// Narrow reports whether an interferer outruns a line's background noise.
func (g Gauge) Narrow(line int) bool { return g.Frequencies && g.Peaks[line].Narrow }

// NoiseDB returns the rise of a line's background noise at λ, or NaN if λ does not scale it.
func (g Gauge) NoiseDB(line int, lambda float64) float64 {
	return channel.Peak{Rise: g.NoiseRise[line]}.DB(lambda)
}

// RiseDB is NoiseDB, but on the line's worst-hit tone if that is [Gauge.Narrow].
func (g Gauge) RiseDB(line int, lambda float64) float64 {
	if g.Narrow(line) {
		return g.Peaks[line].DB(lambda)
	}
	return g.NoiseDB(line, lambda)
}

// When says what has happened by λ, as a line sees it, in a clause that can follow "when".
func (g Gauge) When(line int, lambda float64) string {
	parts, whole := g.noiseClauses(line, lambda)
	parts = append(parts, g.changeClause("power", line, g.PowerDBs(lambda))...)
	if whole && parts != nil {
		return words.And(parts)
	}
	if parts != nil {
		return fmt.Sprintf("λ is %s (noise and power both move)", Digits(lambda, g.round))
	}
	return "λ is " + Digits(lambda, g.round)
}

// NoiseWhen is When for the noise alone.
func (g Gauge) NoiseWhen(lambda float64) string {
	parts, whole := g.noiseClauses(WholeBinder, lambda)
	if !whole || parts == nil {
		return "the noise is that of λ = " + Digits(lambda, g.round)
	}
	return words.And(parts)
}

// noiseClauses names each change in the noise. Whole is false, and there are none, if some change has no unit but λ.
func (g Gauge) noiseClauses(line int, lambda float64) (parts words.Sentences, whole bool) {
	if lambda == 0 {
		return nil, true
	}
	if lambda < 0 && g.Causes != nil {
		return nil, false
	}
	background, peak := make([]float64, len(g.Peaks)), make([]float64, len(g.Peaks))
	anyNarrow, anyRise := false, false
	for i, p := range g.Peaks {
		background[i], peak[i] = g.NoiseDB(i, lambda), p.DB(lambda)
		anyNarrow, anyRise = anyNarrow || p.Narrow, anyRise || g.NoiseRise[i] != 0
	}
	parts = g.changeClause("noise", line, background)
	switch {
	case g.Causes != nil:
		for _, c := range g.Causes[:min(mostCauses, len(g.Causes))] {
			parts = append(parts, g.causeClause(c, lambda))
		}
		if more := len(g.Causes) - mostCauses; more > 0 {
			parts.Say("%s in step with them", words.Count(more, "more source"))
		}
	case anyNarrow && g.Frequencies && (line == WholeBinder || g.Narrow(line)):
		parts = append(parts, g.changeClause("noise on the worst-hit tone", line, peak)...)
	case anyNarrow && !g.Frequencies, !anyRise && g.NoiseMoves:
		return nil, false
	}
	return parts, true
}

func (g Gauge) causeClause(c scenarios.Cause, lambda float64) string {
	level := g.level(c.LevelAt(lambda))
	switch {
	case c.Unit != "dB":
		return fmt.Sprintf("%s reaches %g %s", c.Name, level, c.Unit)
	case level == 0:
		return c.Name + " is at its full strength"
	case level < 0:
		return fmt.Sprintf("%s is %.2f dB below its full strength", c.Name, -level)
	}
	return fmt.Sprintf("%s is %.2f dB above its full strength", c.Name, level)
}

// PowerDBs returns the change of each line's budget at λ, or NaN where λ does not move it.
func (g Gauge) PowerDBs(lambda float64) []float64 {
	db := slices.Repeat([]float64{math.NaN()}, len(g.Peaks))
	m := channel.Model{Budget: g.Budget, DeltaBudget: g.DeltaBudget}
	for i, step := range g.DeltaBudget {
		if step != 0 && lambda != 0 {
			db[i] = channel.ToDB(m.BudgetAt(i, lambda) / m.Budget[i])
		}
	}
	return db
}

// changeClause says how a quantity has changed, given each line's dB with NaN for none. It returns one clause, or none.
func (g Gauge) changeClause(quantity string, line int, db []float64) words.Sentences {
	moved := slices.DeleteFunc(slices.Clone(db), math.IsNaN)
	if len(moved) == 0 {
		return nil
	}
	low, high := slices.Min(moved), slices.Max(moved)
	alike := low == high || high-low < TinyDB/2
	whose, change := "some lines' ", g.movedBy(high, "up to ")
	if len(moved) == len(db) {
		whose = "the "
	} else if line != WholeBinder {
		whose = "other lines' "
	}
	own := line != WholeBinder && !math.IsNaN(db[line])
	switch {
	case alike && (len(moved) == len(db) || !own):
		change = g.movedBy(high, "")
	case own:
		whose, change = "its ", g.movedBy(db[line], "")
	case low < 0 && high > 0:
		change += " or " + g.movedBy(low, "up to ")
	case low < 0:
		change = g.movedBy(low, "up to ")
	}
	return words.Sentences{whose + quantity + " has " + change}
}

func (g Gauge) movedBy(db float64, bound string) string {
	verb, size := "risen", g.round(math.Abs(db), 2)
	if db < 0 {
		verb = "fallen"
	}
	switch {
	case math.IsInf(db, -1):
		return "fallen to nothing"
	case math.IsInf(db, 1):
		return "risen from nothing"
	case size == 0:
		return verb + " by less than 0.01 dB"
	}
	return fmt.Sprintf("%s by %s%g dB", verb, bound, size)
}

// Plain returns the gauge of a result that knows only how each line's background noise rises.
func Plain(noiseRise []float64) Gauge {
	return Gauge{Changes: &scenarios.Changes{
		NoiseRise: noiseRise, DeltaBudget: make([]float64, len(noiseRise)), Peaks: make([]channel.Peak, len(noiseRise)), NoiseMoves: true,
	}}
}

// OfNoise returns the gauge for lines that keep their powers.
func (g Gauge) OfNoise() Gauge {
	held := *g.Changes
	held.DeltaBudget = make([]float64, len(held.Peaks))
	return Gauge{Changes: &held}
}
