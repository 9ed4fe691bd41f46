package robust

import (
	"fmt"
	"math"

	"dslsim/parametric/dsl"
)

// checkBound tests what makes a trial's bound valid: that on each tone its noise n minimises n + price·rate(n).
// It works from the noise and the derivative of the rate, not from the formula that gave the noise.
func (v *victim) checkBound(best trial, spectrum []float64) error {
	const tol = dsl.Tolerance
	price, capNats := best.price, math.Log1p(v.capRatio)
	for _, t := range v.tones {
		noise := spectrum[t.index]
		// Beyond the floor at which the tone leaves the cap, the sum is convex. One more mW there is worth this many.
		floor := t.floor + noise
		if t.signal > v.capRatio*floor {
			floor = t.signal / v.capRatio
		}
		worth := price / floor * t.signal / (floor + t.signal)
		optimal := worth <= 1+tol && (noise == 0 || noise > 0 && worth >= 1-tol)
		if t.ratio > v.capRatio && worth >= 1-tol { // staying at the cap is a second local minimum
			stationary := 2 * price / (1 + math.Sqrt(1+4*price/t.signal))
			saved := capNats - math.Log1p(t.signal/stationary) - (stationary-t.floor)/price
			optimal = noise == 0 && saved <= tol || optimal && saved >= -tol
		}
		if !optimal {
			return fmt.Errorf("the noise on tone %d fails its optimality conditions", v.m.Tones[t.index])
		}
	}
	return nil
}

// checkWorst tests that the worst spectrum gives the target rate, and that its power is the guarantee, or with a cap no less.
func (v *victim) checkWorst(found AnyNoise) error {
	floors := 0.0 // of the tones with noise, which is a difference from them
	for n, t := range v.tones {
		noise := found.Worst[t.index]
		v.ratios[n] = t.signal / (t.floor + noise)
		if noise > 0 {
			floors += t.floor
		}
	}
	miss := math.Abs(v.rate()/v.target - 1)
	if !(miss <= dsl.Tolerance) {
		return fmt.Errorf("the worst spectrum misses the target by a relative %.2g", miss)
	}
	// An error in the rate weighs more in the noise, by up to the nats of the whole line.
	gap, slack := found.Enough-found.Safe, dsl.Tolerance*(found.Enough+floors)*max(1, v.target)
	if !(gap >= -slack && (v.capped || gap <= slack)) {
		return fmt.Errorf("the bound of %g mW does not fit the worst spectrum's %g mW", found.Safe, found.Enough)
	}
	return nil
}
