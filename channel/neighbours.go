package channel

import "math"

// Neighbours are lines in service that a binder does not list. Each runs beside a listed line for all of its length,
// has its profile and mask, loads flat, and is in its vectoring group. They do not adapt, so their crosstalk is steady noise.
type Neighbours struct {
	Count int
	// FEXT is their coupling constant, as for [Binder.FEXT].
	FEXT float64
}

// unlisted is the normalised crosstalk of all the neighbours, summed by the binder's rule as if they were its only
// disturbers. It is f² times a weight per user, times what they send per tone and user. Without any, both are nil.
type unlisted struct{ weights, power []float64 }

func (b *Binder) unlisted(m *Model) unlisted {
	if b.Neighbours.Count == 0 || b.Neighbours.FEXT == 0 || b.Gains != nil {
		return unlisted{}
	}
	sum := float64(b.Neighbours.Count)
	if b.FSAN {
		sum = math.Pow(sum, fsanExponent)
	}
	weights, sending := make([]float64, len(b.Lines)), *m
	sending.Budget = make([]float64, len(b.Lines))
	for i, l := range b.Lines {
		if sending.Budget[i] = FromDB(b.ProfileOf(i).PowerDBm); !l.Measured.HoldsCrosstalk() {
			weights[i] = sum * b.powerSumScale() * b.Neighbours.FEXT * l.Loop.Length() * m.Modems[i].Gap
		}
	}
	for _, g := range b.Vectoring {
		for _, i := range g.Lines {
			weights[i] *= FromDB(-g.DepthDB)
		}
	}
	return unlisted{weights, sending.FlatPower()}
}

// addTo adds the crosstalk to a model's noise.
func (u unlisted) addTo(m *Model) {
	for k := range m.Tones {
		hz := m.Frequency(k)
		for i, weight := range u.weights {
			m.Noise[k*len(u.weights)+i] += u.power[k*len(u.weights)+i] * (weight * hz * hz)
		}
	}
}

// powerSumScale is the factor on every coupling that makes equal disturbers add up by the n^0.6 rule, or 1 under another rule.
func (b *Binder) powerSumScale() float64 {
	if disturbers := len(b.Lines) - 1 + b.Neighbours.Count; b.PowerSum && disturbers > 0 {
		return math.Pow(float64(disturbers), -0.4)
	}
	return 1
}

// joinedShare returns the FSAN sum of two FSAN sums, over their plain sum.
func joinedShare(a, b float64) float64 {
	ratio := min(a, b) / max(a, b)
	if !(ratio > 0) {
		return 1
	}
	return threeFifths(1+ratio*math.Cbrt(ratio*ratio)) / (1 + ratio)
}
