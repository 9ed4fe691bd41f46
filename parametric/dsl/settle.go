package dsl

import (
	"cmp"
	"context"
	"errors"
)

var errNoEquilibrium = errors.New("no equilibrium was found")

// settle finds an equilibrium at λ from the given powers, which may be nil, and
// leaves the system on its basis. If patient, water-filling first runs until it
// has nearly converged, so that of several equilibria the modems' one is found.
func (s *system) settle(ctx context.Context, lambda float64, start []float64, patient bool) (*Solution, error) {
	f := newFiller(s.m, lambda, start)
	trial := newSolution(s.m)
	rounds := []struct {
		sweeps int
		share  float64 // damping helps where asymmetric users chase each other
	}{{2, 1}, {20, 1}, {400, 1}, {400, 0.5}, {1500, 0.15}}
	if patient {
		rounds = rounds[2:]
	}
	for _, round := range rounds {
		converged := false
		for n := 0; n < round.sweeps && !converged; n++ {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			converged = f.sweep(round.share) < 1e-7
		}
		if s.polish(f, trial) {
			return trial, nil
		}
		if converged {
			break
		}
	}
	if s.fillUp(ctx, lambda) {
		if s.extractTidy(trial); trial.Residual <= Tolerance {
			return trial, nil
		}
	}
	if s.lemke(ctx, lambda, trial) {
		return trial, nil
	}
	return nil, cmp.Or(ctx.Err(), errNoEquilibrium)
}

// polish runs Newton's method on the best responses, from the filler's states:
// it solves their basis exactly and lets every user respond, until the signs hold.
func (s *system) polish(from *filler, trial *Solution) bool {
	f := newFiller(s.m, from.lambda, nil)
	copy(f.state, from.state)
	copy(f.level, from.level)
	s.held = -1
	fewest, setbacks := len(f.state)+1, 0
	for setbacks < 3 {
		s.setBasis(f.state)
		if s.rebuild(wide{f.lambda, 0}) != nil {
			return false
		}
		if fewest < len(f.state)/1000 { // so few were wrong that this basis is likely right
			if s.extractWithin(trial, s.snap(), 0); trial.Residual <= checkTol/1000 {
				return true
			}
		}
		s.powers(f.power, trial.Slope)
		f.respondAll(s.m.Floors(f.power, f.lambda))
		wrong := 0
		for v, state := range f.state {
			if state != s.state[v] {
				wrong++
			}
		}
		if wrong == 0 || wrong >= fewest { // what is left may be ties
			if s.extractTidy(trial); trial.Residual <= checkTol/100 || wrong == 0 && trial.Residual <= checkTol {
				return true
			}
			setbacks++
		}
		fewest = min(fewest, wrong)
	}
	return false
}

// fillUp reaches the equilibrium at λ by tracing the budgets up from zero. It
// needs no starting point and keeps the basis regular, so it serves singular models.
func (s *system) fillUp(ctx context.Context, lambda float64) bool {
	model := s.m
	filling := model.At(lambda)
	filling.Budget, filling.DeltaBudget = filling.DeltaBudget, filling.Budget
	s.m, s.origin, s.t, s.held = filling, wide{}, 0, -1
	s.setBasis(make([]State, len(s.state)))
	t := newTracer(ctx, s, 1, false)
	t.mayHop = false
	err := t.run(nil)
	s.m, s.held = model, -1
	return err == nil && s.rebuild(wide{lambda, 0}) == nil
}
