package waterfill

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/num"
)

const (
	// radiusMargin inflates the couplings, so that Bx < x holds by far more than proofSlack.
	radiusMargin = 1 + 1e-6
	// proofSlack is the relative room that each inequality of the proof leaves for rounding.
	proofSlack = 1e-9
	// tighteningRounds is how often the bounds on the powers are improved. They hold after any number.
	tighteningRounds = 3
)

// Contracts reports whether best responses are a contraction for every λ in the
// range: B, the entrywise maximum over tones of the off-diagonal couplings,
// has a spectral radius below 1. Tones that a user can never load are left out.
func Contracts(m *channel.Model, from, to float64) bool {
	users := len(m.Users)
	loadable := loadableTones(m, from, to)
	b := make([]float64, users*users)
	for k := range m.Tones {
		usable := loadable[k*users : (k+1)*users]
		for i := range users {
			if !usable[i] {
				continue
			}
			most := b[i*users:][:users]
			for j, a := range m.Matrix(k)[i*users:][:users] {
				if a > most[j] && usable[j] && i != j {
					most[j] = a
				}
			}
		}
	}
	// The radius is below 1 exactly if Bx < x for some x > 0. Try x = (I − cB)⁻¹·1 with c just above 1.
	inverse, ones := make([]float64, len(b)), make([]float64, users)
	for n, a := range b {
		inverse[n] = -radiusMargin * a
	}
	for i := range users {
		inverse[i*users+i], ones[i] = 1, 1
	}
	if !num.Invert(inverse, users) {
		return false
	}
	x := make([]float64, users)
	vec.AddProducts(x, inverse, users, 1, ones)
	slack := slices.Clone(x)
	vec.AddProducts(slack, b, users, -1, x)
	for i := range x {
		if !(x[i] > 0 && slack[i] > proofSlack*x[i]) {
			return false
		}
	}
	return true
}

// loadableTones marks the variables that could have power in some equilibrium.
// A user's level is at most what it would be if everyone else sent its most on every tone.
func loadableTones(m *channel.Model, from, to float64) []bool {
	users := len(m.Users)
	extent := func(value, slope float64) (least, most float64) {
		if slope == 0 {
			return value, value
		}
		a, b := value+from*slope, value+to*slope
		return min(a, b), max(a, b)
	}
	loadable := make([]bool, len(m.Noise))
	worst := *m
	worst.Noise, worst.Budget = make([]float64, len(m.Noise)), make([]float64, users)
	for i := range users {
		_, worst.Budget[i] = extent(m.Budget[i], m.DeltaBudget[i])
	}
	power := make([]float64, len(m.Noise))
	for v := range m.Noise {
		_, worst.Noise[v] = extent(m.Noise[v], m.DeltaNoise[v])
		loadable[v] = m.Mask[v] > 0 && worst.Budget[v%users] > 0
		power[v] = min(m.Mask[v], worst.Budget[v%users])
	}
	if math.IsInf(to-from, 0) {
		return loadable
	}
	// Each round's levels bound the powers, which lowers the next round's levels.
	f := New(&worst, 0, nil)
	for range tighteningRounds {
		f.RespondAll(worst.Floors(power, 0))
		for v := range power {
			least, _ := extent(m.Noise[v], m.DeltaNoise[v])
			room := f.Level[v%users]*(1+proofSlack) - least
			loadable[v] = loadable[v] && room > 0
			power[v] = max(0, min(power[v], room))
		}
	}
	return loadable
}
