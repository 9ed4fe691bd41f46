package scenarios

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/scenarios/capture"
	"dslsim/scenarios/internal/bytone"
)

// disturb sets the noise at λ = 1 from a second capture. It compares like with like, and SNR where it can: a modem
// measures QLN only when it trains. overruled says that the first capture's SNR disagrees with its QLN.
func (r *reader) disturb(l *draft, later *capture.Capture, usable []int, overruled bool) {
	key, first, m := l.t.Get("disturbed_file"), l.measured.Capture, l.Measured
	fall := func(k int) float64 { return bytone.At(first.SNR, k) - bytone.At(later.SNR, k) }
	rise := func(k int) float64 { return bytone.At(later.QLN, k) - bytone.At(first.QLN, k) }
	fallDB, snrTones := meanOn(usable, fall)
	riseDB, qlnTones := meanOn(usable, rise)
	by := "QLN"
	switch {
	case first.SNR != nil && later.SNR != nil && (qlnTones == 0 || 2*snrTones > qlnTones && !m.AddCrosstalk || l.measured.FromSNR):
		louder := later.PowerDBm - first.PowerDBm
		if math.IsNaN(louder) {
			louder = 0
			r.assume("Both captures of %q are taken to be at the same transmit power.", l.Name)
		} else if louder != 0 {
			r.assume("The disturbed capture of %q was sent at %+.1f dB of the quiet one's power. That part of the change in its SNR is left out.", l.Name, louder)
		}
		if qlnTones > 0 && math.Abs(fallDB+louder-riseDB) > sameChangeDB {
			key.Warnf("on average the noise changes by %+.1f dB according to the SNR, but by %+.1f dB according to QLN, which a modem measures only when it trains; the SNR is used", fallDB+louder, riseDB)
		}
		m.Disturbed, by = noiseAfter(m.QLN, usable, func(k int) float64 { return fall(k) + louder }), "SNR"
	case later.QLN == nil || first.QLN == nil:
		key.Errorf("cannot be compared with the quiet capture: one has only QLN, and the other only SNR; capture the same table both times")
		return
	case !l.measured.FromSNR:
		m.Disturbed = later.QLN
	case overruled: // its noise may stand for power that was not sent, so only a ratio carries over
		m.Disturbed = noiseAfter(m.QLN, usable, rise)
	default:
		m.Disturbed = noiseAfter(m.QLN, usable, func(k int) float64 {
			return channel.ToDB(1 + max(-0.999, (channel.FromDB(bytone.At(later.QLN, k))-channel.FromDB(bytone.At(first.QLN, k)))/channel.FromDB(m.QLN[k])))
		})
	}
	steady := 0
	for _, k := range usable {
		steady += one(!bytone.Has(m.Disturbed, k))
	}
	if 10*steady > len(usable) {
		key.Warnf("has no value on %d of the line's %d tones, so the noise does not change there; if the modem gave those tones up, the harm is understated", steady, len(usable))
	}
	r.assume("At λ = 1 the noise of %q has changed from the quiet to the disturbed capture, as their %s shows.", l.Name, by)
}

// sameChangeDB is how far the mean changes in SNR and in QLN may be apart without a warning.
const sameChangeDB = 2

// meanOn returns the mean of a value over the tones on which it is not NaN, and their number.
func meanOn(tones []int, value func(tone int) float64) (mean float64, count int) {
	for _, k := range tones {
		if x := value(k); !math.IsNaN(x) {
			mean, count = mean+x, count+1
		}
	}
	return mean / float64(count), count
}

// noiseAfter returns the noise of the tones after a rise in dB, and NaN elsewhere.
func noiseAfter(noise []float64, tones []int, riseDB func(tone int) float64) []float64 {
	after := slices.Repeat([]float64{math.NaN()}, len(noise))
	for _, k := range tones {
		after[k] = noise[k] + riseDB(k)
	}
	return after
}
