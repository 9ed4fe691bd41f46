package dsl

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

const (
	// atCap is the relative distance within which a tone is just at the bit cap, so that more noise costs it bits.
	// Training can leave a whole line a relative 1e-6 above the cap, and that line must not seem immune.
	atCap = 1e-5
	// slopeTol is the error allowed in the check of the derivatives, relative to their terms. They are not refined as powers are.
	slopeTol = 1e-6
	// Each user that is checked costs a solve of the whole binder. These limit the users, and users × tones × lines².
	mostProbes, probeWork = 4, 1e8
)

// ErrNoDerivative says that the equilibrium is singular, or so nearly that its derivatives fail their check.
var ErrNoDerivative = errors.New("the equilibrium is too nearly singular to give checked derivatives")

// NoiseSlopes returns, per tone and user, the derivative of that user's bits per symbol by the natural
// logarithm of its own noise σ on that tone, at λ = 0, while all users adapt within their budgets and masks.
// Where a tone is just changing state, it is the derivative with that tone held on its bound.
//
// The derivatives of up to four users are checked against the linearised equilibrium conditions.
// The error wraps [ErrNoDerivative] if they fail.
func (p *Path) NoiseSlopes() ([]float64, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	sol, err := p.solveOn(p.recorded.PieceAt(0), 0)
	if err != nil {
		return nil, err
	}
	// A basic variable can rest on a bound, and the basis would let noise push it through.
	if !slices.Equal(p.s.States(), sol.State) {
		p.s.SetStates(sol.State)
		if p.s.Rebuild(num.Wide{}) != nil {
			return nil, ErrNoDerivative
		}
	}
	m, partials := p.Model, bitsPartials(p.Model, sol)
	slopes := p.s.OwnNoiseGradient(partials)
	for v := range slopes {
		slopes[v] *= m.Noise[v]
		if m.Noise[v] == 0 {
			slopes[v] = 0
		}
	}
	probes := max(1, min(mostProbes, len(m.Users), probeWork/len(m.Crosstalk)))
	for n := range probes {
		user := (len(m.Users) - 1) * (probes - n) / probes
		if probes == len(m.Users) {
			user = n
		}
		if !p.slopesHold(user, slopes, sol, partials) {
			return nil, fmt.Errorf("%w for %q", ErrNoDerivative, m.Users[user])
		}
	}
	for v, slope := range slopes {
		if math.IsNaN(slope) || math.IsInf(slope, 0) {
			return nil, fmt.Errorf("%w for %q", ErrNoDerivative, m.Users[v%len(m.Users)])
		}
	}
	return slopes, nil
}

// bitsPartials differentiates the bits of each tone.
func bitsPartials(m *channel.Model, sol *kkt.Solution) basis.Partials {
	capRatio := math.Inf(1)
	if m.BitCap > 0 {
		capRatio = (math.Exp2(m.BitCap) - 1) * (1 + atCap)
	}
	return func(v int) (byPower, byFloor float64) {
		power, floor := sol.Power[v], sol.Floor[v]
		if floor == 0 || power > capRatio*floor {
			return 0, 0
		}
		byPower = 1 / (math.Ln2 * (floor + power))
		return byPower, -byPower * power / floor
	}
}

// slopesHold raises one user's noise by uneven shares on all tones, and solves for the change in all powers. It tests
// that change against the model's own crosstalk and budgets, and the change in the user's bits against the slopes.
func (p *Path) slopesHold(user int, slopes []float64, sol *kkt.Solution, partials basis.Partials) bool {
	m, users := p.Model, len(p.Model.Users)
	probe := *m
	probe.DeltaBudget, probe.DeltaNoise = make([]float64, users), make([]float64, len(m.Noise))
	predicted := 0.0
	for k := range m.Tones {
		_, share := math.Modf(float64(k+1) * math.Phi)
		v := k*users + user
		probe.DeltaNoise[v], predicted = share*m.Noise[v], predicted+share*slopes[v]
	}
	p.s.SetModel(&probe)
	defer p.s.SetModel(m)
	if p.s.Rebuild(num.Wide{}) != nil {
		return false
	}
	dPower := make([]float64, len(m.Noise))
	p.s.Powers(sol.Slope, dPower) // the solution's own slopes are not needed
	linear := probe
	linear.Noise = probe.DeltaNoise
	dFloor := linear.Floors(dPower, 0)

	for i := range users {
		// Each user's basic tones must rise together, and its power must stay the same.
		least, most, total, size := math.Inf(1), math.Inf(-1), 0.0, 0.0
		for v := i; v < len(dPower); v += users {
			if p.s.State(v) == kkt.On {
				least, most = min(least, dPower[v]+dFloor[v]), max(most, dPower[v]+dFloor[v])
				total, size = total+dPower[v], size+math.Abs(dPower[v])+math.Abs(dFloor[v])+sol.Level[i]
			}
		}
		if !(most-least <= slopeTol*size && math.Abs(total) <= slopeTol*size) {
			return false
		}
	}
	change, size := 0.0, 0.0
	for v := user; v < len(dPower); v += users {
		byPower, byFloor := partials(v)
		change += byPower*dPower[v] + byFloor*dFloor[v]
		size += math.Abs(byPower*dPower[v]) + math.Abs(byFloor*dFloor[v]) + slopeTol // a tone's bits have an absolute rounding error too
	}
	return math.Abs(change-predicted) <= slopeTol*size
}
