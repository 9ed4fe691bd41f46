package analysis

import (
	"fmt"
	"math"
	"slices"

	"dslsim/analysis/internal/advise"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// typical finds the rates under the typical preset, for a scenario of modelled lines that does not have it.
// It comes before the trace, so that the two do not hold their memory at once.
func (j *job) typical() error {
	s := j.scenario
	if s.IsTypical() || !s.RestsOnLengths() || !slices.ContainsFunc(s.Model.Mask, func(mask float64) bool { return 0 < mask && !math.IsInf(mask, 1) }) {
		return nil // and no line in service is without a mask
	}
	t, err := s.With(j.ctx, scenarios.Setting{Key: "system.preset", Value: scenarios.Typical})
	if err != nil { // it was not read from a text, or a calibration does not suit the preset
		return j.ctx.Err()
	}
	sol, err := dsl.Settle(j.ctx, t.Model, 0, nil)
	if err != nil {
		return fmt.Errorf("under the typical preset: %w", err)
	}
	j.TypicalMbps = advise.NetRates(t.Model, sol)
	return nil
}
