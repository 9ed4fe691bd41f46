package compare

import (
	"math"

	"dslsim/channel"
)

const (
	// osbUsers is the most lines for which every combination of bits is tried.
	osbUsers = 3
	// pilotTones is how many tones stand for all while the prices are sought.
	pilotTones = 256
	// mostBits is the most bits tried on a tone when the model has no cap.
	mostBits = 40
	// The lines' prices are set in turn, each to a relative pilotPriceTol, until none moves by more than
	// priceSettled or priceRounds have passed. That is rough, since the result is only a start for the ascent.
	pilotPriceTol, priceSettled, priceRounds = 1e-3, 0.01, 20
	// priceHeadroom puts the highest price well above the one at which continuous bits would keep the budget.
	priceHeadroom = 1e3
)

// A loading is whole bits for each line on one tone, with the powers that they need.
type loading struct{ bits, power [osbUsers]float64 }

// loadings lists every loading of a tone that the masks and budgets allow.
func loadings(m *channel.Model, k int) (list []loading) {
	users, most := len(m.Users), float64(mostBits)
	if m.BitCap > 0 {
		most = m.BitCap
	}
	// extend tries all bits for user i and those after it, and reports whether any loading fits.
	var l loading
	var extend func(i int) bool
	extend = func(i int) (fits bool) {
		if i == users {
			fits = l.solve(m, k)
			if fits {
				list = append(list, l)
			}
			return fits
		}
		for l.bits[i] = 0; l.bits[i] <= most && extend(i+1); l.bits[i]++ {
			fits = true
		}
		return fits
	}
	extend(0)
	return list
}

// solve finds the powers with p_i = (2^b_i − 1)(σ_i + Σ_{j≠i} A_ij p_j), and reports whether they exist and are allowed.
func (l *loading) solve(m *channel.Model, k int) bool {
	n, a := len(m.Users), m.Matrix(k)
	var rows [osbUsers][osbUsers + 1]float64
	for i := range n {
		ratio := math.Exp2(l.bits[i]) - 1
		for j := range n {
			rows[i][j] = -ratio * a[i*n+j]
		}
		rows[i][i], rows[i][n] = 1, ratio*m.Noise[k*n+i]
	}
	// Nonnegative powers exist exactly if every pivot is positive.
	for j := range n {
		if !(rows[j][j] > 0) {
			return false
		}
		for i := range n {
			for c, factor := j, rows[i][j]/rows[j][j]; i != j && c <= n; c++ {
				rows[i][c] -= factor * rows[j][c]
			}
		}
	}
	for i := range n {
		l.power[i] = rows[i][n] / rows[i][i]
		if !(l.power[i] <= min(m.Mask[k*n+i], m.Budget[i])) {
			return false
		}
	}
	return true
}

// best returns the loading with the most weighted bits less priced power.
func best(list []loading, weights, prices *[osbUsers]float64) (choice *loading) {
	most := math.Inf(-1)
	for n := range list {
		l, value := &list[n], 0.0
		for i, w := range weights {
			value += w*l.bits[i] - prices[i]*l.power[i]
		}
		if value > most {
			choice, most = l, value
		}
	}
	return choice
}

// osb is optimal spectrum balancing (Cendrillon and others, 2006): with a price
// on each line's power, the tones decouple, and each is searched exhaustively.
type osb struct {
	m     *channel.Model
	pilot [][]loading
}

func newOSB(m *channel.Model) *osb {
	o, count := &osb{m: m}, min(len(m.Tones), pilotTones)
	for n := range count {
		o.pilot = append(o.pilot, loadings(m, (2*n+1)*len(m.Tones)/(2*count)))
	}
	return o
}

// spectrum returns the whole-bit optimum for the weights. Its powers are scaled down where they pass a budget.
func (o *osb) spectrum(given []float64) []float64 {
	m, users := o.m, len(o.m.Users)
	var weights, prices [osbUsers]float64
	copy(weights[:], given)
	for round, moved := 0, true; round < priceRounds && moved; round++ {
		moved = false
		for i := range users {
			before, used := prices[i], make([]float64, len(o.pilot))
			ceiling := priceHeadroom * weights[i] * float64(len(m.Tones)) / max(m.Budget[i], leastBudget)
			pour(used, m.Budget[i]*float64(len(used))/float64(len(m.Tones)), ceiling, pilotPriceTol, func(n int, price float64) float64 {
				prices[i] = price
				return best(o.pilot[n], &weights, &prices).power[i]
			})
			moved = moved || math.Abs(prices[i]-before) > priceSettled*before
		}
	}
	power := make([]float64, len(m.Noise))
	for k := range m.Tones {
		copy(power[k*users:], best(loadings(m, k), &weights, &prices).power[:users])
	}
	return fit(m, power)
}
