package root

import "math"

const (
	// budgetTol is the relative error in a budget at which a level is found: the rounding of a sum over thousands of tones.
	budgetTol = 1e-13
	// widestLog is the range of a float64, as a natural logarithm.
	widestLog = 700
)

// Level finds the water level that spends a budget, by so many steps of Newton's method from a guess.
// Fill returns the power that a level takes, and on how many tones that follows the level.
// Level gives up on plateaus, and where the powers are lost in the rounding of the floors.
func Level(fill func(level float64) (spent float64, open int), budget, guess float64, steps int) (level float64, found bool) {
	level = guess
	for range steps {
		spent, open := fill(level)
		if open == 0 {
			break
		}
		if math.Abs(spent-budget) <= budgetTol*budget {
			return level, true
		}
		level += (budget - spent) / float64(open)
	}
	return 0, false
}

// LogLevel is [Rising] over all positive levels. The guess, step, tolerance and bracket are their natural logarithms.
func LogLevel(surplus func(level float64) float64, guess, step, tol float64) (b Bracket, found bool) {
	return Rising(func(x float64) float64 { return surplus(math.Exp(x)) }, guess, step, -widestLog, widestLog, tol)
}
