package channel

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/vec"
)

// fsanExponent is the 0.6 of the rule by which n equal disturbers give n^0.6 times the crosstalk of one.
const fsanExponent = 0.6

// threeFifths returns x^0.6 for a positive normal x, to a few rounding steps. It is many times faster than [math.Pow].
func threeFifths(x float64) float64 {
	// Dividing the bits by -5 gives a guess at r = x^(-1/5) within 4%.
	const bias = 0x4cb8a5 << 40 // a little under 6/5 of the bits of 1
	r := math.Float64frombits(bias - math.Float64bits(x)/5)
	for range 2 {
		miss := 1 - (x*r)*((r*r)*(r*r)) // the root is r·(1 − miss)^(-1/5), which is taken to the fourth order
		r += r * miss * (1.0/5 + miss*(3.0/25) + miss*miss*(11.0/125+miss*(44.0/625)))
	}
	return x * r * r
}

// fsanShares sets, for each victim on a tone, the FSAN sum (Σ x^(1/0.6))^0.6 over the plain sum Σ x, where x is
// the crosstalk into it from each other user, given their powers. It clears the diagonal of the couplings a.
func fsanShares(shares, a, power []float64) {
	const leastSum = 1e-300 // has a finite inverse
	users := len(power)
	for i := range users {
		a[i*users+i], shares[i] = 0, 0
	}
	vec.AddProducts(shares, a, users, 1, power)
	for i, sum := range shares {
		shares[i] = 1 / max(sum, leastSum)
	}
	vec.FiveThirds(shares, a, power)
	for i, powered := range shares {
		if shares[i] = 1; powered > 1.0/MaxUsers { // else the victim has no crosstalk
			shares[i] = threeFifths(powered)
		}
	}
}

// scaleByFSAN scales each victim's couplings a on one tone, so that disturbers with the given powers add up
// by the FSAN rule. It scales the neighbours' crosstalk with them, which may be empty. Shares is working memory.
func scaleByFSAN(a, power, neighbours, shares []float64) {
	users := len(power)
	fsanShares(shares, a, power)
	for i, crosstalk := range neighbours {
		joined := joinedShare(shares[i]*vec.Dot(power, a[i*users:]), crosstalk)
		shares[i] *= joined
		neighbours[i] *= joined
	}
	for i, share := range shares {
		floats.Scale(share, a[i*users:][:users])
		a[i*users+i] = 1
	}
}

// costOfRoot is that of one term of an FSAN sum, in multiplications.
const costOfRoot = 5

// sumByFSAN applies the FSAN rule to disturbers which load flat at their full budgets, and adds the neighbours to the noise.
func (m *Model) sumByFSAN(u unlisted) {
	users, power := len(m.Users), m.FlatPower()
	par.Ranges(len(m.Tones), costOfRoot*users*users, func(_, lo, hi int) {
		shares, neighbours := make([]float64, users), make([]float64, len(u.weights))
		for k := lo; k < hi; k++ {
			hz := m.Frequency(k)
			for i, weight := range u.weights {
				neighbours[i] = u.power[k*users+i] * (weight * hz * hz)
			}
			scaleByFSAN(m.Matrix(k), power[k*users:][:users], neighbours, shares)
			floats.Add(m.Noise[k*users:][:len(neighbours)], neighbours)
		}
	})
}

// coupleByFSAN is sumByFSAN for couplings that are yet to be set, and are the gap times f² times the weights.
// The rule then depends only on the proportions of the powers, which seldom change from one tone to the next.
func (m *Model) coupleByFSAN(weights []float64, u unlisted) {
	users, power := len(m.Users), m.FlatPower()
	par.Ranges(len(m.Tones), users*users, func(_, lo, hi int) {
		a, shares, neighbours := make([]float64, users*users), make([]float64, users), make([]float64, len(u.weights))
		// The powers of the lines and then of the neighbours, over the largest: on this tone, and those for which a holds.
		var sent, summed []float64
		for k := lo; k < hi; k++ {
			sent = append(sent[:0], power[k*users:][:users]...)
			if u.power != nil {
				sent = append(sent, u.power[k*users:][:users]...)
			}
			largest := cmp.Or(floats.Max(sent), 1)
			for i := range sent {
				sent[i] /= largest
			}
			if !slices.Equal(sent, summed) {
				summed = append(summed[:0], sent...)
				for i, modem := range m.Modems {
					floats.ScaleTo(a[i*users:][:users], modem.Gap, weights[i*users:][:users])
				}
				floats.MulTo(neighbours, u.weights, sent[users:])
				scaleByFSAN(a, sent[:users], neighbours, shares)
			}
			hz, tone := m.Frequency(k), m.Matrix(k)
			floats.ScaleTo(tone, hz*hz, a)
			for i := range users {
				tone[i*users+i] = 1
			}
			floats.AddScaled(m.Noise[k*users:][:len(neighbours)], largest*hz*hz, neighbours)
		}
	})
}

// PowerSumShortfall says how far a model built with [Binder.PowerSum] understates crosstalk because its
// disturbers are not equal. It returns the user for which the FSAN sum is furthest above the n^0.6 rule,
// and by how many dB on average over the tones on which that user receives crosstalk.
func (m *Model) PowerSumShortfall() (user int, db float64) {
	const tonesTried = 200 // the average varies slowly with frequency
	users, power := len(m.Users), m.FlatPower()
	assumed := math.Pow(float64(users-1), fsanExponent-1)
	floor, shares, a := make([]float64, users), make([]float64, users), make([]float64, users*users)
	sums, counts := make([]float64, users), make([]float64, users)
	for k := 0; k < len(m.Tones); k += 1 + len(m.Tones)/tonesTried {
		sent := power[k*users : (k+1)*users]
		m.ToneFloors(floor, k, sent, 0)
		copy(a, m.Matrix(k))
		fsanShares(shares, a, sent)
		for i := range users {
			if sent[i] > 0 && floor[i] > m.Noise[k*users+i] {
				sums[i] += ToDB(shares[i] / assumed)
				counts[i]++
			}
		}
	}
	for i, sum := range sums {
		if mean := sum / counts[i]; mean > db {
			user, db = i, mean
		}
	}
	return user, db
}
