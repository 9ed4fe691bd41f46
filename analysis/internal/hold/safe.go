package hold

import (
	"context"
	"errors"
	"math"
	"slices"

	"dslsim/parametric/dsl"
)

const (
	// safeShare is the most by which a safe rate lies below the least rate on the path.
	safeShare = 0.0009
	// noBits is the bits per symbol that count as none.
	noBits = 1e-9
)

// SafeRates returns each line's least net rate on the path from 0 to λ, as all lines adapt: to 0.1%, and never too high.
// Nominal and end are the path's solutions there. If end is nil, the path is traced again toward λ, as far as budgets and
// noises allow. The rates are NaN if that trace stops early, and so is that of a line whose rate is infinite at both ends.
func SafeRates(ctx context.Context, p *dsl.Path, nominal, end *dsl.Solution, lambda float64) (mbps []float64, err error) {
	m := p.Model
	if end == nil {
		if lambda < 0 {
			m = m.Reversed()
		}
		var stop *dsl.StopError
		if p, err = dsl.Trace(ctx, m, 0, math.Abs(lambda), nil); errors.As(err, &stop) {
			return slices.Repeat([]float64{math.NaN()}, len(m.Users)), nil
		} else if err != nil {
			return nil, err
		}
		if end, err = p.At(p.To); err != nil {
			return nil, err
		}
	}
	// Each line has a rate that it is known to fall to or below, and one that it is proved to keep.
	reached, _ := m.BitsPerSymbol(nominal.Power, nominal.Floor)
	atEnd, _ := m.BitsPerSymbol(end.Power, end.Floor)
	kept, fall := make([]float64, len(reached)), safeShare
	for i := range reached {
		if reached[i] = min(reached[i], atEnd[i]); math.IsInf(reached[i], 1) {
			reached[i], kept[i] = math.NaN(), math.NaN()
		}
	}
	for {
		// Most rates are least at an end, and the first try proves it. Under a dip, the tries go down in growing steps and then halve the gap.
		tries := slices.Repeat([]float64{math.NaN()}, len(reached))
		for i, bits := range reached {
			if kept[i] < bits*(1-safeShare) && bits > noBits {
				tries[i] = max(bits*(1-fall/2), (bits+kept[i])/2)
			}
		}
		if !slices.ContainsFunc(tries, func(bits float64) bool { return bits > 0 }) {
			break
		}
		crossings, err := p.FirstBelow(ctx, tries)
		if err != nil {
			return nil, err
		}
		for i, bits := range tries {
			if crossings[i] <= end.Lambda {
				reached[i] = bits
			} else if bits > 0 {
				kept[i] = bits
			}
		}
		fall *= 4
	}
	for i, bits := range kept {
		mbps = append(mbps, m.NetMbps(i, bits))
	}
	return mbps, nil
}
