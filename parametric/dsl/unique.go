package dsl

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
	"dslsim/parametric/dsl/internal/walk"
	"dslsim/parametric/dsl/internal/waterfill"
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

// These limit the search for a second equilibrium. A longer one could only turn "unknown" into "no".
const (
	jumpsTried = 5 // nearly every jump has an equilibrium on each side
	// Each λ gets up to maxStarts random starts, and fewer once their crosstalk entries together pass startWork.
	maxStarts = 8
	startWork = 100_000
	maxSweeps = 200 // of water-filling from one start; Newton's method finishes what is left
	// returnedTol is the distance at which a start is given up, as on its way to the known equilibrium.
	returnedTol = 10 * distinctTol
	// restTol is the relative move of a sweep that is only rounding.
	restTol = 1e-13
)

// Uniqueness looks for a proof that the equilibrium is unique, and failing
// that, for two equilibria: on both sides of a jump, or from other starts.
func (p *Path) Uniqueness(ctx context.Context) Uniqueness {
	switch {
	case p.Structure.Definite:
		return Uniqueness{Verdict: "proven", Reason: "the symmetric part of every A_k is positive definite"}
	case len(p.Model.Tones) == 1:
		return Uniqueness{Verdict: "proven", Reason: "there is only one tone"}
	case waterfill.Contracts(p.Model, p.From, p.To):
		return Uniqueness{Verdict: "proven", Reason: "the largest couplings over the usable tones have a spectral radius below 1"}
	}
	found := func(a, b *kkt.Solution) Uniqueness {
		return Uniqueness{"no", fmt.Sprintf("two different equilibria were found and checked at λ = %.6g", a.Lambda), [2]*Solution{published(a), published(b)}}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, jump := range p.Jumps[:min(jumpsTried, len(p.Jumps))] {
		j := p.recorded.PieceAt(jump.Lambda)
		a, errA := p.solveOn(j-1, jump.Lambda)
		b, errB := p.solveOn(j, jump.Lambda)
		if errA == nil && errB == nil && kkt.LargestMove(a.Power, b, distinctTol) >= 0 {
			return found(a, b)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	tries := max(1, min(maxStarts, startWork/len(p.Model.Crosstalk)))
	for _, lambda := range slices.Compact([]float64{max(p.From, min(0, p.To)), p.To, p.From}) {
		if math.IsInf(lambda, 0) || ctx.Err() != nil {
			continue
		}
		a, err := p.solveOn(p.recorded.PieceAt(lambda), lambda)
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
func (p *Path) fromRandomStart(known *kkt.Solution, random *rand.Rand) *kkt.Solution {
	m, users := p.Model, len(p.Model.Users)
	f := waterfill.New(m, known.Lambda, nil)
	for k := range m.Tones {
		i := random.IntN(users)
		f.Power[k*users+i] = min(m.Mask[k*users+i], m.BudgetAt(i, known.Lambda)*float64(users)/float64(len(m.Tones)))
	}
	for range maxSweeps {
		moved := f.Sweep(1)
		if kkt.LargestMove(f.Power, known, returnedTol) < 0 {
			return nil
		}
		if moved < restTol {
			break
		}
	}
	other := kkt.NewSolution(m)
	copy(other.Power, f.Power)
	// In a singular model the point found has no regular basis, but can be checked all the same.
	other.Check(m, num.Wide{Hi: known.Lambda, Lo: 0}, make([]float64, users))
	if other.Residual > kkt.CleanTol && !walk.Polish(p.s, f, other) {
		return nil
	}
	if kkt.LargestMove(other.Power, known, distinctTol) < 0 {
		return nil
	}
	return other
}
