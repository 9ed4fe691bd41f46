package scenarios

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
)

// assumeSystem describes the system once its lines are read, at a place among the assumptions that comes before theirs.
func (r *reader) assumeSystem(place int, b *channel.Binder, keys spectrumKeys) {
	p, later := b.Profile, slices.Clone(r.Assumptions[place:])
	r.Assumptions = r.Assumptions[:place]
	if every(b, measuredNoise) {
		r.assume("%s.", keys.describe(p))
	} else {
		r.assume("%s. Background noise is %g dBm/Hz.", keys.describe(p), p.NoiseDBmHz)
	}
	if !every(b, func(l channel.Line) bool { return l.Calibrated }) {
		r.assume("The %s.", describeGap(p))
	}
	r.Assumptions = append(r.Assumptions, later...)
}

// every reports whether a condition holds for all of a binder's lines.
func every(b *channel.Binder, holds func(channel.Line) bool) bool {
	return !slices.ContainsFunc(b.Lines, func(l channel.Line) bool { return !holds(l) })
}

func describeGap(p channel.Profile) string {
	return fmt.Sprintf("SNR gap is %.4g dB: %g uncoded, plus %g of margin, less %.4g of coding gain", channel.ToDB(p.Gap()), p.GapDB, p.MarginDB, p.CodingGainDB)
}

// assumeCrosstalk says where the gains come from.
func (r *reader) assumeCrosstalk(t *config.Table, b *channel.Binder, cable, model string, offset float64) {
	if !t.Get("gains_file").Given() && !slices.ContainsFunc(b.Lines, hearsCrosstalk) {
		if slices.ContainsFunc(r.Measured, func(m MeasuredLine) bool { return m.Capture.Hlog == nil }) {
			r.assume("The cable is %s.", cable)
		}
		return // no line gets modelled crosstalk, as each has said
	}
	switch n := float64(len(b.Lines) - 1 + b.Neighbours.Count); {
	case t.Get("gains_file").Given():
		r.assume("Direct and crosstalk gains come from %s.", t.Get("gains_file").Text(""))
	case model == "none" || n < 1:
		r.assume("The cable is %s. There is no crosstalk between lines.", cable)
	case b.PowerSum:
		r.assume("The cable is %s. Crosstalk is the %s 1%% worst-case FEXT, scaled so that the disturbers add by the n^0.6 rule.", cable, strings.ToUpper(model))
	case b.FSAN:
		r.assume("The cable is %s. Crosstalk is the %s 1%% worst-case FEXT, scaled on each tone so that the disturbers add by the FSAN rule when they load flat at full power.", cable, strings.ToUpper(model))
	case n == 1:
		r.assume("The cable is %s. Where they run together, the lines couple by the %s 1%% worst-case FEXT. A typical pair couples about 16 dB less.", cable, strings.ToUpper(model))
	default:
		r.assume("The cable is %s. Where they run together, all pairs couple by the %s 1%% worst-case FEXT, summed pair by pair. That is pessimistic: %.1f dB above the n^0.6 rule, and a typical pair couples about 16 dB less.",
			cable, strings.ToUpper(model), 4*math.Log10(n))
	}
	if n := b.Neighbours.Count; n > 0 && model != "none" {
		r.assume("Beside each line run %d neighbours that are not listed. They have its length, profile and vectoring, and load flat.", n)
	}
	if offset != 0 {
		r.assume("All FEXT is offset by %+g dB.", offset)
	}
}

// assumeSteps says what λ = 1 does to the noise and the budgets.
func (r *reader) assumeSteps(b *channel.Binder, defaults lineDefaults) {
	if defaults.noiseDB != 0 || defaults.powerDB != 0 {
		noise := "background"
		if every(b, measuredNoise) {
			noise = "measured"
		}
		r.assume("At λ = 1 the %s noise %s and each power budget %s. Both are linear in λ, in mW.", noise, describeStep(defaults.noiseDB), describeStep(defaults.powerDB))
	}
}

func describeStep(db float64) string {
	switch {
	case db == 0:
		return "is unchanged"
	case math.IsInf(db, -1):
		return "has fallen to nothing"
	}
	return fmt.Sprintf("has changed by %+g dB", db)
}
