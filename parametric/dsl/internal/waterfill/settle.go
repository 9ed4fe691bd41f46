package waterfill

import (
	"context"
	"math"

	"dslsim/internal/numeric/mem"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

const (
	// settledTol is the relative move of a sweep at which the powers are put to the check.
	settledTol = 1e-11
	// quickSweeps is about as many sweeps as cost what solving a basis does.
	quickSweeps = 40
)

// Settle sweeps until the powers pass the check, and returns them without slopes.
// It returns nil if that takes too many sweeps. The only error is that of the context.
func (f *Filler) Settle(ctx context.Context) (*kkt.Solution, error) {
	last := 0.0
	for range quickSweeps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		moved := f.Sweep(1)
		if moved < settledTol {
			return f.checked(), nil
		}
		if moved*moved < settledTol*last { // moves shrink by a steady factor, so the next would be small enough
			if sol := f.checked(); sol != nil {
				return sol, nil
			}
		}
		last = moved
	}
	return nil, nil
}

// checked returns the powers as a solution that shares them, or nil if they fail the check.
func (f *Filler) checked() *kkt.Solution {
	users := len(f.Level)
	sol := &kkt.Solution{Power: f.Power, Floor: mem.Make[float64](len(f.Power)), State: f.State, Level: make([]float64, users)}
	snap := make([]float64, users)
	for i, level := range f.Level {
		if !math.IsInf(level, 0) {
			snap[i] = num.TieTol * min(level, f.m.BudgetAt(i, f.Lambda))
		}
	}
	if sol.Check(f.m, num.Wide{Hi: f.Lambda}, snap); sol.Residual <= kkt.CheckTol {
		return sol
	}
	return nil
}
