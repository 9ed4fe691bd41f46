package units

import (
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/files/table"
	"dslsim/reports/internal/words"
	"dslsim/scenarios"
)

// A Measure is the one quantity in which tables and plots give a line's limits.
type Measure struct {
	// What can stand in a sentence. Unit is empty if the quantity is λ itself.
	What, Unit string
	// A source's level is level + 10·log₁₀ λ. Anything else has changed by the factor 1 + λ·rise.
	level, rise float64
}

// BackgroundRise is the usual What.
const BackgroundRise = "the rise of the background noise"

// Lambda is the measure of last resort.
var Lambda = Measure{What: "the value of λ"}

// Lead returns the cause whose level stands for a line's limits: the first that it receives,
// or else the first of all, which reaches it through its neighbours. It is nil if there is none.
func (g Gauge) Lead(line int) *scenarios.Cause {
	if g.Causes == nil {
		return nil
	}
	n := slices.IndexFunc(g.Causes, func(c scenarios.Cause) bool { return slices.Contains(c.Lines, line) })
	return &g.Causes[max(0, n)]
}

// Measure returns the quantity for a line's limits.
func (g Gauge) Measure(line int) Measure {
	switch cause := g.Lead(line); {
	case cause == nil && g.Narrow(line):
		return Measure{What: "the rise of the noise on the worst-hit tone", Unit: "dB", rise: g.Peaks[line].Rise}
	case g.NoiseRise[line] != 0:
		return Measure{What: BackgroundRise, Unit: "dB", rise: g.NoiseRise[line]}
	case cause != nil && cause.Unit == "dB":
		return Measure{What: "the level of " + cause.Name + ", relative to its full strength", Unit: cause.Unit, level: cause.Level}
	case cause != nil:
		return Measure{What: "the level of " + cause.Name, Unit: cause.Unit, level: cause.Level}
	case g.DeltaBudget[line] != 0 && g.Budget[line] > 0 && !g.NoiseMoves:
		return Measure{What: "the change in the line's power", Unit: "dB", rise: g.DeltaBudget[line] / g.Budget[line]}
	}
	return Lambda
}

// Measures returns every line's measure.
func (g Gauge) Measures() []Measure {
	all := make([]Measure, len(g.Peaks))
	for i := range all {
		all[i] = g.Measure(i)
	}
	return all
}

// IsLevel reports whether the quantity is the level of a source, and not a change from the start.
func (u Measure) IsLevel() bool { return u.Unit != "" && u.rise == 0 }

// At returns the quantity at λ.
func (u Measure) At(lambda float64) float64 {
	switch {
	case u.IsLevel():
		return u.level + channel.ToDB(lambda)
	case u.Unit == "":
		return lambda
	}
	return channel.Peak{Rise: u.rise}.DB(lambda)
}

// Text writes the quantity at λ with its unit, rounded toward λ = 0.
func (u Measure) Text(lambda float64, decimals int) string {
	value := u.At(lambda)
	switch {
	case u.Unit == "" || math.IsNaN(value):
		return "λ " + Digits(lambda, inward)
	case u.IsLevel():
		value = Down(value, decimals)
	case value > 0 && value < math.Pow10(-decimals)*(1-slack):
		return fmt.Sprintf("<%g dB", math.Pow10(-decimals))
	default:
		value = inward(value, decimals) + 0
	}
	return fmt.Sprintf("%.*f %s", decimals, value, u.Unit)
}

// Cell writes a limit for a table, for a range that ends at to.
func (u Measure) Cell(lambda, to float64) string {
	switch {
	case lambda == 0:
		return "below"
	case to <= 0:
		return "no λ > 0"
	case math.IsNaN(lambda) || math.IsInf(lambda, 1):
		return "holds"
	}
	return u.Text(lambda, 2)
}

// ErrorsCell is Cell for a λ at which errors begin.
func (u Measure) ErrorsCell(lambda, to float64) string {
	switch cell := u.Cell(lambda, to); cell {
	case "below":
		return "at once"
	case "holds":
		return "not in range"
	default:
		return cell
	}
}

// Axis names an axis that all these measures can share. If they cannot, ok is false, and the axis is λ's.
func Axis(measures []Measure) (label string, ok bool) {
	if len(measures) == 0 || measures[0].Unit == "" {
		return "λ", false
	}
	first := measures[0]
	label = words.Capital(first.What[len("the "):])
	for _, u := range measures {
		switch {
		case u.Unit != first.Unit || u.IsLevel() != first.IsLevel():
			return "λ", false
		case u.What != first.What && u.IsLevel():
			label = "Level of the source"
		case u.What != first.What:
			label = "Rise of the noise"
		}
	}
	return label + " (" + first.Unit + ")", true
}

// Key says in what a table gives each line's limits, unless that is plain dB of noise or plain λ.
func (g Gauge) Key(names []string) (key words.Sentences) {
	lines := map[string][]int{}
	var measures []string
	for i, u := range g.Measures() {
		if lines[u.What] == nil {
			measures = append(measures, u.What)
		}
		lines[u.What] = append(lines[u.What], i)
	}
	several := len(g.Causes) > 1 || g.Causes != nil && slices.Contains(measures, BackgroundRise)
	if len(measures) > 1 {
		for _, what := range measures {
			key.Say("The limits of %s give %s.", words.Names(names, lines[what]), what)
		}
	} else if several || measures[0] != BackgroundRise && measures[0] != Lambda.What {
		key.Say("The limits give %s.", measures[0])
	}
	if several {
		key.Say("All the scenario's sources of noise rise together, so no limit is that of one source alone.")
	}
	return key
}

// CauseCells adds to a row of a CSV file a line's lead cause and its unit. They are empty if there is none.
func (g Gauge) CauseCells(row *table.Rows, line int) *table.Rows {
	if c := g.Lead(line); c != nil {
		return row.Raw(table.Cell(c.Name)).Raw(c.Unit)
	}
	return row.Raw("").Raw("")
}

// LevelCells adds the level of that cause at each λ.
func (g Gauge) LevelCells(row *table.Rows, line int, lambdas ...float64) *table.Rows {
	for _, lambda := range lambdas {
		level := math.NaN()
		if c := g.Lead(line); c != nil {
			level = c.LevelAt(lambda)
		}
		row.Float(level)
	}
	return row
}
