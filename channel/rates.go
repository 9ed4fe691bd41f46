package channel

import (
	"math"
	"slices"

	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/vec"
)

// Floors returns, per tone and user, the normalised noise and crosstalk
// σ(λ) + Σ_{j≠i} A_ij p_j that the powers produce.
func (m *Model) Floors(power []float64, lambda float64) []float64 {
	users := len(m.Users)
	floor := mem.Make[float64](len(power))
	par.Ranges(len(m.Tones), users*users, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			m.ToneFloors(floor[k*users:(k+1)*users], k, power[k*users:(k+1)*users], lambda)
		}
	})
	return floor
}

// ToneFloors is [Model.Floors] for the k-th tone alone: floor and power have a value per user.
func (m *Model) ToneFloors(floor []float64, k int, power []float64, lambda float64) {
	noise, change := m.Noise[k*len(power):][:len(floor)], m.DeltaNoise[k*len(power):][:len(floor)]
	for i := range floor {
		floor[i] = math.FMA(lambda, change[i], noise[i])
	}
	// A user's own power is left out, since subtracting it afterwards would cancel the digits of a small floor.
	vec.AddOffDiagonal(floor, m.Matrix(k), power)
}

// SNR returns the ratio of signal to noise and crosstalk at the receiver, for a user with the common Gap.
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

// wholeSlack is the rounding error, in bits, that WholeBits forgives.
const wholeSlack = 1e-12

// WholeBits rounds bits down to the whole number that a modem can load. A
// value within rounding of a whole number counts as that number.
func WholeBits(bits float64) float64 { return math.Floor(bits + wholeSlack) }

// BitsPerSymbol returns each user's bits summed over the tones: as real
// numbers, and with whole bits on each tone.
func (m *Model) BitsPerSymbol(power, floor []float64) (bits, whole []float64) {
	const cost = 10 // in multiplications per tone and user
	var parts [par.MaxParts][]bitCount
	users := len(m.Users)
	par.Ranges(len(m.Tones), cost*users, func(part, lo, hi int) {
		parts[part] = m.countBits(power[lo*users:hi*users], floor[lo*users:hi*users])
	})
	bits, whole = make([]float64, users), make([]float64, users)
	for _, part := range parts {
		for i, c := range part {
			bits[i] += c.bits + c.compound.bits()
			whole[i] += c.whole
		}
	}
	return bits, whole
}

// A bitCount is one user's bits on some tones. Those below the cap are in the compound.
type bitCount struct {
	compound    compound
	bits, whole float64
}

// countBits counts each user's bits on a run of tones.
func (m *Model) countBits(power, floor []float64) []bitCount {
	const mantissaBits, exponentBias = 52, 1023
	counts, limit, wholeCap := make([]bitCount, len(m.Users)), m.capRatio(), WholeBits(m.BitCap)
	for ; len(power) > 0; power, floor = power[len(counts):], floor[len(counts):] {
		for i, p := range power[:len(counts)] {
			if p <= 0 {
				continue
			}
			switch c, ratio := &counts[i], p/floor[i]; {
			case 0 <= ratio && ratio < limit:
				// The whole bits are the binary exponent of 1 + ratio.
				exponent := int(math.Float64bits((1+ratio)*(1+wholeSlack*math.Ln2))>>mantissaBits) - exponentBias
				c.compound, c.whole = c.compound.with(ratio), c.whole+float64(exponent)
			case ratio >= limit && limit < largeRatio:
				c.bits, c.whole = c.bits+m.BitCap, c.whole+wholeCap
			default:
				bits := m.Bits(p, floor[i])
				c.bits, c.whole = c.bits+bits, c.whole+WholeBits(bits)
			}
		}
	}
	return counts
}

// Mbps converts bits per symbol to a line rate in Mbit/s. [Model.NetMbps] gives the net rate.
func (m *Model) Mbps(bitsPerSymbol float64) float64 { return bitsPerSymbol * m.SymbolRate / 1e6 }

// NoiseDB returns how many dB a user's background noise has risen at λ, or NaN
// if λ does not scale it.
func (m *Model) NoiseDB(user int, lambda float64) float64 {
	return riseDB(m.NoiseRise[user], lambda)
}

func riseDB(rise, lambda float64) float64 {
	switch {
	case rise == 0:
		return math.NaN()
	case lambda*rise < -1+0x1p-50: // no noise is left, to rounding
		return math.Inf(-1)
	}
	return 10 / math.Ln10 * math.Log1p(lambda*rise)
}

// A Peak is the tone on which a user's noise rises fastest: to 1 + λ·Rise times the nominal noise.
type Peak struct {
	Tone int // an index into the model's Tones; -1 if the noise rises nowhere
	Rise float64
	// Narrow is true if that is faster than the background noise, as under an interferer.
	Narrow bool
}

// DB returns how many dB the noise on the tone has risen at λ, or NaN if there is no such tone.
func (p Peak) DB(lambda float64) float64 { return riseDB(p.Rise, lambda) }

// Peaks returns each user's worst-hit tone, of those that it may use.
func (m *Model) Peaks() []Peak {
	const same = 1 + 1e-9
	peaks := slices.Repeat([]Peak{{Tone: -1}}, len(m.Users))
	for k := range m.Tones {
		noise, change := m.Noise[k*len(peaks):][:len(peaks)], m.DeltaNoise[k*len(peaks):][:len(peaks)]
		for i := range peaks {
			p := &peaks[i]
			if change[i] > same*p.Rise*noise[i] && m.Mask[k*len(peaks)+i] > 0 && noise[i] > 0 {
				p.Tone, p.Rise = k, change[i]/noise[i]
				p.Narrow = p.Rise > same*m.NoiseRise[i]
			}
		}
	}
	return peaks
}

// CommonNoiseRise returns NoiseRise if it is the same for all users, and else 0.
func (m *Model) CommonNoiseRise() float64 {
	if slices.Min(m.NoiseRise) != slices.Max(m.NoiseRise) {
		return 0
	}
	return m.NoiseRise[0]
}
