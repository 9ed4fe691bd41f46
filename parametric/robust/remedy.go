package robust

import (
	"context"
	"errors"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/par"
	"dslsim/parametric/dsl"
)

// MaxExtraDB is the most extra power that the search for a remedy tries.
const MaxExtraDB = 60

const (
	// modestExtraDB is the reach of a first, short trace. It affects only speed.
	modestExtraDB = 20
	// batchEntries caps the tableau entries of the searches that run at once, at 400 MB.
	batchEntries = 50_000_000
)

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
	base, err := dsl.Solve(ctx, noisy, 0, nil)
	if err != nil {
		return nil, err
	}
	bits, _ := m.BitsPerSymbol(base.Power, base.Floor)
	noiseless := make([]float64, len(m.Noise))
	remedies, short := make([]Remedy, len(bits)), []int(nil)
	for i := range remedies {
		fix := Fix{NotSearched, math.NaN()}
		switch wanted := m.BitsFor(i, targets[i]); {
		case !(m.NetMbps(i, bits[i]) < targets[i]):
			fix = Fix{Met, 0}
		case m.BitCap > 0 && bitsAtMask(m, i, noiseless) < wanted:
			fix.Outcome = CapLimited
		case bitsAtMask(m, i, noisy.Noise) < wanted:
			fix.Outcome = MaskLimited
		default:
			short = append(short, i)
		}
		remedies[i] = Remedy{m.NetMbps(i, bits[i]), fix, fix}
	}
	jobs := []func() error{func() error {
		return raise(ctx, noisy, base, m.Budget, targets, short, func(i int, fix Fix) { remedies[i].Together = fix })
	}}
	for _, i := range alone {
		if slices.Contains(short, i) && len(jobs) <= limit {
			step := make([]float64, len(bits))
			step[i] = m.Budget[i]
			jobs = append(jobs, func() error {
				return raise(ctx, noisy, base, step, targets, []int{i}, func(i int, fix Fix) { remedies[i].Alone = fix })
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

// raise finds the fix of each of the users along one direction of the budgets, from the base solution.
func raise(ctx context.Context, noisy *channel.Model, base *dsl.Solution, step, targets []float64, users []int, found func(int, Fix)) error {
	m, flat := liftedModel(noisy, step)
	if flat {
		return raiseFlat(ctx, m, base, targets, users, found)
	}
	// Most remedies are modest, and a short trace finds them sooner.
	for _, reach := range []float64{modestExtraDB, MaxExtraDB} {
		if len(users) == 0 {
			break
		}
		wanted := slices.Repeat([]float64{math.NaN()}, len(targets))
		for _, i := range users {
			wanted[i] = m.BitsFor(i, targets[i])
		}
		p, err := dsl.Trace(ctx, m, 0, channel.FromDB(reach)-1, nil)
		var stopped *dsl.StopError
		if err != nil && (p == nil || !errors.As(err, &stopped)) {
			return err
		}
		end, err := p.At(p.To)
		if err != nil {
			return err
		}
		crossings, err := p.FirstAbove(ctx, wanted)
		if err != nil {
			return err
		}
		users = slices.DeleteFunc(slices.Clone(users), func(i int) bool {
			switch {
			case !math.IsNaN(crossings[i]):
				found(i, Fix{Restored, 10 / math.Ln10 * math.Log1p(crossings[i])})
			case stopped != nil:
				found(i, Fix{Untraceable, math.NaN()})
			case reach == MaxExtraDB:
				found(i, Fix{limitOf(m, base, end, i, wanted[i]), math.NaN()})
			default:
				return false
			}
			return true
		})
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
	case masked && bitsAtMask(m, user, base.Floor) < wanted:
		return MaskLimited
	case masked || crosstalk > loaded/2:
		return CrosstalkLimited
	}
	return NoiseLimited
}
