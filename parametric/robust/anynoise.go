package robust

import (
	"fmt"
	"math"
	"runtime"

	"dslsim/channel"
	"dslsim/internal/numeric/par"
	"dslsim/parametric/dsl"
)

// An AnyNoise is one line's guarantee against added noise of any spectrum, with all powers held.
// Its powers are in mW at the line's receiver.
type AnyNoise struct {
	// Safe is the guarantee: no noise with less total power takes the line below its target.
	// It is 0 if the line has no rate to spare, and NaN if it has no target.
	Safe float64
	// Worst is the most harmful noise found, per tone; nil unless Safe is positive. It brings the line down to its target.
	Worst []float64
	// Enough is the sum of Worst. The true limit lies between Safe and Enough, which
	// agree to rounding unless the line has tones at the bit cap.
	Enough float64
}

const (
	// leastSurplus is the share of its target by which a line must pass it to have rate to spare. The equilibrium is no more precise.
	leastSurplus = dsl.Tolerance
	// rateTol is the relative error in the rate at which the search for the price ends.
	rateTol = 1e-12
	// rateRounding is the relative rounding error of a rate. It is taken off the guarantee.
	rateRounding = 1e-14
	// boundTol is the share by which a better price may still raise a bound, where the bit cap makes the rate jump.
	boundTol = 1e-6
	// longestStep limits one change in the logarithm of the price, and mostSteps their number. Together they span all of float64.
	longestStep, mostSteps = 8, 300
)

// AnyNoises returns each line's guarantee for the powers of a solution and the targets of the margins.
// It returns nil if the model has no gains, and an error if an answer fails its optimality conditions.
// docs/reference/robustness.md gives the method.
func AnyNoises(m *channel.Model, sol *dsl.Solution, margins []Margin) ([]AnyNoise, error) {
	if m.Gain == nil {
		return nil, nil
	}
	wanted, found := wantedBits(m, margins), make([]AnyNoise, len(margins))
	jobs := make([]func() error, min(len(found), runtime.GOMAXPROCS(0)))
	for first := range jobs {
		jobs[first] = func() (err error) {
			v := newVictim(m)
			for i := first; i < len(found); i += len(jobs) {
				v.load(sol, i, wanted[i])
				found[i], err = v.guarantee()
				if err != nil {
					return fmt.Errorf("the guarantee of %q against any noise: %w", m.Users[i], err)
				}
			}
			return nil
		}
	}
	if err := par.All(jobs...); err != nil {
		return nil, err
	}
	return found, nil
}

// A loadedTone is a tone on which a line sends. Its signal, which is divided by the
// line's gap, and its floor are in mW at the receiver.
type loadedTone struct {
	index                int
	signal, floor, ratio float64
}

// A victim is one line under added noise.
//
// At a price w in mW per nat, each tone takes the noise n that minimises n + w·rate(n). For any
// price, the sum of those minima less w·target is a lower bound on the noise that reaches the target.
type victim struct {
	m        *channel.Model
	capRatio float64 // the ratio of signal to floor at the bit cap; +Inf for no cap
	target   float64 // nats per symbol
	tones    []loadedTone
	capped   bool      // whether any tone is beyond the bit cap
	ratios   []float64 // per loaded tone, under the noise last tried
}

func newVictim(m *channel.Model) *victim {
	v := &victim{m: m, capRatio: math.Inf(1), tones: make([]loadedTone, 0, len(m.Tones)), ratios: make([]float64, 0, len(m.Tones))}
	if m.BitCap > 0 {
		v.capRatio = math.Exp2(m.BitCap) - 1
	}
	return v
}

func (v *victim) load(sol *dsl.Solution, user int, wantedBits float64) {
	m := v.m
	v.target, v.tones, v.ratios, v.capped = wantedBits*math.Ln2, v.tones[:0], v.ratios[:0], false
	perGap := 1 / m.Modem(user).Gap
	for k := range m.Tones {
		at := k*len(m.Users) + user
		power, floor, gain := sol.Power[at], sol.Floor[at], m.Gain[at]*perGap
		if power*gain > 0 {
			t := loadedTone{k, power * gain, floor * gain, power / floor}
			v.tones, v.ratios, v.capped = append(v.tones, t), append(v.ratios, t.ratio), v.capped || t.ratio > v.capRatio
		}
	}
}

// rate returns the nats per symbol of the current ratios.
func (v *victim) rate() float64 { return v.m.RatioBits(v.ratios, 1) * math.Ln2 }

func (v *victim) guarantee() (AnyNoise, error) {
	switch {
	case math.IsNaN(v.target):
		return AnyNoise{Safe: math.NaN(), Enough: math.NaN()}, nil
	case v.rate() <= v.target*(1+leastSurplus):
		return AnyNoise{}, nil
	}
	best, low, high := v.search()
	worst := make([]float64, len(v.m.Tones))
	v.try(best.price, worst)
	if err := v.checkBound(best, worst); err != nil {
		return AnyNoise{}, err
	}
	if !v.onTarget(best) {
		v.blend(low, high, worst)
	}
	found := AnyNoise{Safe: max(0, v.bound(best)), Worst: worst}
	for _, n := range worst {
		found.Enough += n
	}
	return found, v.checkWorst(found)
}

