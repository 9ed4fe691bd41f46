// Package root finds where a function of one variable stops being negative.
//
// Unlike a search for a zero, it keeps a point on each side, so it also serves
// functions with steps and plateaus, and the caller can choose the safe side.
package root

import "math"

// A Point is a value of the function.
type Point struct{ X, Y float64 }

// A Bracket has a point where the function is negative, and one where it is not. Either may be the larger in X.
type Bracket struct{ Negative, Other Point }

// Share returns how far from Negative to Other the chord between them reaches zero, from 0 to 1.
func (b Bracket) Share() float64 {
	share := b.Negative.Y / (b.Negative.Y - b.Other.Y)
	if math.IsNaN(share) {
		return 0.5
	}
	return share
}

// X returns where the chord reaches zero.
func (b Bracket) X() float64 { return b.Negative.X + b.Share()*(b.Other.X-b.Negative.X) }

// patience is how many steps may pass without halving the bracket before it is bisected.
const patience = 4

// Narrow shrinks the bracket until it is no wider than tol, by the Illinois variant of false position.
func (b Bracket) Narrow(f func(x float64) float64, tol float64) Bracket {
	weighted, kept := b, 0 // kept is the sign of the end that the last step did not move
	halved, waited := math.Abs(b.Other.X-b.Negative.X), 0
	for {
		low, high := min(b.Negative.X, b.Other.X), max(b.Negative.X, b.Other.X)
		if high-low <= halved/2 {
			halved, waited = high-low, 0
		}
		x := max(low+tol/2, min(high-tol/2, weighted.X()))
		if waited++; waited > patience || !(low < x && x < high) {
			x = low + (high-low)/2
		}
		if high-low <= tol || !(low < x && x < high) {
			return b
		}
		p := Point{x, f(x)}
		if p.Y < 0 {
			if kept > 0 {
				weighted.Other.Y /= 2
			}
			b.Negative, weighted.Negative, kept = p, p, 1
		} else {
			if kept < 0 {
				weighted.Negative.Y /= 2
			}
			b.Other, weighted.Other, kept = p, p, -1
		}
	}
}

// growth is the factor by which Rising lengthens its steps.
const growth = 4

// Rising brackets and narrows the crossing of a function that never falls. It steps
// out from a guess, no further than low and high. If the function is negative at high,
// or not negative at low, both ends of the bracket are that point and found is false.
func Rising(f func(x float64) float64, guess, step, low, high, tol float64) (b Bracket, found bool) {
	guess = max(low, min(high, guess))
	last := Point{guess, f(guess)}
	if !(last.Y < 0) {
		step = -step
	}
	for ; ; step *= growth {
		x := max(low, min(high, last.X+step))
		if x == last.X && (x == low || x == high) {
			return Bracket{last, last}, false
		}
		next := Point{x, f(x)}
		switch {
		case last.Y < 0 && !(next.Y < 0):
			return Bracket{last, next}.Narrow(f, tol), true
		case next.Y < 0 && !(last.Y < 0):
			return Bracket{next, last}.Narrow(f, tol), true
		}
		last = next
	}
}
