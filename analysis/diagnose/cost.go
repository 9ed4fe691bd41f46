package diagnose

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/parametric/dsl"
)

// The solves of the whole binder are bounded by binderWork, in solves × tones × lines², but fewestSolves are always allowed.
const binderWork, fewestSolves = 60e6, 4

// A baseline is the equilibrium at λ = 0 of a model, with all faults in place.
type baseline struct {
	model *channel.Model
	sol   *dsl.Solution
}

// A fault is one tap or peak of a line, waiting for its cost.
type fault struct {
	rank int // among the line's faults: taps first, then peaks from the largest
	// remove returns the normalised noise without the fault, at index v of the model.
	remove func(m *channel.Model, v int) float64
	cost   *float64

	line *Line
	from *baseline
	user int // the line's index in the baseline's model
}

// addCosts fills in the lines' rates and the costs of their faults.
func addCosts(ctx context.Context, m *channel.Model, lines []Line) error {
	var binder baseline
	var faults []fault
	for n := range lines {
		line := &lines[n]
		from, user := &binder, line.User
		if !hearsOthers(m, user) {
			from, user = &baseline{model: alone(m, user)}, 0
		} else if binder.model == nil {
			binder.model = m.At(0)
		}
		if from.sol == nil {
			sol, err := dsl.Solve(ctx, from.model, 0, nil)
			if err != nil {
				return fmt.Errorf("diagnosing %q: %w", line.Name, err)
			}
			from.sol = sol
		}
		line.Mbps = netMbps(from.model, from.sol, user)
		for rank, f := range line.faults() {
			f.rank, f.line, f.from, f.user = rank, line, from, user
			faults = append(faults, f)
		}
	}
	slices.SortStableFunc(faults, func(a, b fault) int { return cmp.Compare(a.rank, b.rank) })
	solvesLeft := max(fewestSolves, binderWork/len(m.Crosstalk))
	for _, f := range faults {
		if f.from == &binder {
			if solvesLeft == 0 {
				continue
			}
			solvesLeft--
		}
		if err := f.price(ctx); err != nil {
			return fmt.Errorf("diagnosing %q: %w", f.line.Name, err)
		}
	}
	return nil
}

// price solves the model without the fault. Gaps, masks, budgets and the ratios of crosstalk to signal are held.
func (f fault) price(ctx context.Context) error {
	m := *f.from.model
	m.Noise = slices.Clone(m.Noise)
	for v := f.user; v < len(m.Noise); v += len(m.Users) {
		m.Noise[v] = f.remove(f.from.model, v)
	}
	sol, err := dsl.Solve(ctx, &m, 0, f.from.sol.Power)
	if err != nil {
		return err
	}
	*f.cost = netMbps(&m, sol, f.user) - f.line.Mbps
	return nil
}

func netMbps(m *channel.Model, sol *dsl.Solution, user int) float64 {
	bits, _ := m.BitsPerSymbol(sol.Power, sol.Floor)
	return m.NetMbps(user, bits[user])
}

func (l *Line) faults() (faults []fault) {
	if l.Fit != nil {
		for at, s := range l.Fit.Loop {
			if s.Tap {
				faults = append(faults, fault{remove: l.withoutTap(at), cost: &l.Fit.Taps[len(faults)].CostMbps})
			}
		}
	}
	order := make([]*Peak, len(l.Peaks))
	for n := range order {
		order[n] = &l.Peaks[n]
	}
	slices.SortStableFunc(order, func(a, b *Peak) int { return largerFirst(*a, *b) })
	for _, p := range order {
		faults = append(faults, fault{remove: l.withoutPeak(p), cost: &p.CostMbps})
	}
	return faults
}

// withoutTap gives back to the measured gain what one section takes from the fitted loop's.
func (l *Line) withoutTap(section int) func(*channel.Model, int) float64 {
	mended := l.Fit.hlogOf(slices.Delete(slices.Clone(l.Fit.Loop), section, section+1), l.SpacingHz)
	return func(m *channel.Model, v int) float64 {
		tone := m.Tones[v/len(m.Users)]
		if tone >= len(mended) || math.IsNaN(mended[tone]) {
			return m.Noise[v]
		}
		return m.Noise[v] * channel.FromDB(l.Fit.Fitted[tone]-mended[tone])
	}
}

// withoutPeak lowers the measured noise under a peak to the level around it. Noise that the scenario adds stays.
func (l *Line) withoutPeak(p *Peak) func(*channel.Model, int) float64 {
	base := channel.FromDB(p.DBmHz - p.HeightDB)
	return func(m *channel.Model, v int) float64 {
		tone := m.Tones[v/len(m.Users)]
		if tone < p.first || tone > p.last || math.IsNaN(l.Noise[tone]) {
			return m.Noise[v]
		}
		scale := m.SpacingHz / m.Received(v, 1)
		measured := channel.FromDB(l.Noise[tone])
		added := max(0, m.Noise[v]-measured*scale)
		return added + min(base, measured)*scale
	}
}

// hearsOthers reports whether any line couples into a user. None does if its measured noise holds their crosstalk.
func hearsOthers(m *channel.Model, user int) bool {
	users := len(m.Users)
	for k := range m.Tones {
		for j, coupling := range m.Matrix(k)[user*users : (user+1)*users] {
			if j != user && coupling != 0 {
				return true
			}
		}
	}
	return false
}

// alone returns the model of one user at λ = 0. If it hears no others, its equilibrium there is the same as in the binder.
func alone(m *channel.Model, user int) *channel.Model {
	return &channel.Model{
		Users: []string{m.Users[user]}, Tones: m.Tones, Modems: []channel.Modem{m.Modem(user)},
		Budget: []float64{m.Budget[user]}, DeltaBudget: []float64{0}, NoiseRise: []float64{0},
		Noise: m.Column(m.Noise, user), DeltaNoise: make([]float64, len(m.Tones)),
		Mask: m.Column(m.Mask, user), Gain: m.Column(m.Gain, user), Crosstalk: slices.Repeat([]float64{1}, len(m.Tones)),
		SpacingHz: m.SpacingHz, SymbolRate: m.SymbolRate, Gap: m.Gap, BitCap: m.BitCap,
	}
}
