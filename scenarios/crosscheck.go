package scenarios

import (
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/scenarios/capture"
	"dslsim/scenarios/internal/bytone"
	"dslsim/scenarios/internal/calibration"
)

// A capture's SNR agrees with its Hlog and QLN if it is within agreeDB of them on average in each band, and the differences of
// the bands come to at most agreeShare of the line's bits. A band that differs by less than trifleShare of them is let pass.
const agreeDB, agreeShare, trifleShare = 3, 0.1, 0.01

// A mismatch is the band in which a capture's SNR is furthest from what its Hlog and QLN give at full power.
type mismatch struct {
	band     channel.Band
	excessDB float64 // the mean of the SNR less that
	powerDBm float64
}

func (x mismatch) String() string {
	side, cause := "below", "less was sent, as under power back-off, or the noise is higher than QLN"
	if x.excessDB > 0 {
		side, cause = "above", "more was sent, or the noise is lower than QLN, as under vectoring"
	}
	return fmt.Sprintf("the SNR disagrees with Hlog and QLN: in %.0f-%.0f kHz it is on average %.1f dB %s what they give under the mask within %.4g dBm, so %s",
		x.band.Low/1e3, x.band.High/1e3, math.Abs(x.excessDB), side, x.powerDBm, cause)
}

// findMismatch checks a capture's SNR against its Hlog and QLN. It returns nil if they agree, or one of them is missing.
// The bits that it counts have no cap, since a margin depends on the SNR above the cap too.
func findMismatch(c *capture.Capture, p channel.Profile) *mismatch {
	tones := slices.DeleteFunc(p.Tones(), func(k int) bool { return !bytone.Has(c.Hlog, k) || !bytone.Has(c.QLN, k) })
	if len(tones) == 0 {
		return nil
	}
	sent, powerDBm := calibration.Line{Profile: p, Tones: tones, PowerDBm: c.PowerDBm}.Sent()
	usual, _ := channel.ProfileByName(p.Name, p.Direction) // so that a change of margin_db cannot change the verdict
	bits := func(snrDB float64) float64 { return math.Log2(1 + channel.FromDB(snrDB)/usual.Gap()) }
	var total float64
	for _, k := range tones {
		if bytone.Has(c.SNR, k) {
			total += bits(c.SNR[k])
		}
	}
	var worst mismatch
	var apart float64
	for _, band := range p.Bands {
		var count, excessDB, excessBits float64
		for _, k := range tones {
			if expected := sent[k] + c.Hlog[k] - c.QLN[k]; bytone.Has(c.SNR, k) && !math.IsInf(expected, 0) && band.Contains(float64(k)*p.SpacingHz) {
				count, excessDB, excessBits = count+1, excessDB+c.SNR[k]-expected, excessBits+bits(c.SNR[k])-bits(expected)
			}
		}
		if math.Abs(excessBits) <= trifleShare*total {
			continue
		}
		if apart += math.Abs(excessBits); math.Abs(excessDB/count) > math.Abs(worst.excessDB) {
			worst = mismatch{band, excessDB / count, powerDBm}
		}
	}
	if math.Abs(worst.excessDB) <= agreeDB && apart <= agreeShare*total {
		return nil
	}
	return &worst
}

// overrulesQLN reports whether a line that could work from Hlog and QLN must work from its SNR, and says why.
func (r *reader) overrulesQLN(l *draft, c *capture.Capture, key *config.Value, d lineDefaults) bool {
	x := findMismatch(c, l.profile)
	switch {
	case c.Hlog == nil && c.SNR != nil && l.Loop != nil:
		key.Warnf("its SNR is not used, since the line works from its length and QLN; without a length it would work from the SNR, which shows any power back-off")
		return false
	case x == nil:
		return false
	case l.Measured.AddCrosstalk:
		key.Warnf("%v. The line works from QLN all the same, since add_crosstalk stands for noise that QLN lacks; check its rate against the modem's", x)
		return false
	case l.modem.shaping.value.on:
		key.Warnf("%v. The line works from QLN all the same, since dpbo stands for what was sent; check its rate against the modem's", x)
		return false
	case d.backoff != nil:
		key.Warnf("%v. The line works from QLN all the same, since backoff stands for what was sent; check its rate against the modem's", x)
		return false
	}
	key.Warnf("%v. The line works from its SNR", x)
	if x.excessDB < 0 {
		r.assume("The SNR of %q is lower than its Hlog and QLN explain, and all of that counts as noise. If less was sent instead, an added interferer does more harm than is shown, and the line disturbs others less.", l.Name)
	}
	if power := l.t.Get("power_dbm"); math.IsNaN(c.PowerDBm) && (power.Given() || d.powerGiven) {
		power.Warnf("counts as a change from the %.4g dBm at which the SNR is taken to be measured; if it is what the modem sent, also write modem = { power_dbm = %g }", x.powerDBm, l.PowerDBm)
	}
	return true
}

const (
	// sameLineDB is the mean difference in Hlog within which two captures may be of one line. Temperature moves it by less.
	sameLineDB = 3
	// sameBandsShare is the share of their tones that two band plans of one line have in common. A retrain may move the edges.
	sameBandsShare = 0.9
)

// warnOfStranger warns if a line's second capture seems to be of another modem, profile or line than its first. Either may be nil.
func warnOfStranger(key config.Value, first, second *capture.Capture) {
	if first == nil || second == nil {
		return
	}
	const advice = "what differs between them counts as noise, so take both from one modem on one line"
	if first.Format != second.Format {
		key.Warnf("is %s, but the line's first capture is %s; %s", second.Format, first.Format, advice)
	}
	var count, apartDB float64
	for k := range first.Hlog {
		if bytone.Has(first.Hlog, k) && bytone.Has(second.Hlog, k) {
			count, apartDB = count+1, apartDB+math.Abs(first.Hlog[k]-second.Hlog[k])
		}
	}
	switch {
	case first.ProfileStated && second.ProfileStated && first.Profile != second.Profile:
		key.Warnf("is of the profile %s, but the line's first capture is of %s; %s", second.Profile, first.Profile, advice)
	case first.Bands != nil && second.Bands != nil && sharedTones(first.Bands, second.Bands) < sameBandsShare*max(sharedTones(first.Bands, first.Bands), sharedTones(second.Bands, second.Bands)):
		key.Warnf("has another band plan than the line's first capture; %s", advice)
	case apartDB > sameLineDB*count:
		key.Warnf("seems to be of another line, since its Hlog is on average %.1f dB from the first capture's; %s", apartDB/count, advice)
	}
}

// sharedTones counts the tones that two band plans have in common.
func sharedTones(a, b []capture.ToneRange) (count float64) {
	for _, x := range a {
		for _, y := range b {
			count += float64(max(0, min(x.Last, y.Last)-max(x.First, y.First)+1))
		}
	}
	return count
}
