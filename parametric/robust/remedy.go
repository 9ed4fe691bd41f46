package robust

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/internal/numeric/par"
	"dslsim/parametric/dsl"
)

// MaxExtraDB is the most extra power that the search for a remedy tries.
const MaxExtraDB = 60

// batchEntries caps the tableau entries of the searches that run at once, at 400 MB.
const batchEntries = 50_000_000

// Outcome says whether power restores a target, or what prevents it.
type Outcome string

// The outcomes. The limits mean that MaxExtraDB is not enough.
const (
	Met              Outcome = "met"               // no extra power is needed
	Restored         Outcome = "restored"          // extra power does it
	MaskLimited      Outcome = "mask-limited"      // the line would be short even at its mask on every tone
	CapLimited       Outcome = "bit-cap-limited"   // the bit cap is too low even on all tones
	CrosstalkLimited Outcome = "crosstalk-limited" // the others' extra power defeats it, or outweighs the noise on its tones
	NoiseLimited     Outcome = "noise-limited"     // noise outweighs crosstalk
	NotSearched      Outcome = "not-searched"
	Untraceable      Outcome = "untraceable" // the path in extra power could not be followed far enough
)

// A Fix is the least extra power that brings a line to its target.
type Fix struct {
	Outcome Outcome
	ExtraDB float64 // over the nominal budget; NaN unless Met or Restored
	// Restarts counts the stretches over which the path in extra power was not exact: see [dsl.Path.Restarts].
	Restarts int
}

// A Remedy is what power can do for one line under more noise.
type Remedy struct {
	// Mbps is the line's rate under that noise, with all budgets nominal.
	Mbps float64
	// Alone raises this line's budget only; Together raises all budgets by the same dB.
	Alone, Together Fix
}

// Remedies holds the noise at its value for λ, and traces the budgets up from
// their nominal values, all lines adapting, to the first that meets each target
// (in net Mbit/s). It raises one at a time the first limit lines of alone that need it.
//
// A trained line starts from its trained budget, and once it is raised it may use its untrained mask.
// A flat line stays flat.
func Remedies(ctx context.Context, m *channel.Model, lambda float64, targets []float64, alone []int, limit int) ([]Remedy, error) {
	noisy := m.At(lambda)
	noisy.Budget = m.Budget
	start, err := dsl.NewBase(ctx, noisy)
	if err != nil {
		return nil, err
	}
	base := start.Solution
	bits, _ := m.BitsPerSymbol(base.Power, base.Floor)
	noiseless := make([]float64, len(m.Noise))
	remedies, short := make([]Remedy, len(bits)), []int(nil)
	for i := range remedies {
		fix := Fix{Outcome: NotSearched, ExtraDB: math.NaN()}
		switch wanted := m.BitsFor(i, targets[i]); {
		case !(m.NetMbps(i, bits[i]) < targets[i]):
			fix = Fix{Outcome: Met, ExtraDB: 0}
		case m.BitCap > 0 && bitsAtMask(m, i, noiseless) < wanted:
			fix.Outcome = CapLimited
		case bitsAtMask(m, i, noisy.Noise) < wanted:
			fix.Outcome = MaskLimited
		default:
			short = append(short, i)
		}
		remedies[i] = Remedy{m.NetMbps(i, bits[i]), fix, fix}
	}
	if short == nil {
		return remedies, nil
	}
	// A search uses its base up, so each gets a copy unless it is the only one.
	own := func() *dsl.Base { return start }
	jobs := []func() error{func() error {
		return raise(ctx, noisy, own(), m.Budget, targets, short, func(i int, fix Fix) { remedies[i].Together = fix })
	}}
	for _, i := range alone {
		if slices.Contains(short, i) && len(jobs) <= limit {
			step := make([]float64, len(bits))
			step[i], own = m.Budget[i], start.Clone
			jobs = append(jobs, func() error {
				return raise(ctx, noisy, own(), step, targets, []int{i}, func(i int, fix Fix) { remedies[i].Alone = fix })
			})
		}
	}
	// Each search holds a set of tableaux, so large models take turns.
	for batch := range slices.Chunk(jobs, max(1, batchEntries/len(m.Crosstalk))) {
		if err := par.All(batch...); err != nil {
			return nil, err
		}
	}
	return remedies, nil
}

