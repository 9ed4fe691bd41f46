package training

import (
	"context"
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/parametric/dsl"
)

const (
	// stillness is the largest move in a sweep, as a share of a line's power, at which the lines have settled.
	stillness = 1e-10
	// mostSweeps bounds the work. Lines whose targets barely fit together take some hundreds.
	mostSweeps = 2000
	// stalledSweeps is how long the moves may fail to shrink. The first time, the lines go
	// on with half steps, which ends most chasing of each other. The second time, they stop.
	stalledSweeps = 40
	// settledDB is how far a trained line may miss its rule in the checked equilibrium.
	settledDB = 1e-3
	// leastSpare keeps a line whose maximum margin is its design margin just above its target, whatever the rounding.
	leastSpare = 1 + 1e-6
)

// An Outcome says how well the trained lines keep their rules in the equilibrium at λ = 0.
type Outcome struct {
	Settled bool
	// MissDB is the furthest that a line is from its rule, in SNR margin or in a tone's limit, and User is that line.
	MissDB float64
	User   int
}

// Train lowers the model's masks and budgets in place. A step in a budget stays the same in dB.
// Per user, maxMarginDB is +Inf for no maximum, and the target is a net rate in Mbit/s, or NaN for none.
//
// If the lines do not settle, the model holds their last responses, and the outcome says so.
func Train(ctx context.Context, m *channel.Model, maxMarginDB, targets []float64) (Outcome, error) {
	if len(maxMarginDB) != len(m.Users) || len(targets) != len(m.Users) {
		return Outcome{}, fmt.Errorf("training needs a maximum margin and a target for each of the %d users", len(m.Users))
	}
	lines, trained := make([]*line, len(m.Users)), false
	for i := range lines {
		if !(maxMarginDB[i] >= m.Modem(i).MarginDB) {
			return Outcome{}, fmt.Errorf("the maximum margin of %q is below the margin in its gap", m.Users[i])
		}
		trained = trained || !math.IsInf(maxMarginDB[i], 1)
	}
	if !trained {
		return Outcome{Settled: true}, nil
	}
	for i := range lines {
		lines[i] = newLine(m, i, maxMarginDB[i], targets[i])
	}
	power := make([]float64, len(m.Noise))
	if err := settle(ctx, lines, power); err != nil {
		return Outcome{}, err
	}
	adopt(m, lines)
	return check(ctx, m, lines, power)
}

// settle lets each line respond in turn until none moves.
func settle(ctx context.Context, lines []*line, power []float64) error {
	share, least, stalled := 1.0, math.Inf(1), 0
	for range mostSweeps {
		if err := ctx.Err(); err != nil {
			return err
		}
		moved := 0.0
		for _, l := range lines {
			l.listen(power)
			l.respond()
			moved = max(moved, l.send(power, share))
		}
		stalled++
		switch {
		case moved <= stillness:
			return nil
		case moved < least:
			least, stalled = moved, 0
		case stalled > stalledSweeps && share < 1:
			return nil
		case stalled > stalledSweeps:
			share, least, stalled = 0.5, math.Inf(1), 0
		}
	}
	return nil
}

// adopt writes the lines' last responses into the model.
func adopt(m *channel.Model, lines []*line) {
	modems := make([]channel.Modem, len(lines))
	m.UntrainedMask = slices.Clone(m.Limits())
	for i, l := range lines {
		modems[i] = m.Modem(i)
		if !l.trains() {
			continue
		}
		modems[i].Trained = true
		if l.budget < m.Budget[i] {
			m.DeltaBudget[i] = l.budget * (m.DeltaBudget[i] / m.Budget[i])
			m.Budget[i] = l.budget
		}
		ceiling := math.Inf(1)
		if l.flat {
			ceiling = channel.FlatCeiling(l.limit, l.budget)
		}
		for k, limit := range l.limit {
			m.Mask[k*len(lines)+i] = min(limit, ceiling)
		}
	}
	m.Modems = modems
}

// check solves the trained model afresh, as the tracer will, and measures each line against its rule there.
// The powers that training reached serve as a start only if there is no other equilibrium.
func check(ctx context.Context, m *channel.Model, lines []*line, power []float64) (Outcome, error) {
	if !m.Structure().Definite {
		power = nil
	}
	sol, err := dsl.Settle(ctx, m, 0, power)
	if err != nil {
		return Outcome{}, fmt.Errorf("after training: %w", err)
	}
	var o Outcome
	for i, l := range lines {
		if !l.trains() {
			continue
		}
		miss := 0.0
		if l.wanted > 0 {
			miss = m.SNRMarginDB(i, sol.Power, sol.Floor, l.wanted) - l.maxMarginDB
			if l.budget < l.fullBudget {
				miss = math.Abs(miss)
			}
		}
		for k, limit := range l.limit {
			due := min(l.mask[k], l.capRatio*sol.Floor[k*len(lines)+i])
			if due != limit {
				miss = max(miss, math.Abs(channel.ToDB(limit/due)))
			}
		}
		if miss > o.MissDB {
			o.MissDB, o.User = miss, i
		}
	}
	o.Settled = o.MissDB <= settledDB
	return o, nil
}
