package capture

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/input"
)

// Tone spacings in Hz.
const (
	usualSpacing = 4312.5
	spacing30a   = 8625
	gfastSpacing = 51750
)

// adslTones is the size of the grid of ADSL2+.
const adslTones = 512

var (
	profileWord = regexp.MustCompile(`(?i)\b(8[a-d]|12[ab]|17a|30a|35b|BrcmPriv1|106[ab]|212a)\b`)
	annexWord   = regexp.MustCompile(`(?i)Annex[ _]?([ABIJLM])`)
	upstreamEnd = regexp.MustCompile(`(?i)\b(?:EU|ADLU)-?(\d\d)\b`)
)

// stateMode takes the standard from a modem's name for it, such as "ADSL2+ Annex A" or "G.993.2".
func (r *reading) stateMode(mode string) {
	folded := input.Fold(mode)
	has := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(folded, word) })
	}
	switch {
	case has("gfast", "g9701"):
		r.Standard = GFast
	case has("vdsl", "g993"):
		r.Standard = VDSL2
	case has("adsl2+", "adsl2p", "g9925"):
		r.Standard, r.Profile, r.ProfileStated = ADSL, "adsl2+", true
	case has("adsl", "g992", "gdmt", "glite", "t1413"):
		r.Standard, r.Profile, r.ProfileStated = ADSL, "adsl", true
	}
}

// stateProfile takes the profile of VDSL2 or G.fast from a text such as "Profile 17a".
// One that is not built in counts as the built-in profile with the same tones.
func (r *reading) stateProfile(text string) {
	var name string
	word := strings.ToLower(submatch(profileWord, text))
	switch word {
	case "":
		return
	case "8a", "8b", "8c", "8d":
		name = "vdsl2-8b"
	case "12a", "12b":
		name = "vdsl2-12a"
	case "brcmpriv1":
		name = "vdsl2-35b"
	case "106a", "106b":
		name = "gfast-106a"
	case "212a":
		name = "gfast-212a"
	default:
		name = "vdsl2-" + word
	}
	// A modem may go on showing the profile of a standard that it no longer runs.
	family := Standard(channel.Profile{Name: name}.Family())
	if r.Standard == Unknown || r.Standard == family {
		r.Standard, r.Profile, r.ProfileStated = family, name, true
	}
}

// settleStandard makes sure that the file's tone numbers mean the same frequencies as the scenario's,
// and takes from the scenario what the file does not state.
func (r *reading) settleStandard() {
	p := r.opt.Profile
	switch {
	case r.ProfileStated:
		own, _ := channel.ProfileByName(r.Profile, r.Direction)
		r.spacingHz = own.SpacingHz
	case r.Standard == GFast:
		r.spacingHz = gfastSpacing
	case r.Standard == VDSL2 && r.spacingHz == 0 && (p == nil || p.SpacingHz != spacing30a):
		r.spacingHz = usualSpacing
	}
	switch {
	case p == nil:
		r.spacingHz = cmp.Or(r.spacingHz, usualSpacing)
		return
	case r.spacingHz != 0 && r.spacingHz != p.SpacingHz:
		r.errorf(0, "the modem's tones are %g Hz apart, but the scenario's are %g Hz apart; set system.profile to the modem's", r.spacingHz, p.SpacingHz)
	case r.spacingHz == 0 && p.SpacingHz != usualSpacing && r.Format == broadcom.name:
		r.warnf(0, "the transcript does not state its mode (`xdslctl info --show`), so its tones are taken to be %g Hz apart, like the scenario's", p.SpacingHz)
	case r.spacingHz == 0 && p.SpacingHz != usualSpacing && !r.isTable:
		r.warnf(0, "the file does not state its profile, so its tones are taken to be %g Hz apart, like the scenario's", p.SpacingHz)
	}
	r.spacingHz = p.SpacingHz
	// ADSL and VDSL2 share their codes, so the choice between them can wait for the tones.
	if r.Standard == Unknown && Standard(p.Family()) == GFast {
		r.Standard = GFast
	}
}

// settleProfile chooses the smallest profile that suits the file, if it states none.
func (r *reading) settleProfile() {
	// A band's last group may reach this many tones past its nominal end.
	const overhang = 16
	if r.ProfileStated {
		return
	}
	top := max(len(r.Hlog)-1, len(r.QLN)-1, len(r.SNR)-1, lastTone(r.plan[0]), lastTone(r.plan[1]))
	if r.Standard == Unknown {
		p := r.opt.Profile
		isADSL := p == nil && max(r.extent, top+1) <= adslTones || p != nil && Standard(p.Family()) == ADSL && top < adslTones
		r.Standard = VDSL2
		if isADSL {
			r.Standard = ADSL
		}
	}
	for _, name := range channel.ProfileNames() {
		p, _ := channel.ProfileByName(name, r.Direction)
		if Standard(p.Family()) != r.Standard || (p.SpacingHz == spacing30a) != (r.Standard == VDSL2 && r.spacingHz == spacing30a) {
			continue
		}
		r.Profile = name
		if float64(top-overhang)*p.SpacingHz <= p.TopHz() {
			return
		}
	}
}

// annexPlan splits the tones of ADSL between the directions by the annex in the modem's mode.
// The values are a list that serves both directions, or nil.
func (r *reading) annexPlan(mode string, values []float64) {
	const (
		narrowSplit = 32 // the first downstream tone in annexes A, I and L
		wideSplit   = 64 // and at most in B, J and M
		lowestGap   = 48 // the gap between the directions of those is looked for from here up
	)
	split := narrowSplit
	switch strings.ToUpper(submatch(annexWord, mode)) {
	case "":
		return
	case "B", "J", "M":
		split = wideSplit
		for tone := lowestGap; tone < min(wideSplit, len(values)); tone++ {
			if !measured(values[tone]) || values[tone] == 0 || isMarker(hlog, values[tone], ADSL) {
				split = tone + 1
			}
		}
		stated, ok := index(submatch(upstreamEnd, mode))
		if ok && stated >= narrowSplit && stated <= wideSplit {
			split = stated
		}
	}
	last := adslTones - 1
	if r.Profile == "adsl" {
		last = adslTones/2 - 1
	}
	r.plan = [2][]ToneRange{{{split, last}}, {{1, split - 1}}}
}