// raise finds the fix of each of the users along one direction of the budgets.
func raise(ctx context.Context, noisy *channel.Model, base *dsl.Base, step, targets []float64, users []int, found func(int, Fix)) error {
	m, flat := liftedModel(noisy, step)
	if flat {
		return raiseFlat(ctx, m, base, targets, users, found)
	}
	end, wanted := channel.FromDB(MaxExtraDB)-1, slices.Repeat([]float64{math.NaN()}, len(targets))
	for _, i := range users {
		wanted[i] = m.BitsFor(i, targets[i])
	}
	climb, err := base.Raise(ctx, m, end, wanted)
	if err != nil {
		return err
	}
	for _, i := range users {
		fix := Fix{Outcome: Untraceable, ExtraDB: math.NaN(), Restarts: climb.Restarts}
		switch {
		case !math.IsNaN(climb.Crossings[i]):
			fix.Outcome, fix.ExtraDB = Restored, 10/math.Ln10*math.Log1p(climb.Crossings[i])
		case climb.Stop != nil:
		case floats.Sum(m.Column(m.Mask, i)) <= m.BudgetAt(i, end):
			fix.Outcome = limitAtMask(m, base.Solution, i, wanted[i])
		default:
			if climb.End == nil {
				climb.End, err = dsl.Settle(ctx, m, end, base.Solution.Power)
			}
			if err != nil {
				return err
			}
			fix.Outcome = limitOf(m, base.Solution, climb.End, i, wanted[i])
		}
		found(i, fix)
	}
	return nil
}

// liftedModel returns the model in which λ raises the budgets by the step, and the lines so
// raised have their untrained masks. It reports whether any of those is flat.
func liftedModel(noisy *channel.Model, step []float64) (lifted *channel.Model, flat bool) {
	m := *noisy
	m.DeltaBudget = step
	if m.UntrainedMask == nil {
		return &m, false
	}
	m.Mask = slices.Clone(m.Mask)
	for v, limit := range m.UntrainedMask {
		if i := v % len(step); step[i] > 0 {
			m.Mask[v], flat = limit, flat || m.Modem(i).Flat
		}
	}
	return &m, flat
}

// bitsAtMask returns a user's bits per symbol at its untrained mask on every tone, over the given floors.
func bitsAtMask(m *channel.Model, user int, floor []float64) (bits float64) {
	for v := user; v < len(floor); v += len(m.Users) {
		bits += m.Bits(m.Limits()[v], floor[v])
	}
	return bits
}

// limitOf names what holds a line below the wanted bits in a solution with ample power.
func limitOf(m *channel.Model, base, ample *dsl.Solution, user int, wanted float64) Outcome {
	masked, crosstalk, loaded := true, 0.0, 0.0
	for v := user; v < len(ample.Power); v += len(m.Users) {
		masked = masked && ample.Power[v] == m.Mask[v]
		if ample.Power[v] > 0 && ample.Floor[v] > 0 {
			crosstalk, loaded = crosstalk+1-m.Noise[v]/ample.Floor[v], loaded+1
		}
	}
	switch {
	case masked:
		return limitAtMask(m, base, user, wanted)
	case crosstalk > loaded/2:
		return CrosstalkLimited
	}
	return NoiseLimited
}

// limitAtMask is limitOf for a line that ample power takes to its mask on every tone.
func limitAtMask(m *channel.Model, base *dsl.Solution, user int, wanted float64) Outcome {
	if bitsAtMask(m, user, base.Floor) < wanted {
		return MaskLimited
	}
	return CrosstalkLimited
}