// A trial is what the tones do at one price.
type trial struct {
	price, noise, rate float64
	fall               float64 // −d rate / d log price, without the jumps
}

func (v *victim) bound(t trial) float64 {
	return t.noise + t.price*(t.rate-v.target*(1+rateRounding))
}

func (v *victim) onTarget(t trial) bool { return math.Abs(t.rate-v.target) <= rateTol*v.target }

// try finds each tone's noise at a price, and writes it to spectrum unless that is nil.
func (v *victim) try(price float64, spectrum []float64) trial {
	result, perPrice := trial{price: price}, 1/price
	for n, t := range v.tones {
		// Below the cap, the best ratio x solves price·x² = signal·(1 + x).
		half := t.signal * perPrice / 2
		x, noise := half+math.Sqrt(half*(half+2)), 0.0
		if x < t.ratio && x < v.capRatio {
			noise = t.signal/x - t.floor
		}
		if noise > 0 && (t.ratio <= v.capRatio || v.beatsCap(x, noise*perPrice)) {
			result.noise, result.fall = result.noise+noise, result.fall+x/(2+x)
		} else {
			x, noise = t.ratio, 0
		}
		v.ratios[n] = x
		if spectrum != nil {
			spectrum[t.index] = noise
		}
	}
	result.rate = v.rate()
	return result
}

// beatsCap reports whether taking a capped tone down to the ratio x gains more nats than it
// costs. The cost is below 1, so most tones are decided without an exponential.
func (v *victim) beatsCap(x, cost float64) bool {
	gained := (1 + v.capRatio) / (1 + x)
	return gained > math.E || gained > 1+cost && gained > math.Exp(cost)
}

// firstPrice is roughly the answer if all tones take noise and keep a high ratio. It needs the ratios without noise.
func (v *victim) firstPrice() float64 {
	exponents := 0
	for _, t := range v.tones {
		x := t.ratio
		if x > v.capRatio {
			x = v.capRatio
		}
		_, e := math.Frexp(t.signal / x * (1 + 1/x)) // the price at which the tone begins to lose bits
		exponents += e
	}
	return math.Exp((float64(exponents)*math.Ln2 + 2*(v.rate()-v.target)) / float64(len(v.tones)))
}

// search looks for the price at which the rate is the target, by Newton's method on the logarithms
// of both. It returns the best trial, and the nearest ones with a lower and a higher price than the answer.
func (v *victim) search() (best, low, high trial) {
	var last trial
	price, lastStep := v.firstPrice(), math.Inf(1)
	for n := range mostSteps {
		t := v.try(price, nil)
		if v.onTarget(t) {
			return t, t, t
		}
		if n == 0 || v.bound(t) > v.bound(best) {
			best = t
		}
		if t.rate > v.target {
			low = t
		} else {
			high = t
		}
		slope := t.fall / t.rate
		if v.capped && n > 0 { // a secant also sees the tones that jump off the cap
			slope = math.Abs(math.Log(last.rate/t.rate) / math.Log(t.price/last.price))
		}
		step := max(-longestStep, min(longestStep, math.Log(t.rate/v.target)/slope))
		price = t.price * math.Exp(step)
		if low.price > 0 && high.price > 0 {
			// The bound is concave in the price, and its slope is the rate less the target.
			room := (high.price - low.price) * min(low.rate-v.target, v.target-high.rate)
			if v.capped && room <= boundTol*v.bound(best) {
				break
			}
			if !(low.price < price && price < high.price) || math.Abs(step) > lastStep {
				price = math.Sqrt(low.price) * math.Sqrt(high.price)
			}
			if price <= low.price || price >= high.price {
				break
			}
		}
		last, lastStep = t, math.Abs(math.Log(price/t.price))
	}
	return best, low, high
}

// blend writes a spectrum that just reaches the target, where the rate jumps past it between two prices.
// From the lower price's noise, tone after tone takes the higher one's, and the last only what is needed.
func (v *victim) blend(low, high trial, spectrum []float64) {
	more := make([]float64, len(spectrum))
	v.try(high.price, more)
	v.try(low.price, spectrum)
	left := low.rate - v.target
	for n, t := range v.tones {
		if more[t.index] <= spectrum[t.index] {
			continue
		}
		before, after := min(v.ratios[n], v.capRatio), t.signal/(t.floor+more[t.index])
		lost := math.Log1p((before - after) / (1 + after))
		if lost >= left {
			spectrum[t.index] = max(0, t.signal/math.Expm1(math.Log1p(before)-left)-t.floor)
			return
		}
		spectrum[t.index], left = more[t.index], left-lost
	}
}
