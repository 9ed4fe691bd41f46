package capture

import (
	"math"
	"slices"
	"strings"

	"dslsim/channel"
)

// bandInUse reports whether a band has a margin. An idle one shows N/A, 0 or a marker such as -128.
func bandInUse(marginDB float64) bool { return marginDB != 0 && math.Abs(marginDB) < 63 }

// settleMargin takes the mean of the bands' margins, if the text has no other.
func (r *reading) settleMargin() {
	const agreeDB = 2
	used := slices.DeleteFunc(slices.Clone(r.bandMargins), func(x float64) bool { return !bandInUse(x) })
	if measured(r.MarginDB) || len(used) == 0 {
		return
	}
	sum := 0.0
	for _, x := range used {
		sum += x
	}
	r.MarginDB = math.Round(100*sum/float64(len(used))) / 100
	r.notef("The modem gives its margin only by band, so their mean of %g dB is taken.", r.MarginDB)
	if slices.Max(used)-slices.Min(used) > agreeDB {
		r.warnf(0, "the bands' margins run from %g to %g dB, so their mean may not be the line's; add the modem's whole status", slices.Min(used), slices.Max(used))
	}
}

// settleAttenuation takes the attenuation from the reading of the downstream, as far as a cable can have it.
func (r *reading) settleAttenuation(down *reading) {
	const (
		markerDB = 100 // 102.3 and 127.1 stand for "out of range"
		floorDB  = 65  // beyond this, a modem measures its own noise on much of a higher band
		idleDB   = 0.1 // what Broadcom prints for a band that it did not measure
	)
	whole, bands := down.AttenuationDB, down.BandAttenuationDB
	if whole <= 0 || whole > markerDB {
		whole = math.NaN()
	}
	for n, x := range bands {
		idle := n < len(down.bandMargins) && !bandInUse(down.bandMargins[n])
		if !(x > idleDB && x < markerDB) || n > 0 && (x > floorDB || idle) {
			bands = bands[:n]
			break
		}
	}
	if !slices.IsSorted(bands) {
		instead := "that of the whole line is used"
		if bands = bands[:1]; measured(whole) {
			bands = nil
		} else {
			instead = "only the first band's is used"
		}
		r.warnf(0, "the attenuation by band falls with frequency, but a cable's rises, so %s", instead)
	}
	r.AttenuationDB, r.BandAttenuationDB = whole, append([]float64(nil), bands...)
}

// usualProfile is that of most VDSL2 lines.
const usualProfile = "vdsl2-17a"

// guessProfile chooses a profile by the rates and bands, if the text states none.
func (r *reading) guessProfile(down, up *reading) {
	// The most Mbit/s of ADSL2+, down and up, and of the profiles above it; and the tones of 17a.
	const adslDown, adslUp, most17a, most35b, most106a, tones17a = 28, 3.5, 170, 400, 1100, 4096
	if r.ProfileStated {
		return
	}
	exceeds := func(d *reading, mbps float64) bool { return d.NetMbps > mbps || d.AttainableMbps > mbps }
	top := lastTone(r.plan[channel.Downstream])
	switch {
	case exceeds(down, most106a):
		r.Profile = "gfast-212a"
	case r.Standard == GFast || r.Standard == Unknown && exceeds(down, most35b):
		r.Profile = "gfast-106a"
	case exceeds(down, most17a) || top >= tones17a:
		r.Profile = "vdsl2-35b"
	case r.Standard == VDSL2 || exceeds(down, adslDown) || exceeds(up, adslUp) || top >= adslTones || len(r.BandAttenuationDB) > 1:
		r.Profile = usualProfile
	default:
		r.Profile = "adsl2+"
	}
	r.Standard = Standard(channel.Profile{Name: r.Profile}.Family())
}

// statusBands gives the line its band plan, the bands of its annex, or a US0.
func (r *reading) statusBands(text string) {
	// The first upstream tone over telephony and over ISDN; and the rate below which a line is so long that it needs US0.
	const firstUpstream, firstOverISDN, slowMbps = 6, 33, 5
	annex, first := strings.ToUpper(submatch(annexRow, text)), firstUpstream
	if r.Standard == ADSL {
		r.plan = [2][]ToneRange{}
		if annex == "B" || annex == "J" || annex == "M" {
			r.annexPlan("Annex "+annex+" "+upstreamEnd.FindString(text), nil)
		}
		if annex == "B" {
			first = firstOverISDN
		}
	}
	own, other := r.plan[r.Direction], r.plan[1-r.Direction]
	p, _ := channel.ProfileByName(r.Profile, r.Direction)
	showsUS0 := len(r.bandMargins) > 0 && bandInUse(r.bandMargins[0])
	switch {
	case own != nil && r.Standard != GFast:
		r.Bands = ranges(lastTone(own), func(tone int) bool {
			return within(own, tone) && (r.Direction == channel.Downstream || tone >= first && !within(other, tone))
		})
	case r.Standard == VDSL2 && r.Direction == channel.Upstream && (showsUS0 || r.bandMargins == nil && r.NetMbps < slowMbps):
		if withUS0, err := p.WithUS0("a"); err == nil {
			r.Bands = profileBands(withUS0)
		}
	}
}
