package testkit

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
)

func floor(m *channel.Model, power []float64, lambda float64, k, i int) float64 {
	users := len(m.Users)
	sum := math.FMA(lambda, m.DeltaNoise[k*users+i], m.Noise[k*users+i])
	for j := range users {
		if j != i {
			sum += m.Crosstalk[(k*users+i)*users+j] * power[k*users+j]
		}
	}
	return sum
}

// Waterfill is plain iterative water-filling from silence, with each level found by bisection.
func Waterfill(m *channel.Model, lambda float64) []float64 {
	users := len(m.Users)
	power, floors := make([]float64, len(m.Noise)), make([]float64, len(m.Tones))
	for sweep, moved := 0, 1.0; sweep < 20_000 && moved > 1e-13; sweep++ {
		moved = 0
		for i := range users {
			budget := m.Budget[i] + lambda*m.DeltaBudget[i]
			low, high := 0.0, 0.0
			for k := range floors {
				floors[k] = floor(m, power, lambda, k, i)
				high = max(high, floors[k]+budget)
			}
			fill := func(level float64, k int) float64 { return max(0, min(m.Mask[k*users+i], level-floors[k])) }
			for mid := high / 2; low < mid && mid < high && high > 1e-300; mid = (low + high) / 2 {
				sum := 0.0
				for k := range floors {
					sum += fill(mid, k)
				}
				if sum < budget {
					low = mid
				} else {
					high = mid
				}
			}
			for k := range floors {
				p := fill(high, k)
				moved = max(moved, math.Abs(p-power[k*users+i])/high)
				power[k*users+i] = p
			}
		}
	}
	return power
}

// Bits returns one user's bits per symbol.
func Bits(m *channel.Model, power []float64, lambda float64, user int) float64 {
	sum := 0.0
	for k := range m.Tones {
		if p := power[k*len(m.Users)+user]; p > 0 {
			bits := math.Log1p(p/floor(m, power, lambda, k, user)) / math.Ln2
			if m.BitCap > 0 {
				bits = min(bits, m.BitCap)
			}
			sum += bits
		}
	}
	return sum
}

// Residual returns the worst relative error of the powers in the equilibrium conditions.
func Residual(m *channel.Model, power []float64, lambda float64) float64 {
	users, worst := len(m.Users), 0.0
	for i := range users {
		sum, masks, highest, lowest := 0.0, 0.0, 0.0, math.Inf(1)
		for k := range m.Tones {
			p, mask := power[k*users+i], m.Mask[k*users+i]
			if !(p >= 0 && p <= mask) {
				return math.Inf(1)
			}
			sum, masks = sum+p, masks+mask
			top := floor(m, power, lambda, k, i) + p
			if p > 0 {
				highest = max(highest, top)
			}
			if p < mask {
				lowest = min(lowest, top)
			}
		}
		if want := min(masks, max(0, m.Budget[i]+lambda*m.DeltaBudget[i])); sum != want {
			worst = max(worst, math.Abs(sum-want)/(m.Budget[i]+math.Abs(lambda*m.DeltaBudget[i])))
		}
		if highest > lowest {
			worst = max(worst, 1-lowest/highest)
		}
	}
	return worst
}

// Binder returns unmasked lines of 24 AWG that start together.
func Binder(profile string, d channel.Direction, lengths ...float64) *channel.Binder {
	p, _ := channel.ProfileByName(profile, d)
	p.Mask = channel.Spectrum{}
	cable, _ := channel.CableByName("awg24")
	b := &channel.Binder{Profile: p, FEXT: channel.FEXTANSI}
	for i, length := range lengths {
		b.Lines = append(b.Lines, channel.Line{
			Name: "line-" + strconv.Itoa(i+1), Loop: channel.Loop{{Cable: cable, Length: length}}, PowerDBm: p.PowerDBm,
		})
	}
	return b
}

// Step gives every line of the binder the same steps in noise and power, and returns the model.
func Step(b *channel.Binder, noiseDB, powerDB float64) *channel.Model {
	for i := range b.Lines {
		b.Lines[i].NoiseStepDB, b.Lines[i].PowerStepDB = noiseDB, powerDB
	}
	return Must(b.Model())
}

// Spread returns n lengths from first to last, evenly spaced.
func Spread(n int, first, last float64) []float64 {
	return floats.Span(make([]float64, n), first, last)
}
