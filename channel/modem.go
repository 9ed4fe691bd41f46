package channel

import (
	"errors"
	"math"
	"slices"

	"dslsim/internal/numeric/root"
)

// A Modem holds the terms in which one user's modem counts its rate and margin.
type Modem struct {
	Efficiency float64 // net rate over line rate
	Gap        float64 // this user's Γ, as a power ratio
	MarginDB   float64 // the part of Γ that is margin
	// Flat says that the user's mask has been lowered to the level ceiling that spends its budget.
	Flat bool
	// Trained says that its mask and budget have been cut back to a maximum margin.
	Trained bool
	// Calibrated says that its gap and efficiency were fitted to a real modem's rate and margin.
	Calibrated bool
}

// Modem returns a user's terms. A model without Modems has line rates, the common Gap and no margin.
func (m *Model) Modem(user int) Modem {
	if m.Modems == nil {
		return Modem{Efficiency: 1, Gap: m.Gap}
	}
	return m.Modems[user]
}

// NetMbps converts a user's bits per symbol to its net rate.
func (m *Model) NetMbps(user int, bitsPerSymbol float64) float64 {
	return m.Mbps(bitsPerSymbol) * m.Modem(user).Efficiency
}

// BitsFor returns the bits per symbol that give a user a net rate.
func (m *Model) BitsFor(user int, netMbps float64) float64 { return netMbps / m.NetMbps(user, 1) }

// Received converts a normalised noise at index v, of a tone and user, to mW at the receiver. It needs Gain.
func (m *Model) Received(v int, noise float64) float64 {
	return noise * m.Gain[v] / m.Modem(v%len(m.Users)).Gap
}

// Limits returns the masks as they were before flat loading and training.
func (m *Model) Limits() []float64 {
	if m.UntrainedMask == nil {
		return m.Mask
	}
	return m.UntrainedMask
}

// Column returns one user's values, tone by tone, from a slice per tone and user.
func (m *Model) Column(values []float64, user int) []float64 {
	column := make([]float64, len(m.Tones))
	for k := range column {
		column[k] = values[k*len(m.Users)+user]
	}
	return column
}

func (m *Model) validateModems() error {
	if m.Modems != nil && len(m.Modems) != len(m.Users) || m.UntrainedMask != nil && len(m.UntrainedMask) != len(m.Mask) {
		return errors.New("the modems or the untrained masks do not fit the model's users and tones")
	}
	for _, modem := range m.Modems {
		if !(modem.Efficiency > 0 && modem.Efficiency <= 1 && modem.Gap > 0) || math.IsNaN(modem.MarginDB) {
			return errors.New("a modem needs an efficiency above 0 and at most 1, a positive gap, and a margin")
		}
	}
	for v, limit := range m.UntrainedMask {
		if !(limit >= m.Mask[v]) {
			return errors.New("an untrained mask is below the trained one; training only lowers masks")
		}
	}
	return nil
}

// RatioBits returns the bits per symbol of tones with these ratios of power to floor, each multiplied by scale.
func (m *Model) RatioBits(ratios []float64, scale float64) float64 {
	limit := m.capRatio()
	capped := func(ratio float64) float64 {
		if ratio*scale > limit {
			return limit
		}
		return ratio * scale
	}
	var even, odd compound // two, so that neither step waits for the other
	for ; len(ratios) >= 2; ratios = ratios[2:] {
		even, odd = even.with(capped(ratios[0])), odd.with(capped(ratios[1]))
	}
	if len(ratios) == 1 {
		even = even.with(capped(ratios[0]))
	}
	return even.bits() + odd.bits()
}

const (
	// widestMarginDB is how far SNRMarginDB looks either way before it calls a margin infinite.
	widestMarginDB = 900
	// marginTolDB is the precision of an SNR margin.
	marginTolDB = 1e-11
)

// SNRMarginDB returns the margin that a user's modem shows: its MarginDB, plus the dB by which its floors
// can all rise, with the powers held, before it carries less than the wanted bits per symbol.
// It is -Inf if no fall in the floors would give that many, and NaN if none are wanted.
func (m *Model) SNRMarginDB(user int, power, floor []float64, wanted float64) float64 {
	if !(wanted > 0) {
		return math.NaN()
	}
	ratios := make([]float64, 0, len(m.Tones))
	for v := user; v < len(power); v += len(m.Users) {
		if power[v] > 0 {
			ratios = append(ratios, power[v]/floor[v])
		}
	}
	const firstStepDB = 3
	surplus := func(fallDB float64) float64 { return m.RatioBits(ratios, FromDB(fallDB)) - wanted }
	fall, found := root.Rising(surplus, 0, firstStepDB, -widestMarginDB, widestMarginDB, marginTolDB)
	if !found {
		return math.Copysign(math.Inf(1), -fall.Other.X)
	}
	return m.Modem(user).MarginDB - fall.X()
}

// flatSlack is the share of a budget that flat loading leaves unspent. The masks then sum to less
// than the budget whatever the rounding, so that the line sends at its mask on every tone at every λ.
const flatSlack = 1e-11

// FlatCeiling returns the level at which the masks, cut off there, sum to the budget.
// It is +Inf if the whole masks fit the budget.
func FlatCeiling(masks []float64, budget float64) float64 {
	// Each round shares out what the masks under the last ceiling leave, so the ceiling rises to its place.
	for ceiling, before := 0.0, len(masks)+1; ; {
		left, cut := budget*(1-flatSlack), 0
		for _, mask := range masks {
			if mask < ceiling {
				left -= mask
			} else {
				cut++
			}
		}
		switch {
		case cut == 0:
			return math.Inf(1)
		case cut >= before:
			return ceiling
		}
		ceiling, before = left/float64(cut), cut
	}
}

// FlatPower returns, per tone and user, what each user would send if it loaded flat at its budget under its Limits.
func (m *Model) FlatPower() []float64 {
	users, limits := len(m.Users), m.Limits()
	unlike := make([]bool, users) // whether a user's limits differ from those of the one before
	for tone := range slices.Chunk(limits, users) {
		for i := 1; i < len(tone); i++ {
			if tone[i] != tone[i-1] {
				unlike[i] = true
			}
		}
	}
	ceilings := make([]float64, users)
	for i, budget := range m.Budget {
		if i == 0 || unlike[i] || budget != m.Budget[i-1] {
			ceilings[i] = FlatCeiling(m.Column(limits, i), budget)
		} else {
			ceilings[i] = ceilings[i-1]
		}
	}
	power := slices.Clone(limits)
	for tone := range slices.Chunk(power, users) {
		for i, ceiling := range ceilings {
			if tone[i] > ceiling {
				tone[i] = ceiling
			}
		}
	}
	return power
}

// loadFlat lowers the masks of the flat users to their ceilings.
func (m *Model) loadFlat() {
	if !slices.ContainsFunc(m.Modems, func(modem Modem) bool { return modem.Flat }) {
		return
	}
	m.UntrainedMask = slices.Clone(m.Mask)
	for v, p := range m.FlatPower() {
		if m.Modems[v%len(m.Users)].Flat {
			m.Mask[v] = p
		}
	}
}
