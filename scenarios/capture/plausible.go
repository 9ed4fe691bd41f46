package capture

import (
	"math"
	"slices"
)

// Levels beyond which a capture is more likely misread or faulty than true.
const (
	enoughTones   = 64   // fewer show no pattern
	stuckTones    = 256  // no cable's loss is the same over so many
	hlogGainDB    = 3    // a cable does not amplify, but calibration and mismatch can add this much
	hlogRiseDB    = 10   // from the lowest quarter of the tones to the highest; a bridged tap adds less
	loudQLN       = -70  // dBm/Hz, near the level at which modems send
	quietQLN      = -165 // dBm/Hz, below any receiver's own noise
	highSNR       = 70   // dB, beyond any receiver's converter
	dBPerBit      = 3.01 // the least SNR that a bit needs, even with a perfect code
	roundingDB    = 3    // by which groups and fine gains may hide a tone's SNR
	gfastQLNFloor = -160
)

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return sorted[len(sorted)/2]
}

func withoutNaN(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}

// checkPlausible warns of values that are possible in the format, but hardly on a line.
func (r *reading) checkPlausible() {
	r.checkHlog(withoutNaN(r.Hlog))
	noise := withoutNaN(r.QLN)
	if len(noise) >= enoughTones && (median(noise) > loudQLN || median(noise) < quietQLN) {
		r.warnf(0, "the median QLN is %.1f dBm/Hz, and real lines have about -150 to -90; check its unit", median(noise))
	}
	atFloor := count(noise, func(x float64) bool { return near(x, gfastQLNFloor) })
	if atFloor >= enoughTones {
		r.warnf(0, "the QLN of %d tones is exactly -160 dBm/Hz, which counts as a real level in G.fast; if it stands for \"not measured\", as in Broadcom's tables, empty those cells", atFloor)
	}
	ratios := withoutNaN(r.SNR)
	if len(ratios) >= enoughTones && median(ratios) > highSNR {
		r.warnf(0, "the median SNR is %.1f dB, more than a modem can measure; is it in half dB, or in codes?", median(ratios))
	}
	loaded, overloaded := 0, 0
	for tone := range min(len(r.SNR), len(r.Bits)) {
		if r.Bits[tone] > 0 && measured(r.SNR[tone]) {
			loaded++
			if dBPerBit*r.Bits[tone] > r.SNR[tone]+roundingDB {
				overloaded++
			}
		}
	}
	if loaded >= enoughTones && 10*overloaded > loaded {
		r.warnf(0, "%d of %d loaded tones carry more bits than their SNR allows; the two lists may be from different sessions, or wrongly grouped", overloaded, loaded)
	}
	r.checkFigures()
}

func (r *reading) checkHlog(values []float64) {
	gains := count(values, func(x float64) bool { return x > hlogGainDB })
	if gains > 0 {
		r.warnf(0, "the Hlog of %d tones is above +%d dB, but a cable does not amplify; check its sign and unit", gains, hlogGainDB)
	}
	if len(values) < enoughTones {
		return
	}
	quarter := len(values) / 4
	rise := median(values[len(values)-quarter:]) - median(values[:quarter])
	if rise > hlogRiseDB {
		r.warnf(0, "Hlog rises by %.0f dB with frequency, but a cable's falls; the list may be damaged, or the pair broken", rise)
	}
	if len(values) >= stuckTones && slices.Min(values) == slices.Max(values) {
		r.warnf(0, "Hlog is %g dB on all %d tones, but a cable's falls with frequency; the modem may not have measured it", values[0], len(values))
	}
}

// checkFigures drops the figures that no modem in service shows.
func (r *reading) checkFigures() {
	for _, f := range []struct {
		name      string
		value     *float64
		low, high float64
	}{
		{"net rate in Mbit/s", &r.NetMbps, 0.001, 4000},
		{"attainable rate in Mbit/s", &r.AttainableMbps, 0.001, 4000},
		{"margin in dB", &r.MarginDB, -20, 63},
		{"power in dBm", &r.PowerDBm, -31, 25},
	} {
		if *f.value < f.low || *f.value > f.high {
			r.warnf(0, "the modem gives its %s as %g, which no working line has, so that figure is not used", f.name, *f.value)
			*f.value = math.NaN()
		}
	}
}
