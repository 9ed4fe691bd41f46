package capture

import (
	"slices"

	"dslsim/channel"
	"dslsim/scenarios/internal/bytone"
)

// inUse reports whether the lists show a tone as in use. Hlog and QLN say least, as a modem may measure them on idle tones.
func (r *reading) inUse(tone int) bool {
	if r.SNR != nil {
		return bytone.Has(r.SNR, tone)
	}
	return (r.Hlog == nil || bytone.Has(r.Hlog, tone)) && (r.QLN == nil || bytone.Has(r.QLN, tone)) && (r.Bits == nil || bytone.Has(r.Bits, tone) && r.Bits[tone] > 0)
}

// profileBands returns a profile's bands as tones.
func profileBands(p channel.Profile) []ToneRange { return bytone.Runs[ToneRange](p.Tones()) }

// fills reports whether nine tenths of a band are in use.
func (r *reading) fills(b ToneRange) bool {
	used := 0
	for tone := b.First; tone <= b.Last; tone++ {
		if r.inUse(tone) {
			used++
		}
	}
	return 10*used >= 9*(b.Last-b.First+1)
}

// settleBands gives bands to a file that has no band plan, but lists for its direction tones that the profile's bands lack,
// such as those of US0. They are the profile's bands and those tones.
func (r *reading) settleBands() {
	const firstUpstream, firstDownstream = 6, 32 // in any plan of ADSL and VDSL2
	if r.Bands != nil || r.mixed || r.Standard == GFast {
		return
	}
	p, _ := channel.ProfileByName(r.Profile, r.Direction)
	opposite, _ := channel.ProfileByName(r.Profile, 1-r.Direction)
	if slices.ContainsFunc(profileBands(opposite), r.fills) {
		return // the list covers both directions, whatever its name
	}
	overhang := 8 // tones by which a guard or a group may pass a band's edge
	for _, l := range r.lists {
		if l != nil {
			overhang = max(overhang, l.group)
		}
	}
	usual, first, last := profileBands(p), pick(r, firstDownstream, firstUpstream), int(p.TopHz()/p.SpacingHz)
	added := ranges(last, func(tone int) bool {
		return tone >= first && r.inUse(tone) && !within(usual, tone) && !within(r.plan[1-r.Direction], tone)
	})
	added = slices.DeleteFunc(added, func(b ToneRange) bool { return b.Last-b.First < overhang })
	if len(added) == 0 || len(r.SNR) > last+overhang+1 { // tones beyond the profile are left for the scenario to warn of
		return
	}
	r.Bands = ranges(last, func(tone int) bool { return within(usual, tone) || within(added, tone) })
	r.notef("The file has no band plan, so the tones that it lists as %v are taken to be so, even outside the usual bands of %s.", r.Direction, p.Name)
	for _, values := range []*[]float64{&r.Hlog, &r.QLN, &r.SNR, &r.Bits} {
		var kept []float64
		for tone, x := range *values {
			if measured(x) && within(r.Bands, tone) {
				kept = store(kept, tone, x)
			}
		}
		*values = kept
	}
}
