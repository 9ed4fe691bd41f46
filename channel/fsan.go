package channel

import (
	"math"

	"dslsim/internal/numeric/par"
)

// fsanExponent is the 0.6 of the rule by which n equal disturbers give n^0.6 times the crosstalk of one.
const fsanExponent = 0.6

// negligibleShare is the share of a victim's crosstalk below which a disturber is lost in the rounding of the FSAN sum.
const negligibleShare = 1e-30

// inverseCbrt returns x^(-1/3) for a positive normal x, to a few rounding steps. It needs no
// division, so it is several times faster than [math.Cbrt], which is called for every coupling.
func inverseCbrt(x float64) float64 {
	// Dividing the bits by -3 does that to the exponent, and gives a guess within 4%.
	const bias = 0x553ef0ff289dd796 // a little under 4/3 of the bits of 1
	r := math.Float64frombits(bias - math.Float64bits(x)/3)
	for range 2 {
		miss := 1 - x*r*r*r // the root is r·(1 − miss)^(-1/3), which is taken to the third order
		r += r * miss * (1.0/3 + miss*(2.0/9+miss*(14.0/81)))
	}
	return r
}

// fsanShare returns the FSAN sum (Σ x^(1/0.6))^0.6 over the plain sum Σ x, where x is the
// crosstalk into a victim from each other user, given its row of couplings and their powers.
func fsanShare(row, power []float64, victim int) float64 {
	sum := 0.0
	for j, a := range row {
		if j != victim {
			sum += a * power[j]
		}
	}
	if !(sum > 0) {
		return 1
	}
	powered := 0.0
	for j, a := range row {
		if x := a * power[j] / sum; j != victim && x > negligibleShare {
			powered += x * x * inverseCbrt(x) // x^(1/0.6)
		}
	}
	return math.Pow(powered, fsanExponent)
}

// sumByFSAN scales each victim's couplings on each tone, so that disturbers
// which load flat at their full budgets add up by the FSAN rule.
func (m *Model) sumByFSAN() {
	const costOfRoot = 20 // in multiplications
	users, power := len(m.Users), m.FlatPower()
	par.Ranges(len(m.Tones), costOfRoot*users*users, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			for i := range users {
				row := m.Matrix(k)[i*users : (i+1)*users]
				share := fsanShare(row, power[k*users:(k+1)*users], i)
				for j := range row {
					row[j] *= share
				}
				row[i] = 1
			}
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
	floor := make([]float64, users)
	sums, counts := make([]float64, users), make([]float64, users)
	for k := 0; k < len(m.Tones); k += 1 + len(m.Tones)/tonesTried {
		sent := power[k*users : (k+1)*users]
		m.ToneFloors(floor, k, sent, 0)
		for i := range users {
			if sent[i] > 0 && floor[i] > m.Noise[k*users+i] {
				sums[i] += ToDB(fsanShare(m.Matrix(k)[i*users:(i+1)*users], sent, i) / assumed)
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
