package analysis

import (
	"math"
	"slices"

	"dslsim/analysis/diagnose"
	"dslsim/channel"
	"dslsim/scenarios"
	"dslsim/scenarios/capture"
)

// UsualMarginDB is the SNR margin at which most operators train their lines.
const UsualMarginDB = 6

// A ModemCheck sets what a line's modem reports beside the model at λ = 0.
type ModemCheck struct {
	Line    int
	Figures capture.Figures
	// Calibrated says that the line was fitted to those figures, so that only the errors per band and per tone are evidence.
	Calibrated bool
	// Summary says that there are only the figures, so that a calibration fits the level of an assumed noise.
	Summary bool
	// Attenuations are those that the line's length comes from, or nil.
	Attenuations []scenarios.Attenuation
	// PowerDBm is what the line sends in the model.
	PowerDBm float64
	// AttainableMbps is its net rate with those powers, at a margin of UsualMarginDB.
	AttainableMbps float64
	// Tones are those on which the line may send and the modem's bits are known; nil if the capture has no bits.
	// The model's bits are counted at the modem's margin, where that is known.
	Tones []ToneBits
	Bands []BandBits
	// ToneError is the root mean square of the model's bits less the modem's, over Tones.
	ToneError float64
}

// ToneBits are the bits on one tone, which is an index into the model's Tones.
type ToneBits struct {
	Tone         int
	Modem, Model float64
}

// BandBits are the bits per symbol in one band. First and Last are indices into the model's Tones.
type BandBits struct {
	First, Last  int
	Modem, Model float64
}

// checkModems compares each measured line with what its capture says of bits, rate and margin.
func (j *job) checkModems() error {
	for _, measured := range j.scenario.Measured {
		if c := measured.Capture; c.Bits != nil || measured.Summary || !math.IsNaN(c.NetMbps) {
			j.Modems = append(j.Modems, j.checkModem(measured))
		}
	}
	return nil
}

func (j *job) checkModem(measured scenarios.MeasuredLine) ModemCheck {
	m, bits, line := j.Path.Model, measured.Capture.Bits, measured.Line
	check := ModemCheck{Line: line, Figures: measured.Capture.Figures, Calibrated: measured.Calibrated, Summary: measured.Summary, Attenuations: j.scenario.Attenuations(line)}
	bands, lastBand := j.scenario.Binder.ProfileOf(line).Bands, -1
	power, squares := 0.0, 0.0
	var ratios []float64
	toModems := 1.0
	if !math.IsNaN(check.Figures.MarginDB) {
		toModems = channel.FromDB(m.Modem(line).MarginDB - check.Figures.MarginDB)
	}
	for k, tone := range m.Tones {
		v := k*len(m.Users) + line
		if p := j.Nominal.Power[v]; p > 0 {
			power, ratios = power+p, append(ratios, p/j.Nominal.Floor[v])
		}
		if m.Mask[v] == 0 || tone >= len(bits) || math.IsNaN(bits[tone]) {
			continue
		}
		t := ToneBits{k, bits[tone], m.Bits(toModems*j.Nominal.Power[v], j.Nominal.Floor[v])}
		check.Tones, squares = append(check.Tones, t), squares+(t.Model-t.Modem)*(t.Model-t.Modem)
		band := slices.IndexFunc(bands, func(b channel.Band) bool { return b.Contains(m.Frequency(k)) })
		if band != lastBand || check.Bands == nil {
			check.Bands, lastBand = append(check.Bands, BandBits{First: k}), band
		}
		b := &check.Bands[len(check.Bands)-1]
		b.Last, b.Modem, b.Model = k, b.Modem+t.Modem, b.Model+t.Model
	}
	check.PowerDBm, check.ToneError = channel.ToDB(power), math.Sqrt(squares/float64(len(check.Tones)))
	check.AttainableMbps = m.NetMbps(line, m.RatioBits(ratios, channel.FromDB(m.Modem(line).MarginDB-UsualMarginDB)))
	return check
}

func (j *job) diagnose() (err error) {
	j.Diagnoses, err = diagnose.Run(j.ctx, j.scenario)
	return err
}
