package reports

import (
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/scenarios"
)

const (
	// wholeBinder stands in for a line where a phrase is about all of them.
	wholeBinder = -1
	// tinyDB is the change below which two decimals would show nothing.
	tinyDB = 0.005
	// mostCauses is how many sources of noise a sentence names with their levels.
	mostCauses = 4
)

// limits puts a λ in the terms of what it changes: dB of noise, a source's own level, dB of power.
type limits struct {
	gauge
	causes []scenarios.Cause
}

func (r *Run) limits() limits { return limits{gauge{r.Path.Model, r.peaks()}, r.Causes} }

// when says what has happened by λ, as a line sees it, in a clause that can follow "when".
func (l limits) when(line int, lambda float64) string {
	parts, whole := l.noiseClauses(line, lambda)
	parts = append(parts, changeClause("power", line, l.powerDBs(lambda))...)
	if whole && parts != nil {
		return andList(parts)
	}
	if parts != nil {
		return fmt.Sprintf("λ is %.4g (noise and power both move)", lambda)
	}
	return fmt.Sprintf("λ is %.4g", lambda)
}

// noiseWhen is when for the noise alone.
func (l limits) noiseWhen(lambda float64) string {
	parts, whole := l.noiseClauses(wholeBinder, lambda)
	if !whole || parts == nil {
		return fmt.Sprintf("the noise is that of λ = %.4g", lambda)
	}
	return andList(parts)
}

// noiseClauses names each change in the noise. Whole is false, and there are none, if some change has no unit but λ.
func (l limits) noiseClauses(line int, lambda float64) (parts sentences, whole bool) {
	m := l.m
	if lambda == 0 {
		return nil, true
	}
	if lambda < 0 && l.causes != nil {
		return nil, false
	}
	background, peak := make([]float64, len(m.Users)), make([]float64, len(m.Users))
	anyNarrow, anyRise := false, false
	for i := range m.Users {
		background[i], peak[i] = m.NoiseDB(i, lambda), l.peaks[i].DB(lambda)
		anyNarrow, anyRise = anyNarrow || l.peaks[i].Narrow, anyRise || m.NoiseRise[i] != 0
	}
	parts = changeClause("noise", line, background)
	switch {
	case l.causes != nil:
		for _, c := range l.causes[:min(mostCauses, len(l.causes))] {
			parts = append(parts, causeClause(c, lambda))
		}
		if more := len(l.causes) - mostCauses; more > 0 {
			parts.say("%s in step with them", count(more, "more source"))
		}
	case anyNarrow && m.SpacingHz > 0 && (line == wholeBinder || l.narrow(line)):
		parts = append(parts, changeClause("noise on the worst-hit tone", line, peak)...)
	case anyNarrow && m.SpacingHz == 0, !anyRise && slices.ContainsFunc(m.DeltaNoise, nonzero):
		return nil, false
	}
	return parts, true
}

func causeClause(c scenarios.Cause, lambda float64) string {
	level := c.LevelAt(lambda)
	switch {
	case c.Unit != "dB":
		return fmt.Sprintf("%s reaches %g %s", c.Name, hundredths(level), c.Unit)
	case math.Abs(level) < tinyDB:
		return c.Name + " is at its full strength"
	case level < 0:
		return fmt.Sprintf("%s is %.2f dB below its full strength", c.Name, -level)
	}
	return fmt.Sprintf("%s is %.2f dB above its full strength", c.Name, level)
}

// powerDBs returns the change of each line's budget at λ, or NaN where λ does not move it.
func (l limits) powerDBs(lambda float64) []float64 {
	db := slices.Repeat([]float64{math.NaN()}, len(l.m.Users))
	for i, step := range l.m.DeltaBudget {
		if step != 0 && lambda != 0 {
			db[i] = channel.ToDB(l.m.BudgetAt(i, lambda) / l.m.Budget[i])
		}
	}
	return db
}

