package dsl

import "dslsim/parametric/dsl/internal/kkt"

// State says where a power lies between its bounds.
type State uint8

// The states of one user on one tone.
const (
	Off  State = iota // no power
	On                // strictly between zero and the mask
	Mask              // at the mask
)

func (s State) String() string { return [...]string{"off", "on", "mask"}[s] }

// Tolerance is the largest residual of any reported solution.
const Tolerance = 1e-9

// A Solution is a checked equilibrium. Slices per tone and user are laid out as in [channel.Model].
type Solution struct {
	Lambda float64
	Power  []float64
	// Slope is dp/dλ; at a transition, toward larger λ unless the path ends there.
	Slope []float64
	Floor []float64 // normalised noise and crosstalk
	State []State
	// Level is μ per user. Where no tone is On, a range of levels fits; this is
	// the highest filled tone, or the lowest floor for a user with no power.
	Level []float64
	// Residual is the worst relative error in the equilibrium conditions.
	Residual float64
}

// published returns a solution in the exported type. The two share their numbers.
func published(sol *kkt.Solution) *Solution {
	return &Solution{
		Lambda: sol.Lambda, Power: sol.Power, Slope: sol.Slope, Floor: sol.Floor,
		State: publishedStates(sol.State), Level: sol.Level, Residual: sol.Residual,
	}
}

func publishedStates(states []kkt.State) []State {
	out := make([]State, len(states))
	for v, state := range states {
		out[v] = State(state)
	}
	return out
}
