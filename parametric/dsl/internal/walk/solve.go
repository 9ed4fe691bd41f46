package walk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
	"dslsim/parametric/dsl/internal/waterfill"
)

// fillingRounds is how long water-filling runs before each try of Newton's method. Weak
// crosstalk needs only the first, and damping helps where asymmetric users chase each other.
var fillingRounds = []fillingRound{{2, 1}, {20, 1}, {400, 1}, {400, 0.5}, {1500, 0.15}}

type fillingRound struct {
	sweeps int
	share  float64
}

// run water-fills until the round is over or the powers have converged. The only error is that of the context.
func (r fillingRound) run(ctx context.Context, f *waterfill.Filler) (converged bool, err error) {
	for sweep := 0; sweep < r.sweeps && !converged; sweep++ {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		converged = f.Sweep(r.share) < sweepTol
	}
	return converged, nil
}

const (
	// hastyRounds is how many of those rounds are too short to tell which equilibrium water-filling is heading for.
	hastyRounds = 2
	// sweepTol is the relative move at which water-filling has converged. It need only find the states, not the digits.
	sweepTol = 1e-7
	// maxSetbacks is how many Newton steps may fail to lower the count of wrong states. The method can cycle.
	maxSetbacks = 3
	// maxCorrections is how many Newton steps a recorded basis gets. One nearly always does.
	maxCorrections = 5
	// When less than one state in fewWrong was wrong, the next basis is checked at once. That
	// skips the best responses, so it must meet shortcutTol, which is tighter than any other test.
	fewWrong    = 1000
	shortcutTol = kkt.CheckTol / 1000
	// So is the first basis, if the last sweep moved less than smallMove.
	smallMove = 1e-3
)

var errNoEquilibrium = errors.New("no equilibrium was found")

// Equilibrium finds an equilibrium at λ from the given powers, which may be nil, and
// leaves the system on its basis. If patient, water-filling first runs until it
// has nearly converged, so that of several equilibria the modems' one is found.
func Equilibrium(ctx context.Context, s *basis.System, lambda float64, start []float64, patient bool) (*kkt.Solution, error) {
	f := waterfill.New(s.Model(), lambda, start)
	trial := kkt.NewSolution(s.Model())
	rounds := fillingRounds
	if patient {
		rounds = rounds[hastyRounds:]
	}
	for n, round := range rounds {
		converged, err := round.run(ctx, f)
		if err != nil {
			return nil, err
		}
		if Polish(s, f, trial) {
			return trial, nil
		}
		lastUndamped := round.share == 1 && rounds[n+1].share < 1
		if lastUndamped && !converged && glide(ctx, s, f, trial) {
			return trial, nil
		}
		if converged {
			break
		}
	}
	if raiseBudgets(ctx, s, lambda, trial) || lemke(ctx, s, lambda, trial) {
		return trial, nil
	}
	return nil, cmp.Or(ctx.Err(), errNoEquilibrium)
}

// hastyEquilibrium is Equilibrium that tries only the hasty rounds, and returns nil if they fail.
func hastyEquilibrium(ctx context.Context, s *basis.System, lambda float64) *kkt.Solution {
	f, trial := waterfill.New(s.Model(), lambda, nil), kkt.NewSolution(s.Model())
	for _, round := range fillingRounds[:hastyRounds] {
		if _, err := round.run(ctx, f); err == nil && Polish(s, f, trial) {
			return trial
		}
	}
	return nil
}

// Polish runs Newton's method on the best responses, from the filler's states:
// it solves their basis exactly and lets every user respond, until the signs hold.
func Polish(s *basis.System, from *waterfill.Filler, trial *kkt.Solution) bool {
	f := waterfill.New(s.Model(), from.Lambda, nil)
	copy(f.State, from.State)
	copy(f.Level, from.Level)
	fewest, setbacks := len(f.State)+1, 0
	for setbacks < maxSetbacks {
		s.SetStates(f.State)
		if s.Rebuild(num.Wide{Hi: f.Lambda, Lo: 0}) != nil {
			return false
		}
		if first := fewest > len(f.State); first && from.Moved < smallMove || fewest < len(f.State)/fewWrong { // this basis is likely right
			s.ExtractUnrefined(trial)
			if trial.Residual <= shortcutTol {
				return true
			}
		}
		s.Powers(f.Power, trial.Slope)
		f.RespondAll(s.Model().Floors(f.Power, f.Lambda))
		wrong := 0
		for v, state := range f.State {
			if state != s.State(v) {
				wrong++
			}
		}
		if wrong == 0 || wrong >= fewest { // what is left may be ties
			s.ExtractTidy(trial)
			if trial.Residual <= kkt.CleanTol || wrong == 0 && trial.Residual <= kkt.CheckTol {
				return true
			}
			setbacks++
		}
		fewest = min(fewest, wrong)
	}
	return false
}

// raiseBudgets reaches the equilibrium at λ by tracing the budgets up from zero. It
// needs no starting point and keeps the basis regular, so it serves singular models.
func raiseBudgets(ctx context.Context, s *basis.System, lambda float64, trial *kkt.Solution) bool {
	filling := s.Model().At(lambda)
	filling.Budget, filling.DeltaBudget = filling.DeltaBudget, filling.Budget
	return traceAside(ctx, s, filling, make([]kkt.State, s.Variables())) && solves(s, lambda, trial, kkt.Tolerance)
}

// traceAside traces another model from the given states to λ = 1, and leaves the system's own model on the basis reached.
func traceAside(ctx context.Context, s *basis.System, other *channel.Model, states []kkt.State) bool {
	defer s.SetModel(s.Model())
	s.StartOver(other, states)
	t := newWalker(ctx, s, 1, false)
	t.mayRestart = false
	return t.run(nil) == nil
}

// solves writes the solution of the system's basis at λ, and reports whether it is an equilibrium to within tol.
func solves(s *basis.System, lambda float64, sol *kkt.Solution, tol float64) bool {
	if s.Rebuild(num.Wide{Hi: lambda}) != nil {
		return false
	}
	s.ExtractTidy(sol)
	return sol.Residual <= tol
}

// Solve is Equilibrium with the λ named in its error.
func Solve(ctx context.Context, s *basis.System, lambda float64, start []float64, patient bool) (*kkt.Solution, error) {
	sol, err := Equilibrium(ctx, s, lambda, start, patient)
	if err != nil {
		return nil, fmt.Errorf("at λ = %g: %w", lambda, err)
	}
	return sol, nil
}

// SolveBasis returns the checked solution at λ of a basis that the tracer found.
func SolveBasis(s *basis.System, lambda float64) (*kkt.Solution, error) {
	sol := kkt.NewSolution(s.Model())
	if solves(s, lambda, sol, kkt.CheckTol) {
		return sol, nil
	}
	s.Refactor()
	if solves(s, lambda, sol, kkt.CheckTol) {
		return sol, nil
	}
	// λ is within rounding of transitions, so the right basis differs in a few states. Newton's method
	// finds those from here, whereas water-filling may drift away from an equilibrium that repels it.
	near := slices.Clone(sol.Power)
	for range maxCorrections {
		f := waterfill.New(s.Model(), lambda, sol.Power)
		f.RespondAll(sol.Floor)
		s.SetStates(f.State)
		if solves(s, lambda, sol, kkt.CheckTol) {
			return sol, nil
		}
	}
	return Solve(context.Background(), s, lambda, near, false)
}
