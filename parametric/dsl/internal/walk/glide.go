package walk

import (
	"context"

	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/waterfill"
)

const (
	// nearbySweeps is how long water-filling runs from a nearby equilibrium. If
	// it needs more, it is crawling along tones where crosstalk is as strong as the signal.
	nearbySweeps = 16
	// offClearance is how many times its shortfall an empty tone's noise is lifted. More than once keeps it from starting in a tie.
	offClearance = 2
)

// Nearby is Solve at λ = 0 from the equilibrium of a model that differs little. It does not wait for slow water-filling.
func Nearby(ctx context.Context, s *basis.System, start []float64, patient bool) (*kkt.Solution, error) {
	if !patient {
		return Solve(ctx, s, 0, start, false)
	}
	f, trial := waterfill.New(s.Model(), 0, start), kkt.NewSolution(s.Model())
	converged, err := fillingRound{nearbySweeps, 1}.run(ctx, f)
	if err != nil {
		return nil, err
	}
	if converged && Polish(s, f, trial) || glide(ctx, s, f, trial) {
		return trial, ctx.Err()
	}
	return Solve(ctx, s, 0, start, true)
}

// glide finishes what undamped water-filling has begun. The filler's powers are an exact equilibrium
// under a little more noise, so it traces that noise away. Unlike Newton's method, that gets past folds.
func glide(ctx context.Context, s *basis.System, f *waterfill.Filler, trial *kkt.Solution) bool {
	model, users := s.Model(), s.Users()
	floor, level := model.Floors(f.Power, f.Lambda), make([]float64, users)
	for v, state := range f.State {
		if state != kkt.Off {
			level[v%users] = max(level[v%users], floor[v]+f.Power[v])
		}
	}
	lifted := model.At(f.Lambda)
	for v, state := range f.State {
		lift := max(0, level[v%users]-floor[v]-f.Power[v])
		switch {
		case state == kkt.Mask || model.Mask[v] == 0:
			lift = 0
		case state == kkt.Off:
			lift *= offClearance
		}
		lifted.Noise[v], lifted.DeltaNoise[v] = lifted.Noise[v]+lift, -lift
	}
	return traceAside(ctx, s, lifted, f.State) && solves(s, f.Lambda, trial, kkt.CheckTol)
}
