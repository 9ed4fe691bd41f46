package robust

import (
	"context"
	"math"

	"dslsim/parametric/dsl"
)

// silentBits is the nominal bits per symbol below which a line carries nothing
// and gets no default target.
const silentBits = 1e-6

// A Margin says where one line falls short of its target.
type Margin struct {
	NominalMbps float64
	TargetMbps  float64
	// Default is true if the target is a share of the nominal rate.
	Default bool
	// Adaptive and Frozen are the first λ ≥ 0 at which the line is below its
	// target, when all lines adapt and when all keep the powers of λ = 0. They
	// are NaN if that never happens in the range.
	Adaptive, Frozen float64
}

// Margins returns each line's margin. Nominal is the path's solution at λ = 0.
// Targets are in Mbit/s, with NaN for the given share of the nominal rate.
func Margins(ctx context.Context, p *dsl.Path, nominal *dsl.Solution, targets []float64, share float64) ([]Margin, error) {
	m := p.Model
	bits, _ := m.BitsPerSymbol(nominal.Power, nominal.Floor)
	margins, wanted := make([]Margin, len(bits)), make([]float64, len(bits))
	for i, target := range targets {
		g := Margin{NominalMbps: m.Mbps(bits[i]), TargetMbps: target, Default: math.IsNaN(target)}
		if g.Default {
			if g.TargetMbps = share * g.NominalMbps; bits[i] < silentBits {
				g.TargetMbps = 0
			}
		}
		if margins[i], wanted[i] = g, g.TargetMbps/m.Mbps(1); !(wanted[i] > 0) || math.IsInf(wanted[i], 0) {
			wanted[i] = math.NaN()
		}
	}
	adaptive, err := p.FirstBelow(ctx, wanted)
	if err != nil {
		return nil, err
	}
	for i, frozen := range p.FirstBelowFrozen(nominal, wanted) {
		margins[i].Adaptive, margins[i].Frozen = adaptive[i], frozen
	}
	return margins, nil
}
