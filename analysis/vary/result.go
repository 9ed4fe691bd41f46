package vary

import (
	"dslsim/analysis"
	"dslsim/internal/framing"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

// A Result is what was found on the grids of one or more scenarios.
type Result struct {
	// Keys are all the keys that were set, in the order given.
	Keys []string
	// Series hold every point once, in the order of the scenarios and then of their grids.
	Series []Series
	// Regions has an entry for each series of powers; nil if no key sets a power.
	Regions []Region
	// Failures says which points failed, and why. The searches for limits may add others to those of the grid.
	Failures []Failure
	// Warnings are those of all the scenarios read, each once.
	Warnings []string
	// Caveats are theirs too, each once.
	Caveats []string
}

// A Series is the points of one scenario that differ only in one key.
type Series struct {
	Scenario string
	// Key is the key that differs, or empty if the scenario has none. Fixed are the others.
	Key   string
	Fixed []scenarios.Setting
	// Numeric says that all of the key's values are finite numbers.
	Numeric bool
	Points  []*Point
	Limits  []Limit
}

// A Point is one scenario with one value of each key.
type Point struct {
	Scenario string
	Settings []scenarios.Setting
	// Err says why the point has no Lines.
	Err   error
	Lines []Line
	// To is the end of the range of λ in which the margins were searched for.
	To float64
	// PowerMoves says that λ changes the budgets too.
	PowerMoves bool
	// Changes says what λ changes, so that limits can be given in the units of their causes.
	Changes *scenarios.Changes
	caveat  string
}

// Value returns the point's value of a key, or "".
func (p *Point) Value(key string) string {
	for _, s := range p.Settings {
		if s.Key == key {
			return s.Value
		}
	}
	return ""
}

// A Line is one line's result at a point.
type Line struct {
	Name string
	// Followed is the name under which the line is followed from point to point. That is its own, unless the series varies a count.
	// Then the first line of each [[line]] stands for all of them, under the name of that table, and the others have none.
	Followed string
	robust.Margin
	// Power is what the line sends at λ = 0, in mW.
	Power float64
	// Net says that its rates are net, and not line rates.
	Net bool
	// These are the rise in its background noise at Adaptive, Frozen, Errors and the end of the range; NaN if λ does not scale it.
	AdaptiveDB, FrozenDB, ErrorsDB, EndDB float64
	// PeakDB and EndPeakDB are the rise on its worst-hit tone at Adaptive and at the end, if an interferer outruns the background; else NaN.
	PeakDB, EndPeakDB float64
	Standing          analysis.Standing
	// Sudden is the least λ at which a tone errs if the bits are held, or NaN. SafeMbps is the least rate up to the remedy's λ.
	Sudden, SafeMbps float64
	// LengthM is 0 if the line has no length. That of a Measured line may be fitted or guessed.
	LengthM  float64
	Measured bool
	// Protection is its kind, or empty if none is stated. Reached says that some impulse reaches it, and Survives that it survives all that do.
	Protection        framing.Kind
	Reached, Survives bool
}

// A Limit is a value of a series' key at which a line's nominal rate crosses a target of its own.
type Limit struct {
	Line              string
	Value, TargetMbps float64
	// HoldsBelow says that the line holds its target just below the value, and not above it.
	HoldsBelow bool
	// Holding is the nearest value to it at which the line was solved and found to hold.
	Holding float64
}

// A Failure is a point that could not be read or traced.
type Failure struct {
	Scenario string
	Settings []scenarios.Setting
	Err      error
}
