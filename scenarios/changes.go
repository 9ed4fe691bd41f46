package scenarios

import (
	"slices"

	"dslsim/channel"
)

// Changes says what λ changes in a model. It is small, so a result can keep it, and give its limits in the units of their causes.
type Changes struct {
	// NoiseRise, Budget, DeltaBudget and Peaks are the model's, per line.
	NoiseRise   []float64      `json:"noise_rise"`
	Budget      []float64      `json:"budget"`
	DeltaBudget []float64      `json:"delta_budget"`
	Peaks       []channel.Peak `json:"peaks"`
	Causes      []Cause        `json:"causes"`
	// NoiseMoves says that λ changes some noise, and Frequencies that the tones have them.
	NoiseMoves  bool `json:"noise_moves"`
	Frequencies bool `json:"frequencies"`
}

// ChangesOf returns what λ changes in a model with these sources of noise.
func ChangesOf(m *channel.Model, causes []Cause) *Changes {
	return &Changes{m.NoiseRise, m.Budget, m.DeltaBudget, m.Peaks(), causes, slices.ContainsFunc(m.DeltaNoise, nonzero), m.SpacingHz > 0}
}

// PowerMoves reports whether λ changes any budget.
func (c *Changes) PowerMoves() bool { return slices.ContainsFunc(c.DeltaBudget, nonzero) }

func nonzero(x float64) bool { return x != 0 }
