package analysis

import (
	"math"

	"dslsim/internal/framing"
)

// An ImpulseCheck says whether one line survives one of the scenario's impulses.
type ImpulseCheck struct {
	Line    int
	Impulse framing.Impulse
	// Protection is the line's own, and Survives says that it guarantees no errors.
	Protection framing.Protection
	SymbolsHit int
	Survives   bool
	// Needed survives this impulse at the highest net rate, and NeededForAll all that reach the line.
	Needed, NeededForAll Protected
}

// Protected is a protection, and a line's net rate with it at λ = 0. If none survives, its kind is empty and the rate NaN.
type Protected struct {
	framing.Protection
	Mbps float64
	// Unpriced says that the line's efficiency is given, so that Mbps is its present rate and lacks the protection's cost.
	Unpriced bool
}

func (j *job) checkImpulses() error {
	for i, l := range j.scenario.Framings {
		if l.Impulses == nil {
			continue
		}
		mbps, efficiency := j.Margins[i].NominalMbps, j.Path.Model.Modem(i).Efficiency
		price := func(p framing.Protection) Protected {
			switch {
			case p.Kind == framing.Unstated:
				return Protected{Mbps: math.NaN()}
			case p == l.Protection || l.BearerShare == 0:
				return Protected{p, mbps, p != l.Protection}
			}
			return Protected{p, mbps / efficiency * l.Efficiency(p), false}
		}
		forAll := price(l.Best(l.Impulses...))
		for _, x := range l.Impulses {
			j.Impulses = append(j.Impulses, ImpulseCheck{i, x, l.Protection, int(l.System.SymbolsHit(x)), l.System.Survives(l.Protection, x), price(l.Best(x)), forAll})
		}
	}
	return nil
}
