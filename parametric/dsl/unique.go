package dsl

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"dslsim/channel"
)

// Uniqueness says whether the equilibrium is the only one throughout a path's range.
type Uniqueness struct {
	// Verdict is "proven", "no" or "unknown".
	Verdict string
	Reason  string
	// Witnesses are two different checked equilibria at one λ, if Verdict is "no".
	Witnesses [2]*Solution
}

// distinctTol is the difference in a power, relative to its water level, that
// makes two equilibria distinct beyond what their residuals could explain.
const distinctTol = 1e-5

// Uniqueness looks for a proof that the equilibrium is unique, and failing
// that, for two equilibria: on both sides of a jump, or from other starts.
func (p *Path) Uniqueness(ctx context.Context) Uniqueness {
	switch {
	case p.Structure.Definite:
		return Uniqueness{Verdict: "proven", Reason: "the symmetric part of every A_k is positive definite"}
	case len(p.Model.Tones) == 1:
		return Uniqueness{Verdict: "proven", Reason: "there is only one tone"}
	case contracts(p.Model, p.From, p.To):
		return Uniqueness{Verdict: "proven", Reason: "the largest couplings over the usable tones have a spectral radius below 1"}
	}
	found := func(a, b *Solution) Uniqueness {
		return Uniqueness{"no", fmt.Sprintf("two different equilibria were found and checked at λ = %.6g", a.Lambda), [2]*Solution{a, b}}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, jump := range p.Jumps[:min(5, len(p.Jumps))] {
		j := p.pieceAt(jump.Lambda)
		a, errA := p.solveOn(j-1, jump.Lambda)
		b, errB := p.solveOn(j, jump.Lambda)
		if errA == nil && errB == nil && largestMove(a.Power, b, distinctTol) >= 0 {
			return found(a, b)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	tries := max(1, min(8, 100_000/len(p.Model.Crosstalk)))
	for _, lambda := range slices.Compact([]float64{max(p.From, min(0, p.To)), p.To, p.From}) {
		if math.IsInf(lambda, 0) || ctx.Err() != nil {
			continue
		}
		a, err := p.solveOn(p.pieceAt(lambda), lambda)
		for n := 0; n < tries && err == nil; n++ {
			if b := p.fromRandomStart(a, random); b != nil {
				return found(a, b)
			}
		}
	}
	return Uniqueness{Verdict: "unknown", Reason: "crosstalk is too strong for the known proofs, but no second equilibrium was found"}
}

// fromRandomStart water-fills from a random sharing of the tones, and returns an
// equilibrium that differs from the known one, or nil.
func (p *Path) fromRandomStart(known *Solution, random *rand.Rand) *Solution {
	m, users := p.Model, len(p.Model.Users)
	f := newFiller(m, known.Lambda, nil)
	for k := range m.Tones {
		i := random.IntN(users)
		f.power[k*users+i] = min(m.Mask[k*users+i], m.BudgetAt(i, known.Lambda)*float64(users)/float64(len(m.Tones)))
	}
	for range 200 {
		moved := f.sweep(1)
		if largestMove(f.power, known, 10*distinctTol) < 0 {
			return nil
		}
		if moved < 1e-13 {
			break
		}
	}
	other := newSolution(m)
	copy(other.Power, f.power)
	// In a singular model the point found has no regular basis, but can be checked all the same.
	if other.check(m, wide{known.Lambda, 0}, make([]float64, users)); other.Residual > checkTol/100 && !p.s.polish(f, other) {
		return nil
	}
	if largestMove(other.Power, known, distinctTol) < 0 {
		return nil
	}
	return other
}

// contracts reports whether best responses are a contraction for every λ in the
// range: B, the entrywise maximum over tones of the off-diagonal couplings,
// has a spectral radius below 1. Tones that a user can never load are left out.
func contracts(m *channel.Model, from, to float64) bool {
	users := len(m.Users)
	loadable := loadableTones(m, from, to)
	b := make([]float64, users*users)
	for k := range m.Tones {
		usable := loadable[k*users : (k+1)*users]
		for n, a := range m.Matrix(k) {
			if i, j := n/users, n%users; i != j && a > b[n] && usable[i] && usable[j] {
				b[n] = a
			}
		}
	}
	// The radius is below 1 exactly if Bx < x for some x > 0. Try x = (I − cB)⁻¹·1 with c just above 1.
	const margin = 1 + 1e-6
	inverse, ones := make([]float64, len(b)), make([]float64, users)
	for n, a := range b {
		inverse[n] = -margin * a
	}
	for i := range users {
		inverse[i*users+i], ones[i] = 1, -1
	}
	if !invert(inverse, users) {
		return false
	}
	x := make([]float64, users)
	subtractProducts(x, inverse, users, ones)
	slack := slices.Clone(x)
	subtractProducts(slack, b, users, x)
	for i := range x {
		if !(x[i] > 0 && slack[i] > 1e-9*x[i]) {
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
	f := newFiller(&worst, 0, nil)
	for range 3 {
		f.respondAll(worst.Floors(power, 0))
		for v := range power {
			least, _ := extent(m.Noise[v], m.DeltaNoise[v])
			room := f.level[v%users]*(1+1e-9) - least
			loadable[v] = loadable[v] && room > 0
			power[v] = max(0, min(power[v], room))
		}
	}
	return loadable
}
