package channel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/par"
)

// Floors returns, per tone and user, the normalised noise and crosstalk
// σ(λ) + Σ_{j≠i} A_ij p_j that the powers produce.
func (m *Model) Floors(power []float64, lambda float64) []float64 {
	users := len(m.Users)
	floor := make([]float64, len(power))
	par.Ranges(len(m.Tones), users*users, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			m.ToneFloors(floor[k*users:(k+1)*users], k, power[k*users:(k+1)*users], lambda)
		}
	})
	return floor
}

// ToneFloors is [Model.Floors] for the k-th tone alone: floor and power have a value per user.
func (m *Model) ToneFloors(floor []float64, k int, power []float64, lambda float64) {
	n, a := len(power), m.Matrix(k)
	for i := range floor {
		// The user's own power is left out, since subtracting it would cancel the digits of a small floor.
		row := a[i*n : (i+1)*n]
		floor[i] = math.FMA(lambda, m.DeltaNoise[k*n+i], m.Noise[k*n+i]) +
			floats.Dot(row[:i], power[:i]) + floats.Dot(row[i+1:], power[i+1:])
	}
}

// SNR returns the ratio of signal to noise and crosstalk at the receiver.
func (m *Model) SNR(power, floor float64) float64 {
	if power <= 0 {
		return 0
	}
	return m.Gap * power / floor
}

// Bits returns the bits that a tone carries, as a real number up to the bit cap.
func (m *Model) Bits(power, floor float64) float64 {
	if power <= 0 {
		return 0
	}
	bits := math.Log1p(power/floor) / math.Ln2
	if m.BitCap > 0 && bits > m.BitCap {
		return m.BitCap
	}
	return bits
}

// WholeBits rounds bits down to the whole number that a modem can load. A
// value within rounding of a whole number counts as that number.
func WholeBits(bits float64) float64 { return math.Floor(bits + 1e-12) }

// BitsPerSymbol returns each user's bits summed over the tones: as real
// numbers, and with whole bits on each tone.
func (m *Model) BitsPerSymbol(power, floor []float64) (bits, whole []float64) {
	users := len(m.Users)
	bits, whole = make([]float64, users), make([]float64, users)
	for k := range m.Tones {
		for i := range users {
			b := m.Bits(power[k*users+i], floor[k*users+i])
			bits[i] += b
			whole[i] += WholeBits(b)
		}
	}
	return bits, whole
}

// Mbps converts bits per symbol to Mbit/s.
func (m *Model) Mbps(bitsPerSymbol float64) float64 { return bitsPerSymbol * m.SymbolRate / 1e6 }

// NoiseDB returns how many dB a user's background noise has risen at λ, or NaN
// if λ does not scale it.
func (m *Model) NoiseDB(user int, lambda float64) float64 {
	if m.NoiseRise[user] == 0 {
		return math.NaN()
	}
	return 10 / math.Ln10 * math.Log1p(max(-1, lambda*m.NoiseRise[user]))
}

// CommonNoiseRise returns NoiseRise if it is the same for all users, and else 0.
func (m *Model) CommonNoiseRise() float64 {
	if slices.Min(m.NoiseRise) != slices.Max(m.NoiseRise) {
		return 0
	}
	return m.NoiseRise[0]
}
