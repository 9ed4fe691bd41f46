package robust

import (
	"context"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/root"
	"dslsim/parametric/dsl"
)

// A flat line spends extra power by raising its ceiling, which is a change of its masks and so no path of the
// model. Such a search tries these steps in dB, each a checked equilibrium, and narrows down the first that is enough.
var flatStepsDB = []float64{0, 0.5, 1, 2, 3, 4, 6, 8, 10, 13, 16, 20, 25, 30, 40, 50, MaxExtraDB}

// flatTolDB is the precision of such a remedy.
const flatTolDB = 1e-7

// raiseFlat is raise for budgets of which at least one is a flat line's. The model's masks are those of liftedModel.
func raiseFlat(ctx context.Context, m *channel.Model, base *dsl.Base, targets []float64, users []int, found func(int, Fix)) error {
	var failure error
	last := base.Solution
	surplusAt := func(db float64) []float64 {
		surplus := make([]float64, len(targets))
		if failure != nil {
			return surplus
		}
		sol, err := solveRaised(ctx, m, base, db, last.Power)
		if failure = err; err != nil {
			return surplus
		}
		last = sol
		bits, _ := m.BitsPerSymbol(sol.Power, sol.Floor)
		for i := range surplus {
			surplus[i] = m.NetMbps(i, bits[i]) - targets[i]
		}
		return surplus
	}
	var before []float64
	for n, db := range flatStepsDB {
		if len(users) == 0 {
			break
		}
		surplus := surplusAt(db)
		users = slices.DeleteFunc(slices.Clone(users), func(i int) bool {
			if surplus[i] < 0 {
				return false
			}
			fix := Fix{Outcome: Restored, ExtraDB: db}
			if n > 0 {
				b := root.Bracket{Negative: root.Point{X: flatStepsDB[n-1], Y: before[i]}, Other: root.Point{X: db, Y: surplus[i]}}
				fix.ExtraDB = b.Narrow(func(db float64) float64 { return surplusAt(db)[i] }, flatTolDB).Other.X
			}
			if failure != nil {
				fix = Fix{Outcome: Untraceable, ExtraDB: math.NaN()}
			}
			found(i, fix)
			return true
		})
		before = surplus
	}
	if len(users) > 0 {
		surplusAt(MaxExtraDB) // a narrowing may have left last at another step
	}
	for _, i := range users {
		found(i, Fix{Outcome: limitOf(m, base.Solution, last, i, m.BitsFor(i, targets[i])), ExtraDB: math.NaN()})
	}
	return ctx.Err()
}

// solveRaised returns the equilibrium when the budgets that have a step are raised by so many dB.
func solveRaised(ctx context.Context, m *channel.Model, base *dsl.Base, db float64, start []float64) (*dsl.Solution, error) {
	raised := m.At(channel.FromDB(db) - 1)
	raised.Mask = slices.Clone(m.Mask)
	allFlat := true
	for i, step := range m.DeltaBudget {
		allFlat = allFlat && m.Modem(i).Flat
		if step == 0 || !m.Modem(i).Flat {
			continue
		}
		ceiling := channel.FlatCeiling(m.Column(m.Mask, i), raised.Budget[i])
		for v := i; v < len(m.Mask); v += len(m.Users) {
			raised.Mask[v] = min(m.Mask[v], ceiling)
		}
	}
	if allFlat && withinBudgets(raised) { // then no line has a choice
		return &dsl.Solution{Power: raised.Mask, Floor: raised.Floors(raised.Mask, 0)}, ctx.Err()
	}
	return base.Resolve(ctx, raised, start)
}

// withinBudgets reports whether every user's masks fit its budget.
func withinBudgets(m *channel.Model) bool {
	left := slices.Clone(m.Budget)
	for v, mask := range m.Mask {
		left[v%len(left)] -= mask
	}
	return slices.Min(left) >= 0
}