// changeClause says how a quantity has changed, given each line's dB with NaN for none. It returns one clause, or none.
func changeClause(quantity string, line int, db []float64) sentences {
	moved := slices.DeleteFunc(slices.Clone(db), math.IsNaN)
	if len(moved) == 0 {
		return nil
	}
	low, high := slices.Min(moved), slices.Max(moved)
	alike := low == high || high-low < tinyDB
	whose := "some lines' "
	if len(moved) == len(db) {
		whose = "the "
	} else if line != wholeBinder {
		whose = "other lines' "
	}
	switch {
	case alike && len(moved) == len(db):
		return sentences{whose + quantity + " has " + movedBy(high, "")}
	case line != wholeBinder && !math.IsNaN(db[line]):
		return sentences{"its " + quantity + " has " + movedBy(db[line], "")}
	case alike:
		return sentences{whose + quantity + " has " + movedBy(high, "")}
	case low < 0 && high > 0:
		return sentences{whose + quantity + " has " + movedBy(high, "up to ") + " or " + movedBy(low, "up to ")}
	case low < 0:
		return sentences{whose + quantity + " has " + movedBy(low, "up to ")}
	}
	return sentences{whose + quantity + " has " + movedBy(high, "up to ")}
}

func movedBy(db float64, bound string) string {
	verb := "risen"
	if db < 0 {
		verb = "fallen"
	}
	switch {
	case math.IsInf(db, -1):
		return "fallen to nothing"
	case math.IsInf(db, 1):
		return "risen from nothing"
	case math.Abs(db) < tinyDB:
		return verb + " by less than 0.01 dB"
	}
	return fmt.Sprintf("%s by %s%g dB", verb, bound, hundredths(math.Abs(db)))
}

func hundredths(x float64) float64 { return math.Round(100*x)/100 + 0 }

// lead returns the cause whose level stands for a line's limits: the first that it receives,
// or else the first of all, which reaches it through its neighbours. It is nil if there is none.
func (l limits) lead(line int) *scenarios.Cause {
	if l.causes == nil {
		return nil
	}
	n := slices.IndexFunc(l.causes, func(c scenarios.Cause) bool { return slices.Contains(c.Lines, line) })
	return &l.causes[max(0, n)]
}

// A measure is the one quantity in which a table gives a line's limits.
type measure struct {
	what, unit string
	at         func(lambda float64) float64
}

const backgroundRise = "the rise of the background noise"

func (l limits) measure(line int) measure {
	m, cause := l.m, l.lead(line)
	switch {
	case cause == nil && l.narrow(line):
		return measure{"the rise of the noise on the worst-hit tone", "dB", l.peaks[line].DB}
	case m.NoiseRise[line] != 0:
		return measure{backgroundRise, "dB", func(lambda float64) float64 { return m.NoiseDB(line, lambda) }}
	case cause != nil && cause.Unit == "dB":
		return measure{"the level of " + cause.Name + ", relative to its full strength", cause.Unit, cause.LevelAt}
	case cause != nil:
		return measure{"the level of " + cause.Name, cause.Unit, cause.LevelAt}
	case m.DeltaBudget[line] != 0 && m.Budget[line] > 0 && !slices.ContainsFunc(m.DeltaNoise, nonzero):
		return measure{"the change in the line's power", "dB", func(lambda float64) float64 { return l.powerDBs(lambda)[line] }}
	}
	return measure{"the value of λ", "", func(float64) float64 { return math.NaN() }}
}

// cell writes a limit for a table, for a range that ends at to.
func (u measure) cell(lambda, to float64) string {
	value := u.at(lambda)
	if lambda > 0 && to > 0 && u.unit != "dB" && !math.IsNaN(value) {
		return fmt.Sprintf("%.2f %s", value, u.unit)
	}
	return marginText(lambda, value, to)
}

// causeColumns returns the last cells of a line's row of margins.csv: its lead cause, and that cause's level at each λ.
func (l limits) causeColumns(line int, lambdas ...float64) (name, unit string, levels []float64) {
	cause := l.lead(line)
	if cause == nil {
		return "", "", slices.Repeat([]float64{math.NaN()}, len(lambdas))
	}
	for _, lambda := range lambdas {
		levels = append(levels, cause.LevelAt(lambda))
	}
	return cause.Name, cause.Unit, levels
}
