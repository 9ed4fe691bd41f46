package robust

import (
	"context"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/par"
	"dslsim/parametric/dsl"
)

// silentBits is the nominal bits per symbol below which a line carries nothing
// and gets no default target.
const silentBits = 1e-6

// clearlyShort is the share of its target below which a nominal rate needs no search to show that it starts short.
const clearlyShort = 1 - 1e-6

// A Margin says where one line falls short of its target. Rates are net.
type Margin struct {
	NominalMbps float64
	TargetMbps  float64
	// Default is true if the target is a share of the nominal rate.
	Default bool
	// Adaptive and Frozen are the first λ ≥ 0 at which the line is below its
	// target, when all lines adapt and when all keep the powers of λ = 0. They
	// are NaN if that never happens in the range.
	Adaptive, Frozen float64
	// Recovered is the first λ > 0 at which a line that starts below its target
	// is above it. Backward is Adaptive toward negative λ. Each is NaN if there is none,
	// and until [AddCrossings] has looked.
	Recovered, Backward float64
	// SNRMarginDB is the margin that the line's modem shows at λ = 0: see [channel.Model.SNRMarginDB].
	SNRMarginDB float64
	// Errors is the first λ ≥ 0 at which the SNR margin is below 0 dB, when all lines adapt, or NaN.
	Errors float64
}

// Margins returns each line's margin. Nominal is the path's solution at λ = 0.
// Targets are in Mbit/s, with NaN for the given share of the nominal rate.
func Margins(ctx context.Context, p *dsl.Path, nominal *dsl.Solution, targets []float64, share float64) ([]Margin, error) {
	m := p.Model
	bits, _ := m.BitsPerSymbol(nominal.Power, nominal.Floor)
	margins := make([]Margin, len(bits))
	for i, target := range targets {
		g := Margin{NominalMbps: m.NetMbps(i, bits[i]), TargetMbps: target, Default: math.IsNaN(target), Recovered: math.NaN(), Backward: math.NaN()}
		if g.Default {
			if g.TargetMbps = share * g.NominalMbps; bits[i] < silentBits {
				g.TargetMbps = 0
			}
		}
		margins[i] = g
	}
	wanted := wantedBits(m, margins)
	goals := make([]dsl.Goal, 2*len(wanted))
	short := func(i int) bool { return bits[i] < clearlyShort*wanted[i] }
	for i, bits := range wanted {
		goals[2*i] = dsl.Goal{User: i, Bits: bits}
		goals[2*i+1] = dsl.Goal{User: i, Bits: bits, GainDB: m.Modem(i).MarginDB}
		if short(i) {
			goals[2*i].Bits = math.NaN()
		}
	}
	missed, err := p.FirstMissed(ctx, goals)
	if err != nil {
		return nil, err
	}
	frozen, snr := p.FirstBelowFrozen(nominal, wanted), SNRMargins(m, nominal, margins)
	for i := range margins {
		g := &margins[i]
		g.Adaptive, g.Errors, g.Frozen, g.SNRMarginDB = missed[2*i], missed[2*i+1], frozen[i], snr[i]
		if short(i) {
			g.Adaptive = 0
		}
	}
	return margins, nil
}

// SNRMargins returns each line's SNR margin in a solution, in dB, for the targets of the margins.
func SNRMargins(m *channel.Model, sol *dsl.Solution, margins []Margin) []float64 {
	wanted, db := wantedBits(m, margins), make([]float64, len(margins))
	par.Each(len(db), func(i int) { db[i] = m.SNRMarginDB(i, sol.Power, sol.Floor, wanted[i]) })
	return db
}

// wantedBits returns the targets in bits per symbol, with NaN where there is nothing to search for.
func wantedBits(m *channel.Model, margins []Margin) []float64 {
	wanted := make([]float64, len(margins))
	for i, g := range margins {
		if wanted[i] = m.BitsFor(i, g.TargetMbps); !(wanted[i] > 0) || math.IsInf(wanted[i], 0) {
			wanted[i] = math.NaN()
		}
	}
	return wanted
}

// AddCrossings sets Recovered and Backward in a path's margins. If the path has negative λ, that side is traced again.
func AddCrossings(ctx context.Context, p *dsl.Path, margins []Margin) error {
	wanted := wantedBits(p.Model, margins)
	if err := recoveries(ctx, p, wanted, margins); err != nil {
		return err
	}
	return backward(ctx, p, wanted, margins)
}

func recoveries(ctx context.Context, p *dsl.Path, wanted []float64, margins []Margin) error {
	short := slices.Repeat([]float64{math.NaN()}, len(wanted))
	for i, g := range margins {
		if g.Adaptive == 0 {
			short[i] = wanted[i]
		}
	}
	if !slices.ContainsFunc(short, func(bits float64) bool { return bits > 0 }) {
		return nil
	}
	crossings, err := p.FirstAbove(ctx, short)
	for i, lambda := range crossings {
		margins[i].Recovered = lambda
	}
	return err
}

func backward(ctx context.Context, p *dsl.Path, wanted []float64, margins []Margin) error {
	if p.From >= 0 {
		return nil
	}
	reversed, err := dsl.Trace(ctx, p.Model.Reversed(), 0, -p.From, nil)
	if err != nil {
		return err
	}
	crossings, err := reversed.FirstBelow(ctx, wanted)
	for i, lambda := range crossings {
		margins[i].Backward = 0 - lambda
	}
	return err
}
